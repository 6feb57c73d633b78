"""One run of one design: set up, advanced in as many steps as wanted, and read."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from simverdict.errors import InputError, listing, unknown
from simverdict.kernel.clock import advance
from simverdict.modeling import signs
from simverdict.modeling.failures import explain
from simverdict.modeling.fresh import own_parameters
from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Gauge, Kind, Reading
from simverdict.modeling.resources.deadlock import deadlock
from simverdict.modeling.resources.line import Line
from simverdict.modeling.resources.plant import FirstBell, plant_of
from simverdict.modeling.sim import Sim
from simverdict.randomness.streams import Key, Source, Stream
from simverdict.stats.estimate import Array

MOST_EVENTS_WITHOUT_LENGTH = 5_000_000
FROZEN_SHARE = 0.5  # of the window, for which nothing could happen
DEADLOCK_SHARE = 0.02  # of the window, so that a deadlock which the model will break by itself is let be


class Window(NamedTuple):
    """Observe from `warmup` up to, but not including, `warmup + length`; with no length, to the end."""

    warmup: float = 0.0
    length: float | None = None


class Outcome(NamedTuple):
    """What a replication gives. An output that had no observation is NaN."""

    outputs: dict[str, float]
    units: dict[str, str]

    def plus(self, name: str, value: Any) -> "Outcome":
        self.outputs[name] = value
        return self


class Run:
    """A design with its clock at 0 and its processes ready."""

    def __new__(cls, design: Design, *_: Any, **__: Any) -> "Run":
        return super().__new__(design.model._run_class or cls)

    def __init__(
        self, design: Design, key: Key, source: Source = Stream, kind: Callable[..., Sim] = Sim
    ) -> None:
        if design.model.black_box:
            raise no_inside(design)
        self._prepare(design, key, kind(key, design.model.time_unit, source))
        try:
            design.model.function(self.sim, **own_parameters(design))
            if self.now:
                raise InputError("The model ran the clock itself. Remove env.run(), and give a length.")
        except Exception as error:
            raise explain(error, design, key) from error

    def _prepare(self, design: Design, key: Key, sim: Sim) -> None:
        self.design, self.key, self.sim, self.streams, self.events = design, key, sim, sim._streams, 0
        self.aloud = False  # whether a script's prints and plots are shown
        self._start: dict[str, Reading] = {}
        self._began = self._latest = 0.0  # when the warm-up ended; the time of the latest event
        self._stopped = self._is_left_alone = False

    def own_length(self) -> float | None:
        """For a model that keeps its own clock: for how long it runs that, if it sets an end."""
        return None

    @property
    def now(self) -> float:
        return self.sim.env.now

    @property
    def finished(self) -> bool:
        """Whether no event is left, or the model has stopped the run."""
        return self._stopped or self._is_over

    @property
    def _is_over(self) -> bool:
        return self._is_left_alone or self.sim.env.peek() == math.inf

    def advance(self, until: float = math.inf, events: float = math.inf) -> None:
        """Run up to the time `until`, or for `events` more events, whichever comes first."""
        if self._stopped:
            return
        try:
            count, latest, _, stop = advance(self.sim.env, until, events)
        except Exception as error:
            raise self.failure(error) from error
        self.events += count
        self._latest = max(self._latest, latest)
        self._stopped = stop is not None and not isinstance(stop, FirstBell)

    def failure(self, error: Exception) -> Exception:
        return explain(error, self.design, self.key, self.now, self.streams)

    def gauges(self) -> dict[str, Gauge]:
        return {name: g for monitor in self.sim._monitors.values() for name, g in monitor._gauges().items()}

    def reader(self, output: str) -> Callable[[], Reading]:
        """A function that gives the running (total, weight) of an output; zeros until the output exists."""
        if output in self.sim._formulas:
            return lambda: self._formula_reading(output)
        gauge = self.gauges().get(output)
        if gauge is None:
            return lambda: found.read() if (found := self.gauges().get(output)) else (0.0, 0.0)
        if gauge.kind is Kind.FINAL:
            raise InputError(
                f"{output!r} is known only at the end of a run, so it cannot be followed through one. "
                "Choose a mean or a count; for a long-run quantile, use steady_state(quantile=)."
            )
        return gauge.read

    def _formula_reading(self, output: str) -> Reading:
        """The formula so far, times the time so far: its steps are the formula, linearised, on each stretch.

        Counts are scaled to the model's own length, so that the formula means what it does in a replication.
        """
        elapsed = self.now - self._began
        if not elapsed:
            return 0.0, 0.0
        value = self._outputs(self.gauges(), (self.design.model.length or 1.0) / elapsed).outputs[output]
        return (0.0, 0.0) if math.isnan(value) else (value * elapsed, elapsed)

    def observer(self, output: str) -> Callable[[Callable[[float], None]], None]:
        """Takes a function, and has it called with each observation of an output."""
        gauge = self.gauges().get(output)
        if gauge is None or gauge.watch is None:
            self.check_output(output)
            raise InputError(f"{output!r} has no single observations. Choose a tally, or a resource's wait.")
        return gauge.watch

    def share_above(self, output: str, threshold: float) -> str:
        """Start measuring the share of an output's observations above a threshold; give its name."""
        tally = self.sim.tally(f"share of {output} above {threshold:g}")
        self.observer(output)(lambda x: tally.record(x > threshold))
        return tally.name

    def check_output(self, output: str) -> None:
        """Raise if there is no such output, or if it was given something that is not a number."""
        known = [*self.gauges(), *self.sim._formulas]
        if output not in known:
            raise unknown("output", output, known, self.design.model._why_no_output(output))
        if not math.isfinite(self.reader(output)()[0]):
            self.outcome()

    def rate_unit(self, output: str) -> str:
        """The unit of what `reader` gives, in which a count is per unit of time."""
        if (gauge := self.gauges().get(output)) is None:
            return self.sim._formulas[output][1]
        per = f" per {self.design.model.time_unit or 'time unit'}" if gauge.kind is Kind.COUNT else ""
        return (gauge.unit + per).strip()

    def warm_up(self, until: float) -> None:
        """Run to `until` and start the statistics afresh there; the state stays."""
        if until:
            self.advance(until)
            self._began = until
            self._start = {name: gauge.read() for name, gauge in self.gauges().items()}
            for monitor in self.sim._monitors.values():
                monitor._begin()

    def slices(self, outputs: Iterable[str], window: Window, count: int) -> Array:
        """Run through the window; give (total, weight) by equal slice of time and by output."""
        assert window.length
        self.warm_up(window.warmup)
        readers, readings = [self.reader(output) for output in outputs], []
        for end in np.linspace(window.warmup, window.warmup + window.length, count + 1).tolist():
            self.advance(end)
            readings.append([read() for read in readers])
        return np.diff(np.array(readings, dtype=float), axis=0)

    def observe(self, window: Window) -> Outcome:
        """Run through the window and give its outputs."""
        self.warm_up(window.warmup)
        if window.length is not None:
            self.advance(window.warmup + window.length)
        else:
            self.run_out()
        return self.outcome()

    def run_out(self, events: int = MOST_EVENTS_WITHOUT_LENGTH) -> None:
        """With no length. Shifts and stops go on for ever, so with them it goes an instant at a time."""
        plant, most = plant_of(self.sim.env), self.events + events
        plant.announces_first_bell = True
        while not self.finished:
            if self.events >= most:
                raise InputError(
                    f"{self.design} has no length and was still running after {self.events:,} events, "
                    "the limit for such a run. Give a length, as in @sv.model(length=480)."
                )
            self._is_left_alone = plant.has_bells and plant.is_left_alone
            if not self._is_left_alone:
                self.advance(events=1 if plant.has_bells else most - self.events)

    def outcome(self) -> Outcome:
        """The outputs since the warm-up, and beside them the signs of trouble."""
        gauges = self.gauges()
        outcome = self._outputs(gauges)
        for name, gauge in gauges.items():
            if gauge.watch:
                outcome.outputs[signs.COUNT + name] = gauge.read()[1] - self._start.get(name, (0, 0))[1]
        for monitor in self.sim._monitors.values():
            outcome.outputs.update(monitor._signs())
        outcome.outputs.update(self._standstill())
        return outcome

    def observation_counts(self) -> dict[str, float]:
        """After the outcome: how many observations are behind each mean or share that is not over time."""
        return {
            name: gauge.read()[1] - self._start.get(name, (0, 0))[1]
            for name, gauge in self.gauges().items()
            if gauge.kind is Kind.AVERAGE and gauge.value is None
        }

    def _standstill(self) -> dict[str, float]:
        observed, is_over = self.now - self._began, self._is_over
        now = self.sim.env.now
        lines = (monitor for monitor in self.sim._monitors.values() if isinstance(monitor, Line))
        found = deadlock(lines, forgotten_by=now if is_over else now - FROZEN_SHARE * observed)
        if found and (is_over or now - found.since > DEADLOCK_SHARE * observed):
            return {signs.DEADLOCK + found.story: found.since}
        is_frozen = is_over and self._latest and now - self._latest > FROZEN_SHARE * observed
        return {signs.FROZEN: self._latest} if is_frozen and not self._stopped else {}

    def _outputs(self, gauges: dict[str, Gauge], stretch: float = 1.0) -> Outcome:
        """With counts multiplied by `stretch`."""
        outputs, units = _Outputs(), {}
        try:
            for name, gauge in gauges.items():
                outputs[name] = _output(name, gauge, self._start.get(name, (0.0, 0.0)), stretch)
                units[name] = gauge.unit
            for name, (formula, units[name]) in self.sim._formulas.items():
                try:
                    outputs[name] = _number(name, formula(outputs))
                except _NoObservationError:
                    outputs[name] = math.nan
        except Exception as error:
            raise self.failure(error) from error
        return Outcome(dict(outputs.items()), units)


def no_inside(design: Design) -> InputError:
    return InputError(
        f"{design.model.name} is a black box, and this needs to see inside a run. "
        "Rewrite it with @sv.model, or use a procedure that only needs replications."
    )


def _output(name: str, gauge: Gauge, start: Reading, stretch: float) -> float:
    total, weight = gauge.read()
    if gauge.kind is Kind.FINAL:
        return total
    if not math.isfinite(total):
        raise InputError(f"{name!r} was given a value that is NaN or infinite. Record only finite numbers.")
    total, weight = total - start[0], weight - start[1]
    if gauge.kind is Kind.COUNT:
        return total * stretch
    if not weight:
        return math.nan
    return min(max(total / weight, 0.0), 1.0) if gauge.kind is Kind.SHARE else total / weight


class _NoObservationError(Exception):
    """A formula read an output that is missing in this run, so its own is missing too."""


class _Outputs(dict[str, float]):
    def __getitem__(self, name: str) -> float:
        if name not in self:
            raise unknown("output", name, self)
        value = super().__getitem__(name)
        if math.isnan(value):
            raise _NoObservationError
        return value


def _number(name: str, value: Any) -> float:
    if value is None:
        return math.nan
    if not isinstance(value, (float, Real, np.bool_)) or math.isinf(value):
        raise InputError(f"The output {name!r} is {value!r}; make it a finite number, or None if missing.")
    return value if isinstance(value, float) else float(value)


def aloud(design: Design, window: Window, key: Key) -> Outcome:
    """One plain replication of a script, with its prints and plots."""
    run = Run(design, key)
    run.aloud = True
    return run.observe(window)


def replication(design: Design, window: Window, key: Key) -> Outcome:
    """One plain replication, of a model or of a black box."""
    if not design.model.black_box:
        return Run(design, key).observe(window)
    try:
        outputs = design.model.function(key.integer(), **own_parameters(design))
        if not isinstance(outputs, Mapping) or not outputs:
            raise TypeError(f"a black box returns a dict of output name to number, not {listing([outputs])}")
        return Outcome({str(name): _number(name, value) for name, value in outputs.items()}, {})
    except Exception as error:
        raise explain(error, design, key) from error
