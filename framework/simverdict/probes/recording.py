"""Following one output while a run advances."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simverdict.errors import InputError
from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Kind
from simverdict.modeling.run import Outcome, Run, Window
from simverdict.modeling.signs import SIGN
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array
from simverdict.stats.series import MOST_SLICES, MOST_VALUES, Thinned

PILOT_EVENTS = 100  # that show how much time an event takes


class Recording:
    """Readings of an output every few events, as a bounded number of marks: total, weight, clock, extras."""

    def __init__(self, run: Run, output: str, extras: Callable[[], Sequence[float]] = tuple) -> None:
        self.run = run
        self.output = output
        self._extras = extras
        self._read = run.reader(output)
        self._marks = Thinned(MOST_SLICES, len(self._mark()))
        self._start()

    def _start(self) -> None:
        self._marks.keep(self._mark())

    def _mark(self) -> tuple[float, ...]:
        return (*self._read(), self.run.now, *self._extras())

    def _mark_if_due(self) -> None:
        if self._marks.due():
            self._marks.keep(self._mark())

    def _going(self, events: float, until: float) -> bool:
        return self.run.events < events and self.run.now < until and not self.run.finished

    def extend(self, events: float, until: float) -> None:
        """Advance until the run has had `events` events, or has reached the time `until`."""
        while self._going(events, until):
            self.run.advance(until, self._marks.step)
            self._marks.keep(self._mark())

    @property
    def marks(self) -> Array:
        return self._marks.items


class CycleRecording(Recording):
    """Readings at the model's regeneration points instead."""

    def _start(self) -> None:
        if self.output in self.run.sim._formulas:
            raise InputError(
                f"{self.output!r} is a formula, which has no sum over a cycle; use 'batch-means'."
            )
        self.run.sim._on_regeneration = self._mark_if_due

    def extend(self, events: float, until: float) -> None:
        self.run.advance(until, max(events - self.run.events, 0))


class ValueRecording(Recording):
    """Also the values themselves, evenly thinned: each observation, or a level at equal steps of time."""

    def _start(self) -> None:
        super()._start()
        self.values = Thinned(MOST_VALUES)
        self._step = 0.0
        gauge = self.run.gauges().get(self.output)
        if gauge is None or not (gauge.watch or gauge.value):
            self.run.check_output(self.output)
            raise InputError(
                f"{self.output!r} has no quantiles. Choose a tally, a level, a wait or a queue_length."
            )
        self._value = gauge.value
        if gauge.watch:
            gauge.watch(self._observe)

    def _observe(self, value: float) -> None:
        if self.values.due():
            self.values.keep(value)

    def extend(self, events: float, until: float) -> None:
        if self._value is None:
            return super().extend(events, until)
        if not self._step:
            self._step = self._time_step(until)
        while self._going(events, until):
            next_look = self.run.now + self._step * self.values.step
            self.run.advance(min(until, next_look))
            self.values.keep(self._value())
            self._mark_if_due()

    def _time_step(self, until: float) -> float:
        """About one look an event, out of phase with anything periodic."""
        began = self.run.now
        events_before = self.run.events
        self.run.advance(until, PILOT_EVENTS)
        elapsed = self.run.now - began
        events = max(self.run.events - events_before, 1)
        return math.sqrt(2) * elapsed / events or 1.0


@dataclass(frozen=True)
class Slices:
    """Makes a replication whose outputs are arrays: (total, weight) in each of `count` equal slices of time.

    With no `outputs`, they are all the averages.
    """

    outputs: Sequence[str]
    count: int

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        run = Run(design, key)
        averages = [name for name, g in run.gauges().items() if g.kind in (Kind.AVERAGE, Kind.SHARE)]
        names = self.outputs or averages
        steps = run.slices(names, window, self.count)
        existing = run.outcome().outputs
        sliced: dict[str, Any] = {name: steps[:, i] for i, name in enumerate(names) if name in existing}
        outputs: dict[str, Any] = {}
        if self.outputs:  # every name is kept, so that a misspelt output can be matched with the nearest
            outputs = {name: np.full((self.count, 2), np.nan) for name in existing}
        troubles = {name: value for name, value in existing.items() if name.startswith(SIGN)}
        return Outcome(outputs | sliced | troubles, {name: run.rate_unit(name) for name in sliced})
