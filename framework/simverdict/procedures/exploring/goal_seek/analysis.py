"""From the ending of a search to an interval for each parameter."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from simverdict.procedures.exploring.goal_seek.interval import MOST_STRETCH, root_intervals
from simverdict.procedures.exploring.goal_seek.question import Question
from simverdict.procedures.exploring.goal_seek.search import Crossing, Ending, Failure, Root, Search, Trial
from simverdict.stats.estimate import Estimate


@dataclass(frozen=True)
class Findings:
    estimates: dict[str, Estimate]
    ending: Ending
    trials: Sequence[Trial]
    closest: Trial
    method: str | None
    unobserved: Sequence[range]

    @property
    def converged(self) -> bool:
        return not isinstance(self.ending, Failure)

    @property
    def flattens(self) -> bool:
        """Whether the response leaves its tangent so soon that the interval could not follow it."""
        return isinstance(self.ending, Root) and max(self.ending.stretches) > MOST_STRETCH

    @property
    def answer(self) -> Mapping[str, float]:
        """The point tried on whose runs the result rests."""
        if isinstance(self.ending, Crossing):
            return dict.fromkeys(self.estimates, self.ending.least)
        return self.trials[-1].point if self.converged else self.closest.point


def analyse(question: Question, search: Search, confidence: float) -> Findings:
    closest = min(search.trials, key=lambda trial: _miss(question, trial))
    intervals = _intervals(question, search.ending, closest, confidence)
    estimates = dict(zip(question.bounds, intervals, strict=True))
    return Findings(estimates, search.ending, search.trials, closest, search.method, search.unobserved)


def _miss(question: Question, trial: Trial) -> float:
    return sum(abs(trial.means[output] - target) for output, target in question.targets.items())


def _intervals(question: Question, ending: Ending, closest: Trial, confidence: float) -> list[Estimate]:
    """One for each parameter. With no answer, it is the point that came closest, and unbounded."""
    n = question.n
    match ending:
        case Root():
            return root_intervals(question, ending, confidence)
        case Crossing():
            doubts = tuple(ending.doubts)
            return [Estimate(ending.least, ending.possibly, ending.surely, confidence, n, _doubts=doubts)]
        case Failure():
            return [Estimate(value, -math.inf, math.inf, confidence, n) for value in closest.point.values()]
