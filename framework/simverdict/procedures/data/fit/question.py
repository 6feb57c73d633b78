"""The arguments of `fit`."""

import os
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from simverdict.errors import InputError
from simverdict.procedures.data.reading import File


@dataclass(frozen=True)
class Question:
    """The data are in the file at `path`, or else are `values`. The rest is checked once they are read."""

    path: File | None
    values: Any
    column: str | int | None
    kind: str | None
    seed: int
    reading: dict[str, Any]

    @property
    def arguments(self) -> dict[str, Any]:
        data = None if self.path is None else str(self.path)
        return {"data": data, "column": self.column, "kind": self.kind, "seed": self.seed, **self.reading}


def check(
    source: ArrayLike | File, column: str | int | None, kind: str | None, seed: int, reading: dict[str, Any]
) -> Question:
    if isinstance(source, (str, os.PathLike)):
        return Question(source, None, column, kind, seed, reading)
    if reading:
        raise InputError(f"{next(iter(reading))}= applies to a file, and these are values.")
    return Question(None, source, column, kind, seed, reading)
