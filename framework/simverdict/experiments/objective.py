"""Which output to make small or large, and within which limits on others."""

from collections.abc import Mapping
from typing import NamedTuple

from simverdict.errors import InputError

Limits = Mapping[str, tuple[float | None, float | None]]  # (low, high) by output, as subject_to= takes them


class Goal(NamedTuple):
    """`sign` times the output is to be made small."""

    output: str
    sign: int

    @classmethod
    def of(cls, minimize: str | None, maximize: str | None) -> "Goal":
        if (minimize is None) == (maximize is None):
            raise InputError("Name one output, with either minimize= or maximize=.")
        return cls(str(minimize), 1) if maximize is None else cls(maximize, -1)

    @property
    def arguments(self) -> dict[str, str]:
        return {"minimize" if self.sign > 0 else "maximize": self.output}

    def __str__(self) -> str:
        return f"{'lowest' if self.sign > 0 else 'highest'} mean {self.output}"
