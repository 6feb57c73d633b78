"""Following one output while a run advances."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from simverdict.errors import InputError
from simverdict.modeling.run import Run
from simverdict.stats.estimate import Array
from simverdict.stats.series import MOST_SLICES, Thinned
from simverdict.stats.subsample import Subsample

WEIGHT, CLOCK, EXTRAS = 1, 2, 3  # columns of the marks
PILOT_EVENTS = 100  # that show how much time an event takes

Extras = Callable[[], Sequence[float]]


class Recording:
    """Readings of an output, as a bounded number of marks: total, weight, clock, extras.

    They are taken every few events; or, given a period, every few whole periods.
    """

    def __init__(self, run: Run, output: str, extras: Extras = tuple) -> None:
        self.run = run
        self.output = output
        self._extras = extras
        self._read = run.reader(output)

    def begin(self, period: float) -> None:
        """From now on, forgetting whatever was recorded before."""
        self.began, self.period = self.run.now, period
        self._marks = Thinned(MOST_SLICES, len(self._mark()))
        self._start()

    def _start(self) -> None:
        self._marks.keep(self._mark())

    def _mark(self) -> tuple[float, ...]:
        return (*self._read(), self.run.now, *self._extras())

    def _going(self, events: float, until: float) -> bool:
        return self.run.events < events and self.run.now < until and not self.run.finished

    def extend(self, events: float, until: float) -> None:
        """Advance until the run has had `events` events, or has reached the time `until`."""
        while self._going(events, until):
            if self.period:
                self._towards_next_period(events, until)
            else:
                self._advance(self.run.events + self._marks.step, until)
                self._marks.keep(self._mark())

    def _towards_next_period(self, events: float, until: float) -> None:
        boundary = self.began + len(self._marks.items) * self._marks.step * self.period
        if math.isclose(boundary, until, rel_tol=1e-12):
            boundary = until
        self._advance(events, min(boundary, until))
        if self.run.now >= boundary:
            self._marks.keep(self._mark())

    def _advance(self, events: float, until: float) -> None:
        self.run.advance(until, events - self.run.events)

    @property
    def marks(self) -> Array:
        """Before a first period is whole, the part of it that there is."""
        marks = self._marks.items
        return np.vstack([marks, self._mark()]) if self.period and len(marks) == 1 else marks


class CycleRecording(Recording):
    """Readings at the model's regeneration points instead. Under a period there are none: the future always
    depends on the time of day."""

    def _start(self) -> None:
        if self.output in self.run.sim._formulas:
            raise InputError(
                f"{self.output!r} is a formula, which has no sum over a cycle; use 'batch-means'."
            )
        self.run.sim._on_regeneration = None if self.period else self._mark_if_due
        if self.period:
            super()._start()

    def _mark_if_due(self) -> None:
        if self._marks.due():
            self._marks.keep(self._mark())

    def extend(self, events: float, until: float) -> None:
        if self.period:
            super().extend(events, until)
        else:
            self._advance(max(events, self.run.events), until)


class ValueRecording(Recording):
    """Also a subsample of the values themselves, for quantiles."""

    def _start(self) -> None:
        super()._start()
        self.sample = Subsample()
        self._weight_of_a_place = 1.0

    @property
    def edges(self) -> NDArray[np.int_]:
        """Where each mark falls among the values."""
        weights = self.marks[:, WEIGHT]
        return self.sample.held_before((weights - weights[0]) / self._weight_of_a_place)


class ObservationRecording(ValueRecording):
    """The values are a tally's, or the waits for a resource."""

    def __init__(self, run: Run, output: str, extras: Extras) -> None:
        super().__init__(run, output, extras)
        self._heard: list[float] = []
        run.observer(output)(self._heard.append)

    def _start(self) -> None:
        super()._start()
        self._heard.clear()

    def extend(self, events: float, until: float) -> None:
        super().extend(events, until)
        self.sample.offer(np.array(self._heard, dtype=float))
        self._heard.clear()


class LevelRecording(ValueRecording):
    """The values are a level's, at one random moment in each step of time.

    The step is the mean time between the first events. Until that is known, each change is remembered.
    """

    def __init__(self, run: Run, output: str, extras: Extras, level: Callable[[], float]) -> None:
        super().__init__(run, output, extras)
        self._level = level

    def _start(self) -> None:
        super()._start()
        self._pilot: list[tuple[float, float]] = []  # until when the level was what

    @property
    def _next_look(self) -> float:
        return self.began + self.sample.next_place * self._weight_of_a_place

    def _advance(self, events: float, until: float) -> None:
        while self._going(events, until):
            if len(self._pilot) < PILOT_EVENTS:
                self._pilot_event(until)
                continue
            look = self._next_look
            super()._advance(events, min(look, until))
            if self.run.now >= look:
                self.sample.keep([self._level()])

    def _pilot_event(self, until: float) -> None:
        level = self._level()
        self.run.advance(until, 1)
        self._pilot.append((self.run.now, level))
        if len(self._pilot) == PILOT_EVENTS:
            self._weight_of_a_place = (self.run.now - self.began) / PILOT_EVENTS or 1.0
            for end, level in self._pilot:
                while self._next_look < end:
                    self.sample.keep([level])


def value_recording(run: Run, output: str, extras: Extras) -> ValueRecording:
    gauge = run.gauges().get(output)
    if gauge and gauge.value:
        return LevelRecording(run, output, extras, gauge.value)
    if gauge and gauge.watch:
        return ObservationRecording(run, output, extras)
    run.check_output(output)
    raise InputError(f"{output!r} has no quantiles. Choose a tally, a level, a wait or a queue_length.")
