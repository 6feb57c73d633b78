"""Replications that also sense how an output would respond to a parameter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from simverdict.errors import InputError
from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Kind
from simverdict.modeling.run import HIDDEN, Outcome, Run, Window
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
MEMORY, MOST_SLICES = 4, 2000  # the score reaches back four slices of half a warm-up each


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
        gauge = run.gauges().get(self.output)
        if window.warmup and window.length and gauge and gauge.kind is not Kind.FINAL:
            logs, slices = self._in_slices(run, window.warmup, window.length)
            outcome, count = run.outcome(), len(slices)
            slices[:, 0] *= window.length if gauge.kind is Kind.COUNT else 1
            back = (
                np.maximum(np.arange(len(logs) - count, len(logs)) - reach - 1, 0)
                for reach in (MEMORY, 2 * MEMORY)
            )
            ratios = np.exp([logs[-count:] - logs[starts] for starts in back])
        else:
            outcome = run.observe(window)
            slices = np.array([[outcome.outputs.get(self.output, math.nan), 1.0]])
            ratios = np.exp(self._logs(run, [{name: s.drawn for name, s in run.streams.items()}]))[None]
        sums = [slices[:, 0] @ ratios, slices[:, 1] @ ratios, ratios.sum(axis=1), (ratios**2).sum(axis=1)]
        return outcome.plus(SENSED, np.array(sums))

    def _in_slices(self, run: Run, warmup: float, length: float) -> tuple[Array, Array]:
        """The log ratios at the start and after every slice; and the observed (total, weight)."""
        read, positions, readings = run.reader(self.output), [{}], []  # type: ignore[var-annotated]
        count = min(math.ceil(2 * length / warmup), MOST_SLICES)
        for end in np.linspace(warmup, warmup + length, count + 1).tolist():
            if readings:
                run.advance(end)
            else:
                run.warm_up(warmup)
            readings.append(read())
            positions.append({name: stream.drawn for name, stream in run.streams.items()})
        return self._logs(run, positions), np.diff(np.array(readings, dtype=float), axis=0)

    def _logs(self, run: Run, positions: list[dict[str, int]]) -> Array:
        logs = np.zeros((len(positions), len(self.alternatives)))
        for name, stream in run.streams.items():
            others = [alternative.get(name) for alternative in self.alternatives]
            if any(other is not None for other in others):
                _check_nominal(stream, self.nominal)
                logs += log_ratios(stream, others, np.array([drawn.get(name, 0) for drawn in positions]))
        return logs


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
        count = len(self.parameters)
        units = np.eye(count) if count > 1 else [1.0]
        sloped = {
            name: dual(design.parameters[name], u) for name, u in zip(self.parameters, units, strict=True)
        }
        design = Design(design.model, {**design.parameters, **sloped})
        outcome = Run(design, key, partial(SlopedStream, nudges=self.nudges)).observe(window)
        return outcome.plus(SENSED, np.zeros(count) + getattr(outcome.outputs.get(self.output), "slope", 0.0))


@dataclass(frozen=True)
class Oscillating:
    """Parameter k goes through k cycles in the window. Senses the output's gain in phase and out of phase.

    A second run swings the other way on the same random numbers, which cancels the noise that both have.
    """

    output: str
    nudges: Sequence[Nudge]

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        assert window.length
        cycles, count = np.arange(1, len(self.nudges) + 1), 16 * len(self.nudges)
        amplitudes = np.array([distance / 2 for _, _, distance in self.nudges])
        (run, up), (_, down) = (
            self._slices(design, window, key, sign * amplitudes, count) for sign in (1, -1)
        )
        totals, weights = (up + down).sum(axis=0)
        swing = (up - down) @ [1, -totals / (weights or math.nan)] / (weights / count or math.nan)
        gauge = run.gauges().get(self.output)
        swing *= window.length if gauge and gauge.kind is Kind.COUNT else 1
        phases = 2 * math.pi * np.outer(cycles, np.arange(count) + 0.5) / count
        gains = np.array([np.sin(phases), np.cos(phases)]) @ swing * 2 / count
        return run.outcome().plus(SENSED, gains / amplitudes / np.sinc(cycles / count))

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
