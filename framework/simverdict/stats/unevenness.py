"""How far the observations of rival designs are from normal, and what that asks of a selection among them.

A design that has not yet had its rare bad runs has both a low mean and a small spread, so it looks like a
sure winner. Its own sample may hide that; those of its rivals seldom all do.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.stats.intervals import is_binary, skew_of_mean

COCHRAN = 25  # observations for each unit of squared skewness, for a mean to be nearly normal
# The chance that normal values look skewed. The tails that mislead are the leader's bad one and a rival's
# good one. The others only hint at those, and must show more clearly. Many rivals share their chances.
LEADERS_TAIL, RIVALS_TAIL, OTHER_TAIL = 0.08, 0.025, 0.005
RIVALS_UNSHARED = 2
LEAST_JUDGED = 10  # observations; fewer cannot show a shape
HARMLESS = 20  # a shape that needs no more observations than this is as good as normal
TIE_BELIEVED = 160  # observations in which two designs gave the same, and never a value twice
ROUNDING = 1e-12


class Unevenness(NamedTuple):
    """For each design, against the leader.

    `needed` observations make the mean of their differences nearly normal; it is 0 if those look normal.
    `reach` is how far from the rest a difference may lie, by what has been seen.
    """

    needed: Array
    reach: Array


class _Thresholds(NamedTuple):
    """The normal scores from which a skewness to each side counts as shown."""

    left: float
    right: float

    @classmethod
    def of(cls, left_chance: float, right_chance: float) -> Self:
        from scipy.special import ndtri

        return cls(-float(ndtri(left_chance)), -float(ndtri(right_chance)))


def unevenness(values: Sequence[Array], leader: int) -> Unevenness:
    """Smaller is better. The leader's own entry is for its values, and has no reach."""
    own, is_share = values[leader], all(is_binary(np.abs(x)) for x in values)
    sharing = max((len(values) - 1) / RIVALS_UNSHARED, 1)
    shown = _Thresholds.of(RIVALS_TAIL / sharing, OTHER_TAIL / sharing)
    needed, reach = np.zeros((2, len(values)))
    for design, rival in enumerate(values):
        if design == leader:
            needed[design] = _for_skew(own, _Thresholds.of(OTHER_TAIL, LEADERS_TAIL))
        else:
            of_pair, reach[design] = _pair(rival[: len(own)], own[: len(rival)], shown, is_share)
            needed[design] = max(of_pair, _for_skew(rival, shown))
    return Unevenness(needed, reach)


def _pair(a: Array, b: Array, shown: _Thresholds, is_share: bool) -> tuple[float, float]:
    """Where two designs mostly differ by the same, their next difference may be as large as their values."""
    gaps, n = np.sort(a - b), len(a)
    spread = float(gaps[-1] - gaps[0])
    rounding = ROUNDING * max(np.abs(a).max(), np.abs(b).max())
    unusual = np.count_nonzero(np.abs(gaps - gaps[n // 2]) > rounding)
    if unusual >= n // 2:
        return (LEAST_JUDGED if n < LEAST_JUDGED else _for_skew(gaps, shown)), spread
    reach = max(spread, float(np.ptp(a)), float(np.ptp(b)), float(is_share))
    if unusual:
        return max(COCHRAN * n / unusual, _for_skew(gaps, shown)), reach
    if len(np.unique(a)) < n:  # values that repeat can agree by chance
        return (math.inf if reach else 0.0), reach
    is_tie = abs(gaps[0]) <= rounding
    return (TIE_BELIEVED, reach) if is_tie and n < TIE_BELIEVED else (0.0, 0.0)


def _for_skew(x: Array, shown: _Thresholds) -> float:
    """By Cochran's rule, if skewness is `shown`. A standard error is added, as samples understate it."""
    n, mean, spread = len(x), x.mean(), np.ptp(x)
    if n < LEAST_JUDGED or spread <= ROUNDING * abs(mean):
        return 0.0
    skewness = skew_of_mean(x) * math.sqrt(n)
    error = math.sqrt(6 * (n - 2) / ((n + 1) * (n + 3)))
    if -shown.left < _normal_score(skewness / error, n) < shown.right:
        return 0.0
    needed = COCHRAN * (abs(skewness) + error) ** 2
    return needed if needed > HARMLESS else 0.0


def _normal_score(errors: float, n: int) -> float:
    """D'Agostino's (1970), for a skewness of so many standard errors, which has long tails of its own."""
    kurtosis = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    stretch = math.sqrt(2 * (kurtosis - 1)) - 1
    return math.asinh(errors * math.sqrt((stretch - 1) / 2)) / math.sqrt(math.log(stretch) / 2)
