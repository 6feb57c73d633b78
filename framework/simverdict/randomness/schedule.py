"""A value that changes at set times: a rota, or a rate of arrivals."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from itertools import accumulate, count, pairwise
from typing import Any, NamedTuple, Self

from simverdict.errors import InputError, positive, real
from simverdict.stats.estimate import Array

Timing = tuple[float, float]
"""The period of a schedule that repeats, and the last change of one that does not; 0 for the other."""

IN_USE: ContextVar[set[Timing] | None] = ContextVar("schedules in use", default=None)
"""Where schedules say that they are used, if a procedure listens: `at` has no other way to reach the run."""


class Counted(NamedTuple):
    """The arrivals behind a schedule of rates, which `input_uncertainty` resamples.

    `counts` and `watched` are arrays of floats, with a row for each calendar day that was watched, and a
    column for each period. The periods begin at `starts`, in the schedule's own time and unit. `watched`
    is for how long, in that unit, the period was watched on that day. So a period's rate is the sum of its
    counts over the sum of its times, or 0 if it was never watched. A schedule of a week has 168 periods, and
    a Tuesday's row is 0 outside Tuesday's 24. A day with no arrival has a row if it counts towards the
    rates. If the days cannot be told apart, one row holds the totals.

    A reader ends with `Schedule(points, repeat)._counted_from(Counted(starts, counts, watched))`.
    """

    starts: Array
    counts: Array
    watched: Array


class Schedule:
    """A value that changes at set times: a rota, or a rate of arrivals.

    Args:
        points: Pairs of (time, value), in order of time. Each value holds until the next time, and 0 holds
            before the first.
        repeat: The whole starts again after this long. With None, the last value holds for ever.
    """

    _counted: Counted | None = None

    def __init__(self, points: Iterable[tuple[float, float]], repeat: float | None = None) -> None:
        try:
            pairs = [(time, value) for time, value in points]
        except (TypeError, ValueError):
            pairs = []
        if not pairs:
            raise InputError(
                f"A Schedule takes (time, value) pairs, as in [(0, 2), (480, 1)], not {points!r}."
            )
        self.points = tuple(
            (real("A Schedule's time", t, 0), real("A Schedule's value", v, 0)) for t, v in pairs
        )
        self.repeat = None if repeat is None else positive("repeat", repeat)
        from_zero = ((0.0, 0.0), *self.points) if self.points[0][0] > 0 else self.points
        self._times, self._values = zip(*from_zero, strict=True)
        for before, after in pairwise((*self._times, self.repeat or math.inf)):
            if after <= before:
                raise InputError(
                    f"A Schedule's times must rise and stay below repeat, but {after:g} follows {before:g}."
                )
        spans = pairwise((*self._times, self.repeat or self._times[-1]))
        areas = (value * (end - start) for value, (start, end) in zip(self._values, spans, strict=True))
        self._areas = list(accumulate(areas, initial=0.0))
        steps = zip(self._times[1:], pairwise(self._values), strict=True)
        last_change = max((time for time, (before, after) in steps if after != before), default=0.0)
        self._timing: Timing = (self.repeat, 0.0) if self.repeat and last_change else (0.0, last_change)

    def _counted_from(self, counted: Counted) -> Self:
        self._counted = counted
        return self

    def __getstate__(self) -> dict[str, Any]:
        """The counts are no part of the value, so they go neither to workers nor into the store's key."""
        return {name: value for name, value in vars(self).items() if name != "_counted"}

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # it never changes

    def _announce(self) -> None:
        in_use = IN_USE.get()
        if in_use is not None:
            in_use.add(self._timing)

    def _locate(self, time: float) -> tuple[float, float, int]:
        cycles, time = divmod(time, self.repeat) if self.repeat else (0, time)
        return cycles, time, bisect_right(self._times, time) - 1

    def at(self, time: float) -> float:
        """The value at that time.

        Args:
            time: A time on the model's clock.
        """
        self._announce()
        return self._values[self._locate(time)[2]] if time >= 0 else 0.0

    def integral(self, start: float, end: float) -> float:
        """The area between two times: for rates, the expected number of arrivals.

        Args:
            start: The earlier time.
            end: The later time.
        """
        self._announce()
        return self._area(end) - self._area(start)

    def _area(self, time: float) -> float:
        cycles, time, i = self._locate(max(time, 0))
        within = self._values[i] * (time - self._times[i]) if self._values[i] else 0.0
        return cycles * self._areas[-1] + self._areas[i] + within

    def _time_of(self, area: float) -> float:
        """When the area since time 0 passes this much; infinity if it never does."""
        offset = 0.0
        if self.repeat and self._areas[-1]:
            cycles, area = divmod(area, self._areas[-1])
            offset = cycles * self.repeat
        i = min(bisect_right(self._areas, area), len(self._times)) - 1
        if not self._values[i]:
            return math.inf
        return offset + self._times[i] + (area - self._areas[i]) / self._values[i]

    def _changes(self) -> Iterator[tuple[float, float]]:
        """Every (time, value) from time 0 on, and at last (infinity, 0)."""
        self._announce()
        offsets = (cycle * self.repeat for cycle in count()) if self.repeat else (0.0,)
        for offset in offsets:
            for time, value in zip(self._times, self._values, strict=True):
                yield offset + time, value
        yield math.inf, 0.0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and (self.points, self.repeat) == (other.points, other.repeat)

    def __hash__(self) -> int:
        return hash((self.points, self.repeat))

    def __repr__(self) -> str:
        repeat = f", repeat={self.repeat}" if self.repeat else ""
        return f"Schedule({list(self.points)}{repeat})"
