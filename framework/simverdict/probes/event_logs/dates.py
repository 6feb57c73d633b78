"""From a model's clock to microseconds and dates."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from simverdict.errors import InputError

MINUTE, HOUR, DAY = 60, 3600, 86_400
YEAR = 365.2425 * DAY
SPELLINGS = {
    0.001: "ms millisecond milliseconds",
    1: "s sec secs second seconds",
    MINUTE: "min mins minute minutes",
    HOUR: "h hr hrs hour hours",
    DAY: "d day days",
    7 * DAY: "wk week weeks",
    YEAR / 12: "month months",
    YEAR: "y yr year years",
}
SECONDS = {word: seconds for seconds, words in SPELLINGS.items() for word in words.split()}


@dataclass(frozen=True)
class Calendar:
    """`seconds` is the length of a unit of time, and `start` the date of time 0, if one was given."""

    seconds: float
    start: Any

    @classmethod
    def checked(cls, time_unit: str, start: Any) -> "Calendar":
        seconds = SECONDS.get(time_unit.strip().lower())
        if start is None:
            return cls(seconds or MINUTE, None)
        if seconds is None:
            has = f"the time unit {time_unit!r}" if time_unit else "no time unit"
            raise InputError(
                f"Dates need the length of a unit of time, and the model has {has}. Give sv.model or "
                'sv.script a time_unit of "ms", "s", "min", "h", "day", "week", "month" or "year".'
            )
        return cls(seconds, _date(start))

    def microseconds(self, time: float) -> int:
        return round(time * self.seconds * 1e6)

    def dates(self, times: Iterable[float]) -> Any:
        import pandas

        start = pandas.Timestamp(0, tz="UTC") if self.start is None else self.start
        try:
            elapsed = np.array([self.microseconds(time) for time in times], "timedelta64[us]")
            return start.as_unit("us") + pandas.Series(elapsed)
        except (OverflowError, ValueError):
            raise InputError("The run is too long to be given dates. Check the model's time_unit.") from None


def _date(start: Any) -> Any:
    import pandas

    if isinstance(start, (str, date, np.datetime64)):
        with suppress(ValueError):
            found = pandas.Timestamp(start)
            if found is not pandas.NaT:
                return found
    raise InputError(f"start must be a date, such as '2026-03-02 08:00', not {start!r}.")
