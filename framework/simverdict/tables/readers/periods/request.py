"""What the caller said about a schedule's file."""

import math
from dataclasses import dataclass

from simverdict.errors import InputError, one_of, positive
from simverdict.tables.columns import clocks
from simverdict.tables.time_units import DAY

MEANINGS = ("as-is", "per-hour", "per-period", "gaps")


@dataclass(frozen=True)
class Request:
    column: str | int | None
    time: str | int | None
    meaning: str | None
    seconds: int  # in the model's unit
    origin: float | None  # seconds from midnight to time 0
    repeat: float | None  # in the model's unit

    def __post_init__(self) -> None:
        if self.meaning:
            one_of("meaning", self.meaning, MEANINGS)
        if self.repeat is not None:
            positive("repeat", self.repeat)

    def repeats_after(self, seconds: float) -> bool:
        return self.repeat is not None and math.isclose(self.repeat * self.seconds, seconds)

    def as_repeat(self, seconds: float) -> str:
        return f"repeat={seconds / self.seconds:g}"


def origin_of(start: str | None) -> float | None:
    origin = None if start is None else clocks.seconds(str(start))
    if start is not None and (origin is None or origin >= DAY):
        raise InputError(f"start must be a time of day such as '08:00', not {start!r}.")
    return origin
