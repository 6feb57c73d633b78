"""The checked arguments of `fit`, with the data read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simverdict.errors import one_of, whole
from simverdict.procedures.data.fit.flags import column_of, flags_of
from simverdict.procedures.data.observed import is_file, observed_in
from simverdict.stats.estimate import Array

LEAST_VALUES = 8
KINDS = ("counts", "continuous", "durations")


@dataclass(frozen=True)
class Question:
    """`kind` is as given, or "durations" if the data show that. `arguments` are for the record.

    `understood` says how a file was read, and `notes` are its reader's warnings.
    """

    values: Array
    censored: NDArray[np.bool_]
    kind: str | None
    outliers: str | None
    seed: int
    axis: str
    understood: str
    notes: list[str]
    arguments: dict[str, Any]


def check(
    source: Any,
    column: str | int | None,
    kind: str | None,
    censored: Any,
    outliers: str | None,
    seed: int,
    reading: dict[str, Any],
) -> Question:
    if kind:
        one_of("kind", kind, KINDS)
    if outliers:
        one_of("rule for outliers", outliers, ("keep", "drop"))
    seed = whole("seed", seed)
    data = observed_in(
        source, column, reading, least=LEAST_VALUES, name="The data", beside=column_of(censored)
    )

    arguments: dict[str, Any] = {
        "data": str(source) if is_file(source) else None,
        "column": column,
        "kind": kind,
        "seed": seed,
    }
    if isinstance(censored, (str, Mapping)):  # flags are data, which are not on record
        arguments["censored"] = censored
    if outliers:
        arguments["outliers"] = outliers
    return Question(
        data.values,
        flags_of(censored, data),
        kind or ("durations" if data.are_durations else None),
        outliers,
        seed,
        data.name or "value",
        data.understood,
        data.notes,
        arguments | reading,
    )
