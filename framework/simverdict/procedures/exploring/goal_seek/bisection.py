"""Bisection in one whole number, on a response that only falls or only rises."""

import math
from bisect import bisect_left
from collections.abc import Callable
from itertools import combinations

from simverdict.errors import whole
from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import observed
from simverdict.experiments.experiment import Experiment
from simverdict.procedures.exploring.goal_seek.question import Question
from simverdict.procedures.exploring.goal_seek.search import Crossing, Failure, Search, Trial
from simverdict.stats.estimate import Estimate
from simverdict.stats.intervals import skew_adjusted_interval


class _Response:
    """The mean output at each value of the parameter, simulated when it is first asked for."""

    def __init__(self, lab: Experiment, question: Question) -> None:
        self._lab = lab
        self._question = question
        (self._name,) = question.bounds
        (self._output,) = question.targets
        self.samples: dict[float, Samples] = {}
        self.estimates: dict[int, Estimate] = {}

    def at(self, value: int) -> Estimate:
        if value not in self.estimates:
            self._simulate(value)
        return self.estimates[value]

    def _simulate(self, value: int) -> None:
        job = self._lab.job(self._question.design(**{self._name: value}))
        (samples,) = self._lab.run([(job, range(self._question.n))], [self._output])
        values = observed(samples[self._output], f"{self._output} at {self._name} = {value}")
        self.samples[value] = samples
        self.estimates[value] = skew_adjusted_interval(values, self._lab.confidence)

    @property
    def trials(self) -> list[Trial]:
        return [
            Trial({self._name: value}, {self._output: estimate.mean}, half_width=estimate.half_width)
            for value, estimate in self.estimates.items()
        ]


def bisection(lab: Experiment, question: Question) -> Search:
    ((name, (low, high)),) = question.bounds.items()
    (target,) = question.targets.values()
    values = range(whole(f"The least {name}", low), whole(f"The most {name}", high) + 1)
    response = _Response(lab, question)
    ending = _crossing(response, values, target)
    return Search(response.trials, ending)


def _crossing(response: _Response, values: range, target: float) -> Crossing | Failure:
    first, last = response.at(values[0]), response.at(values[-1])
    if abs(last.mean - first.mean) <= (first.half_width + last.half_width) / 2:
        return Failure.FLAT
    rising = last.mean > first.mean
    level = target if rising else -target

    def upward(value: int) -> Estimate:
        """The response, turned over if it falls."""
        return response.at(value) if rising else -response.at(value)

    least = _least(values, lambda value: upward(value).mean >= level)
    tried = [upward(value) for value in sorted(response.estimates)]
    if any(earlier.low > later.high for earlier, later in combinations(tried, 2)):
        return Failure.NOT_MONOTONE
    if least == math.inf:
        return Failure.OUT_OF_REACH
    possibly = _least(values, lambda value: upward(value).high >= level)
    surely = _least(values, lambda value: upward(value).low >= level)
    return Crossing(least, possibly, surely, rising, response.samples[least])


def _least(values: range, meets: Callable[[int], bool]) -> float:
    """The first value that meets the condition, or infinity if none does."""
    place = bisect_left(values, True, key=meets)
    return values[place] if place < len(values) else math.inf
