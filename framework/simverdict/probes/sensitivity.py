"""Replications that also sense how an output would respond to a parameter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from simverdict.errors import InputError
from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Kind
from simverdict.modeling.run import Outcome, Run, Window, replication
from simverdict.modeling.signs import HIDDEN
from simverdict.modeling.sim import Sim
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.dual import dual
from simverdict.randomness.perturbation import (
    Distributions,
    Nudge,
    SlopedStream,
    SwingingStream,
    log_ratios,
    replaced,
)
from simverdict.randomness.streams import Key, Stream
from simverdict.stats.estimate import Array

SENSED = f"{HIDDEN}sensed"
UNFORESEEN = f"{HIDDEN}unforeseen"  # how many streams a replication made whose response was not sensed
MEMORY = 4  # the score reaches back four slices of half a warm-up each
MOST_SLICES = 2000
SLICES_A_CYCLE = 16  # of the fastest oscillation
MOST_EVENTS_AFIELD = 200_000


def curtailed(design: Design, window: Window, key: Key) -> Outcome:
    """A plain replication of a design that the user did not ask for, which fails soon if it may never end."""
    if design.model.black_box or window.length is not None:
        return replication(design, window, key)
    run = Run(design, key)
    run.warm_up(window.warmup)
    run.run_out(MOST_EVENTS_AFIELD)
    return run.outcome()


@dataclass(frozen=True)
class Frozen:
    """The streams keep these distributions, so whatever a parameter still changes is outside them."""

    distributions: Distributions

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        return Run(design, key, replaced(self.distributions)).observe(window)


@dataclass(frozen=True)
class Reweighted:
    """Senses sums of total × L, weight × L, L and L², where L is each alternative's likelihood ratio.

    Over a long run L would vary wildly. So after a warm-up, which is the user's word for how long the
    system remembers, each slice of the output is weighed by the draws of the last two warm-ups only
    (Arsham and Kljajić's truncation, equation 42). The sums are then sensed for twice that as well.
    """

    output: str
    alternatives: Sequence[Distributions]
    nominal: Distributions

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        run = Run(design, key)
        return _with_unforeseen(self._sensed(run, window), run, self.nominal)

    def _sensed(self, run: Run, window: Window) -> Outcome:
        gauge = run.gauges().get(self.output) if window.warmup else None
        if not window.length or gauge is None or gauge.kind is Kind.FINAL:  # one memory: the whole run
            outcome = run.observe(window)
            value, ratios = outcome.outputs.get(self.output, math.nan), np.exp(self._logs(run, [_drawn(run)]))
            return outcome.plus(SENSED, np.array([value * ratios, ratios, ratios, ratios * ratios]))
        logs, slices = self._in_slices(run, window.warmup, window.length)
        outcome = run.outcome()
        if gauge.kind is Kind.COUNT:
            slices[:, 0] *= window.length
        ratios = np.exp([_remembered(logs, len(slices), memory) for memory in (MEMORY, 2 * MEMORY)])
        totals, weights = slices.T
        sums = [totals @ ratios, weights @ ratios, ratios.sum(axis=1), (ratios**2).sum(axis=1)]
        return outcome.plus(SENSED, np.array(sums))

    def _in_slices(self, run: Run, warmup: float, length: float) -> tuple[Array, Array]:
        """The log ratios at the start and after every slice; and the observed (total, weight)."""
        read = run.reader(self.output)
        count = min(math.ceil(2 * length / warmup), MOST_SLICES)
        ends = np.linspace(warmup, warmup + length, count + 1)[1:]
        run.warm_up(warmup)
        readings = [read()]
        positions = [{}, _drawn(run)]  # at time 0, and after the warm-up
        for end in ends.tolist():
            run.advance(end)
            readings.append(read())
            positions.append(_drawn(run))
        return self._logs(run, positions), np.diff(np.array(readings, dtype=float), axis=0)

    def _logs(self, run: Run, positions: list[dict[str, int]]) -> Array:
        logs = np.zeros((len(positions), len(self.alternatives)))
        for name, stream in run.streams.items():
            others = [alternative.get(name) for alternative in self.alternatives]
            if any(other is not None for other in others):
                _check_nominal(stream, self.nominal)
                draws = np.array([drawn.get(name, 0) for drawn in positions])
                logs += log_ratios(stream, others, draws)
        return logs


def _with_unforeseen(outcome: Outcome, run: Run, nominal: Distributions) -> Outcome:
    return outcome.plus(UNFORESEEN, float(len(run.streams.keys() - nominal.keys())))


def _drawn(run: Run) -> dict[str, int]:
    """How many values each stream has given so far."""
    return {name: stream.drawn for name, stream in run.streams.items()}


def _remembered(logs: Array, slices: int, memory: int) -> Array:
    """For each of the last `slices`, the log ratio of its own draws and those of `memory` slices before."""
    ends = np.arange(len(logs) - slices, len(logs))
    starts = np.maximum(ends - memory - 1, 0)
    return logs[ends] - logs[starts]


def _check_nominal(stream: Stream, nominal: Distributions) -> None:
    if stream.distribution.mean != nominal[stream.name].mean:
        raise InputError(
            f"The distribution of the stream {stream.name!r} differs from one replication to the next, so "
            "its dependence on a parameter is unknown. Use the method 'difference'."
        )


@dataclass(frozen=True)
class Pathwise:
    """Senses the derivatives of the output along the sample path (infinitesimal perturbation analysis)."""

    output: str
    parameters: Sequence[str]
    nudges: Sequence[Nudge]

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        source = partial(SlopedStream, nudges=self.nudges)
        outcome = Run(self._with_duals(design), key, source).observe(window)
        value = outcome.outputs.get(self.output)
        slope = getattr(value, "slope", 0.0)  # a plain number depends on no parameter
        return outcome.plus(SENSED, np.zeros(len(self.parameters)) + slope)

    def _with_duals(self, design: Design) -> Design:
        """Each parameter has the slope 1 in itself, and 0 in the others."""
        count = len(self.parameters)
        units = np.eye(count) if count > 1 else [1.0]
        parameters = dict(design.parameters)
        for name, unit in zip(self.parameters, units, strict=True):
            parameters[name] = dual(parameters[name], unit)
        return Design(design.model, parameters)


@dataclass(frozen=True)
class Oscillating:
    """Parameter k goes through k cycles in the window. Senses the output's gain in phase and out of phase.

    A second run swings the other way on the same random numbers, which cancels the noise that both have.
    """

    output: str
    nudges: Sequence[Nudge]
    nominal: Distributions

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        assert window.length
        count = SLICES_A_CYCLE * len(self.nudges)
        amplitudes = np.array([distance / 2 for _, _, distance in self.nudges])
        run, up = self._slices(design, window, key, amplitudes, count)
        _, down = self._slices(design, window, key, -amplitudes, count)
        swing = _swing(up, down)
        gauge = run.gauges().get(self.output)
        if gauge and gauge.kind is Kind.COUNT:
            swing *= window.length
        return _with_unforeseen(run.outcome(), run, self.nominal).plus(SENSED, _gains(swing, amplitudes))

    def _slices(
        self, design: Design, window: Window, key: Key, amplitudes: Array, count: int
    ) -> tuple[Run, Array]:
        assert window.length
        speeds = 2 * math.pi * np.arange(1, len(amplitudes) + 1) / window.length
        sims: list[Sim] = []

        def source(key: Key, name: str, distribution: Distribution) -> Stream:
            stream = SwingingStream(key, name, distribution, self.nudges)
            stream.swing(lambda: amplitudes * np.sin(speeds * (sims[0].env.now - window.warmup)))
            return stream

        def make_sim(*args: object) -> Sim:
            sims.append(Sim(*args))  # type: ignore[arg-type]
            return sims[0]

        run = Run(design, key, source, make_sim)
        return run, run.slices([self.output], window, count)[:, 0]


def _swing(up: Array, down: Array) -> Array:
    """By slice, half the difference between two runs' outputs, linearised from their (total, weight)."""
    total, weight = (up + down).sum(axis=0)
    mean = total / (weight or math.nan)
    weight_a_slice = weight / len(up) or math.nan
    return (up - down) @ [1, -mean] / weight_a_slice


def _gains(swing: Array, amplitudes: Array) -> Array:
    """The Fourier coefficients, sine and cosine, at each parameter's frequency, over its amplitude."""
    count = len(swing)
    cycles = np.arange(1, len(amplitudes) + 1)
    middles = np.arange(count) + 0.5
    phases = 2 * math.pi * np.outer(cycles, middles) / count
    coefficients = np.array([np.sin(phases), np.cos(phases)]) @ swing * 2 / count
    attenuation = np.sinc(cycles / count)  # of a wave that is averaged over each slice
    return coefficients / amplitudes / attenuation
