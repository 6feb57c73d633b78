"""From the ending of a search to an interval for each parameter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from simverdict.procedures.exploring.goal_seek.question import Question
from simverdict.procedures.exploring.goal_seek.search import Crossing, Ending, Failure, Root, Search, Trial
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import skewed_mean


@dataclass(frozen=True)
class Findings:
    estimates: dict[str, Estimate]
    ending: Ending
    trials: Sequence[Trial]
    closest: Trial
    method: str | None

    @property
    def converged(self) -> bool:
        return not isinstance(self.ending, Failure)


def analyse(question: Question, search: Search, confidence: float) -> Findings:
    closest = min(search.trials, key=lambda trial: _miss(question, trial))
    intervals = _intervals(search.ending, closest, confidence, question.n)
    estimates = dict(zip(question.bounds, intervals, strict=True))
    return Findings(estimates, search.ending, search.trials, closest, search.method)


def _miss(question: Question, trial: Trial) -> float:
    return sum(abs(trial.means[output] - target) for output, target in question.targets.items())


def _intervals(ending: Ending, closest: Trial, confidence: float, n: int) -> list[Estimate]:
    """One for each parameter. With no answer, it is the point that came closest, and unbounded."""
    match ending:
        case Root():
            pairs = zip(ending.by_replication.T, ending.fieller_g, strict=True)
            return [_root_interval(roots, fieller_g, confidence) for roots, fieller_g in pairs]
        case Crossing():
            return [Estimate(ending.least, ending.possibly, ending.surely, confidence, n)]
        case Failure():
            return [Estimate(value, -math.inf, math.inf, confidence, n) for value in closest.point.values()]


def _root_interval(roots: Array, fieller_g: float, confidence: float) -> Estimate:
    """The output's sampling error over the slope, widened as by Fieller for the slope's own error."""
    plain = skewed_mean(roots, confidence)
    widening = 1 / math.sqrt(1 - fieller_g)
    low = plain.mean - widening * (plain.mean - plain.low)
    high = plain.mean + widening * (plain.high - plain.mean)
    return replace(plain, low=low, high=high)
