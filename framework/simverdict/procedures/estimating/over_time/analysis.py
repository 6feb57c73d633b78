"""The mean in each step of time, and the spread of the runs about it."""

import math
from dataclasses import dataclass

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.estimating.over_time.question import Question
from simverdict.procedures.estimating.over_time.runs import Runs
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import skewed_mean
from simverdict.stats.series import Series


@dataclass(frozen=True)
class Step:
    """`p10` and `p90` are across replications. A step that fewer than two of them observed has no figures."""

    start: float
    estimate: Estimate | None = None
    p10: float = math.nan
    p90: float = math.nan


@dataclass(frozen=True)
class Findings:
    """`estimates` are named by the start of their step, and `peak` is the name of the highest."""

    steps: list[Step]
    width: float
    estimates: dict[str, Estimate]
    peak: str


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    starts = runs.division.starts
    overlaid = runs.slices.sum(axis=1)
    steps = [_step(float(starts[i]), overlaid[:, i], confidence) for i in np.argsort(starts)]
    estimates = {f"{step.start:g}": step.estimate for step in steps if step.estimate}
    if not estimates:
        raise InputError(
            f"{question.output} was observed in too few replications. Check that the model records it."
        )
    peak = max(estimates, key=lambda start: estimates[start].mean)
    return Findings(steps, runs.division.step, estimates, peak)


def _step(start: float, by_replication: Array, confidence: float) -> Step:
    """The mean pools the replications, as a ratio estimator."""
    series = Series(*np.nan_to_num(by_replication).T)
    seen = series.weights > 0
    if seen.sum() < 2:
        return Step(start)
    estimate = skewed_mean(series.mean + series.deviations(), confidence)
    own_means = series.totals[seen] / series.weights[seen]
    p10, p90 = np.quantile(own_means, [0.1, 0.9]).tolist()
    return Step(start, estimate, p10, p90)
