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
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array
from simverdict.stats.series import MOST_SLICES, MOST_VALUES, Thinned


class Recording:
    """Readings of an output every few events, as a bounded number of marks: total, weight, clock, extras."""

    def __init__(self, run: Run, output: str, extras: Callable[[], Sequence[float]] = tuple) -> None:
        self.run, self.output, self._extras = run, output, extras
        self._read = run.reader(output)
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
            self.run.advance(until, self._marks.step)
            self._marks.keep(self._mark())

    @property
    def marks(self) -> Array:
        return self._marks.items


class CycleRecording(Recording):
    """Readings at the model's regeneration points instead."""

    def _start(self) -> None:
        def regenerate() -> None:
            if self._marks.due():
                self._marks.keep(self._mark())

        if self.output in self.run.sim._formulas:
            raise InputError(
                f"{self.output!r} is a formula, which has no sum over a cycle; use 'batch-means'."
            )
        self.run.sim._on_regeneration = regenerate

    def extend(self, events: float, until: float) -> None:
        self.run.advance(until, max(events - self.run.events, 0))


class ValueRecording(Recording):
    """Also the values themselves, evenly thinned: each observation, or a level at equal steps of time."""

    def _start(self) -> None:
        super()._start()
        self.values, self._step = Thinned(MOST_VALUES), 0.0
        gauge = self.run.gauges().get(self.output)
        if gauge is None or not (gauge.watch or gauge.value):
            self.run.check_output(self.output)
            raise InputError(
                f"{self.output!r} has no quantiles. Choose a tally, a level, a wait or a queue_length."
            )
        self._value = gauge.value
        if gauge.watch:
            gauge.watch(lambda x: self.values.keep(x) if self.values.due() else None)

    def extend(self, events: float, until: float) -> None:
        if self._value is None:
            return super().extend(events, until)
        run = self.run
        if not self._step:  # about one look an event, out of phase with anything periodic
            began, before = run.now, run.events
            run.advance(until, 100)
            self._step = math.sqrt(2) * (run.now - began) / max(run.events - before, 1) or 1.0
        while self._going(events, until):
            run.advance(min(until, run.now + self._step * self.values.step))
            self.values.keep(self._value())
            if self._marks.due():
                self._marks.keep(self._mark())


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
        steps, outcome = run.slices(names := self.outputs or averages, window, self.count), run.outcome()
        sliced: dict[str, Any] = {
            name: steps[:, i] for i, name in enumerate(names) if name in outcome.outputs
        }
        others: dict[str, Any] = {
            name: np.full((self.count, 2), np.nan) for name in outcome.outputs if self.outputs
        }
        return Outcome(others | sliced, {name: run.rate_unit(name) for name in sliced})
