"""What a model's schedules do to time: the period in which they repeat, and when the others stop changing."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, Self

from simverdict.modeling.model import Design
from simverdict.randomness.schedule import IN_USE, Schedule, Timing

MOST_TURNS = 12  # of the longest period, in one that is common to all
ROUNDING = 1e-9


class Rhythm(NamedTuple):
    """`period` is common to the repeating schedules, or 0 if there are none.

    Those that have no short period in common with the rest slip against it, and go through all their phases
    within `beat`. `last_change` is that of the schedules that do not repeat.
    """

    period: float = 0.0
    beat: float = 0.0
    last_change: float = 0.0

    def rounded_up(self, time: float) -> float:
        """To whole periods."""
        return math.ceil(time / self.period - ROUNDING) * self.period if self.period and time else time


class ScheduleWatch:
    """Learns of a design's schedules: its parameters, and whichever are used within the `with` block."""

    def __init__(self, design: Design) -> None:
        given = (value for value in design.parameters.values() if isinstance(value, Schedule))
        self._news: set[Timing] = {schedule._timing for schedule in given}
        self._periods: set[float] = set()
        self._last_change = 0.0

    def __enter__(self) -> Self:
        self._token = IN_USE.set(self._news)
        return self

    def __exit__(self, *_: object) -> None:
        IN_USE.reset(self._token)

    def rhythm(self) -> Rhythm:
        """As far as is known now: a model may first read a schedule late in a run."""
        while self._news:
            period, last_change = self._news.pop()
            self._periods.add(period)
            self._last_change = max(self._last_change, last_change)
        return Rhythm(*period_and_beat(self._periods - {0.0}), self._last_change)


def period_and_beat(periods: Iterable[float]) -> tuple[float, float]:
    longest, *others = sorted(periods, reverse=True) or [0.0]
    common, beat = longest, 0.0
    for period in others:
        together = common * _turns(common / period)
        if together <= MOST_TURNS * longest:
            common = together
        else:
            beat = max(beat, together)
    return common, beat


def _turns(ratio: float) -> int:
    """How many of a longer period hold whole shorter ones; or, beyond MOST_TURNS, nearly whole ones."""
    most = MOST_TURNS
    while True:
        nearest = Fraction(ratio).limit_denominator(most)
        if nearest.denominator > MOST_TURNS or math.isclose(nearest, ratio, rel_tol=ROUNDING):
            return nearest.denominator
        most *= 2
