"""Bisection in one whole number, on a response that only falls or only rises."""

import math
from bisect import bisect_left
from collections.abc import Callable
from itertools import combinations

from simverdict.errors import InputError, whole
from simverdict.experiments.experiment import Experiment
from simverdict.procedures.exploring.goal_seek.question import Question
from simverdict.procedures.exploring.goal_seek.response import Response
from simverdict.procedures.exploring.goal_seek.search import Crossing, Failure, Search
from simverdict.stats.estimate import Doubt, Estimate, Trouble

OUT_OF_DOUBT = 3  # times the interval's reach: from so far off, no skew would carry a mean to the target


def bisection(lab: Experiment, question: Question) -> Search:
    ((name, (low, high)),) = question.bounds.items()
    (target,) = question.targets.values()
    values = range(whole(f"The least {name}", low), whole(f"The most {name}", high) + 1)
    response = Response(lab, question, values)
    searched = _observed_part(response, values)
    ending = _crossing(response, searched, values, target)
    unobserved = [range(values.start, searched.start), range(searched.stop, values.stop)]
    return Search(response.trials, ending, unobserved=[part for part in unobserved if part])


def _observed_part(response: Response, values: range) -> range:
    """Without the values at either end at which the output is hardly ever observed."""
    for inside in (0, len(values) - 1, len(values) // 2):
        if response.is_observed(values[inside]):
            break
    else:
        raise InputError(
            f"{response.output} was hardly ever observed at {response.name} = {values[0]}, {values[inside]} "
            f"or {values[-1]}. Run for longer, narrow the bounds, or choose an output that always exists."
        )
    start, stop = 0, len(values)
    if not response.is_observed(values[0]):
        start = bisect_left(values, True, hi=inside, key=response.is_observed)
    if not response.is_observed(values[-1]):
        stop = bisect_left(values, True, lo=inside, key=lambda value: not response.is_observed(value))
    return values[start:stop]


def _crossing(response: Response, searched: range, values: range, target: float) -> Crossing | Failure:
    first, last = response.at(searched[0]), response.at(searched[-1])
    if abs(last.mean - first.mean) <= (_reach(first, last.mean) + _reach(last, first.mean)) / 2:
        return Failure.FLAT
    rising = last.mean > first.mean
    level = target if rising else -target

    def upward(value: int) -> Estimate:
        """The response, turned over if it falls."""
        return response.at(value) if rising else -response.at(value)

    least = _least(searched, lambda value: upward(value).mean >= level)
    tried = [upward(value) for value in sorted(response.observed)]
    if any(earlier.low > later.high for earlier, later in combinations(tried, 2)):
        return Failure.NOT_MONOTONE
    if least == math.inf:
        return Failure.OUT_OF_REACH
    possibly = min(_least(searched, lambda value: upward(value).high >= level), least)
    surely = max(_least(searched, lambda value: upward(value).low >= level), least)
    deciding = [value for value in response.observed if value in (possibly - 1, least, surely)]
    doubts = [doubt for value in sorted(deciding) for doubt in _bearing(response.at(value), target)]
    lowest = values[0] if possibly == searched[0] else possibly  # nothing is known below what was searched
    return Crossing(least, lowest, surely, rising, doubts)


def _least(values: range, meets: Callable[[int], bool]) -> float:
    """The first value that meets the condition, or infinity if none does."""
    place = bisect_left(values, True, key=meets)
    return values[place] if place < len(values) else math.inf


def _reach(estimate: Estimate, towards: float) -> float:
    return estimate.high - estimate.mean if towards > estimate.mean else estimate.mean - estimate.low


def _bearing(estimate: Estimate, target: float) -> list[Doubt]:
    """The doubts that could put the mean on the other side of the target."""
    is_near = abs(target - estimate.mean) <= OUT_OF_DOUBT * _reach(estimate, target)
    return [
        doubt for doubt in estimate._doubts if is_near or doubt.trouble not in (Trouble.SKEWED, Trouble.FEW)
    ]
