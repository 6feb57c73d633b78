"""The interval of Newton's root: by its tangent, and where that reaches far, by runs at its ends."""

import math
from dataclasses import replace

import numpy as np

from simverdict.experiments.experiment import Experiment
from simverdict.procedures.exploring.combinations import holding, mean_of_combination
from simverdict.procedures.exploring.derivatives.task import STEP
from simverdict.procedures.exploring.goal_seek.question import Question
from simverdict.procedures.exploring.goal_seek.search import Root, Trial
from simverdict.stats.estimate import Array, Estimate

MOST_STRETCH = 3  # of one side; a response that flattens more than this is not followed


def root_intervals(question: Question, root: Root, confidence: float) -> list[Estimate]:
    """For each parameter, the output's sampling error over the slope, widened as by Fieller for the slope's
    own error, and stretched on a side where the response is flatter than its tangent."""
    name = " and ".join(question.targets)
    pairs = zip(root.by_replication.T, root.fieller_g, strict=True)
    intervals = [_by_tangent(roots, fieller_g, confidence, name) for roots, fieller_g in pairs]
    return [_stretched(interval, *np.minimum(root.stretches, MOST_STRETCH)) for interval in intervals]


def _by_tangent(roots: Array, fieller_g: float, confidence: float, name: str) -> Estimate:
    widening = 1 / math.sqrt(1 - fieller_g)
    return _stretched(mean_of_combination(roots, confidence, name), widening, widening)


def _stretched(plain: Estimate, below: float, above: float) -> Estimate:
    low = plain.mean - below * (plain.mean - plain.low)
    high = plain.mean + above * (plain.high - plain.mean)
    return holding(plain, low, high)


def checked_at_ends(lab: Experiment, question: Question, root: Root, trial: Trial) -> Root:
    """With one parameter: how many times as steep the tangent is as the chord to each end of the interval.

    An end within the step of a difference needs no runs.
    """
    if trial.slope is None:
        return root
    ((name, value),) = trial.point.items()
    ((output, mean),) = trial.means.items()
    (interval,) = root_intervals(question, root, lab.confidence)
    stretches = []
    for end in np.clip([interval.low, interval.high], *question.bounds[name]).tolist():
        if abs(end - value) <= STEP * (abs(value) or 1.0):
            stretches.append(1.0)
            continue
        job = lab.job(question.design(**{name: end}), tolerant=True)
        (samples,) = lab.run([(job, range(question.n))])
        kept = (samples.column(output).mean() - mean) / (end - value) / trial.slope
        stretches.append(1 / kept if kept > 0 else math.inf)  # also if the model fails there
    return replace(root, stretches=tuple(stretches))
