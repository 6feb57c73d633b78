"""The mean in each step of time, and the spread of the runs about it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from simverdict.errors import InputError
from simverdict.experiments.estimation import mean_of
from simverdict.procedures.estimating.over_time.question import Question
from simverdict.procedures.estimating.over_time.runs import Runs
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.series import Series

NEGLIGIBLE = 0.1  # of the largest mean: doubts about a step below that only mark its row


@dataclass(frozen=True)
class Step:
    """`p10` and `p90` are across replications. A step that fewer than two of them observed has no figures."""

    name: str
    start: float
    estimate: Estimate | None = None
    p10: float = math.nan
    p90: float = math.nan


@dataclass(frozen=True)
class Findings:
    """`peak` is the highest step. If `rivals` other steps may be as high, `height` allows for the choice."""

    steps: list[Step]
    width: float
    peak: Step
    height: Estimate
    rivals: int

    @property
    def estimates(self) -> dict[str, Estimate]:
        return _estimates(self.steps)


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    order = np.argsort(runs.division.starts)
    starts, overlaid = runs.division.starts[order].tolist(), runs.slices.sum(axis=1)[:, order]
    series = {name: _observed(overlaid[:, i]) for i, name in enumerate(_names(starts))}
    steps = [
        _step(question, name, at, series[name], confidence) for name, at in zip(series, starts, strict=True)
    ]
    estimates = _estimates(steps)
    if not estimates:
        raise InputError(
            f"{question.output} was observed in too few replications. Check that the model records it."
        )
    highest = max(estimates, key=lambda name: estimates[name].mean)
    contenders = max(sum(estimate.high > estimates[highest].low for estimate in estimates.values()), 1)
    # The highest of several that are alike is high by luck, so the confidence is shared out among them.
    height = _pooled(series[highest], 1 - (1 - confidence) / contenders, question.output)
    largest = max(abs(estimate.mean) for estimate in estimates.values())
    steps = [_in_proportion(step, largest) for step in steps]
    peak = next(step for step in steps if step.name == highest)
    return Findings(steps, runs.division.step, peak, height, contenders - 1)


def _estimates(steps: list[Step]) -> dict[str, Estimate]:
    return {step.name: step.estimate for step in steps if step.estimate}


def _names(starts: list[float]) -> list[str]:
    """To six digits, or as many as tell them apart."""
    for digits in range(6, 18):
        names = [f"{start:.{digits}g}" for start in starts]
        if len(set(names)) == len(names):
            break
    return names


def _observed(by_replication: Array) -> Series:
    """A replication with no observation adds nothing to a pooled mean, and so does not bias it."""
    totals, weights = by_replication.T
    return Series(totals[weights > 0], weights[weights > 0])


def _step(question: Question, name: str, start: float, series: Series, confidence: float) -> Step:
    if series.size < 2:
        return Step(name, start)
    estimate = _pooled(series, confidence, f"{question.output} from time {name}")
    p10, p90 = np.quantile(series.totals / series.weights, [0.1, 0.9]).tolist()
    return Step(name, start, estimate, p10, p90)


def _pooled(series: Series, confidence: float, name: str) -> Estimate:
    """The ratio estimator, which is a plain mean if the replications weigh the same."""
    own_means = series.totals / series.weights
    if np.allclose(series.weights, series.weights[0], rtol=1e-9, atol=0):
        return mean_of(own_means, confidence, name, share=bool(np.ptp(own_means)))
    return mean_of(series.mean + series.deviations(), confidence, name, share=False)


def _in_proportion(step: Step, largest: float) -> Step:
    """A quiet night should not bring caveats to a result about a busy day; nor should a fixed rota."""
    estimate = step.estimate
    if not estimate or not largest:
        return step
    if estimate.half_width and max(-estimate.low, estimate.high) > NEGLIGIBLE * largest:
        return step
    mild = tuple(doubt._replace(is_mild=True) for doubt in estimate._doubts)
    return replace(step, estimate=replace(estimate, _doubts=mild))
