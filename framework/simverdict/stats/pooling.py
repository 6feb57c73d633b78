"""Means and quantiles over the observations of many runs, in which the run stays the independent unit."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simverdict.stats.estimate import Array, Estimate

KNOTS = 128  # the most values that are kept of one run
TURN = np.linspace(0, 2 * np.pi, 360, endpoint=False)


def pseudo_values(means: Array, counts: Array) -> Array:
    """One value a run, whose mean is the ratio estimate and whose spread is the jackknife's (Tukey 1958).

    A run with no observation has a count of 0. At least two must have some.
    """
    if np.ptp(counts) == 0:
        return means
    seen = means[counts > 0]
    if np.ptp(seen) == 0:  # summing would add rounding error to a constant
        return np.full(len(means), seen[0])
    totals = np.where(counts > 0, means, 0.0) * counts
    ratio = totals.sum() / counts.sum()
    influence = (len(counts) - 1) * (totals - ratio * counts) / (counts.sum() - counts)
    return ratio + influence - influence.mean()


def stretched(estimate: Estimate, most: float) -> Estimate:
    """With the margin away from 0 taken on a logarithmic scale, but at `most` so many times as long.

    Runs that lack the busiest days lack both the most observations and the largest, so they err by a factor.
    """
    if estimate.mean < 0:
        return -stretched(-estimate, most)
    margin = estimate.high - estimate.mean
    if not margin or not estimate.mean:
        return estimate
    relative = min(margin / estimate.mean, most)
    return replace(estimate, high=estimate.mean + margin * min(math.expm1(relative) / relative, most))


def angle_between(a: Array, b: Array) -> float:
    """The angle whose cosine is their correlation. It is exactly 0 if they are equal."""
    if not (np.ptp(a) and np.ptp(b)):
        return math.pi / 2
    first, second = ((x - x.mean()) / x.std() for x in (a, b))
    return 2 * math.atan2(np.linalg.norm(first - second), np.linalg.norm(first + second))


def combined(a: Estimate, b: Estimate, angle: float) -> Estimate:
    """a − b, from their own lopsided intervals and the `angle_between` their errors.

    Two standardized errors lie within an ellipse, and each moves its estimate by that share of the way to its
    own limit. The limits are the extremes along the ellipse. With even intervals, that is the usual interval.
    """

    def moved(estimate: Estimate, error: Array) -> Array:
        return np.interp(error, [-1, 0, 1], [estimate.low, estimate.mean, estimate.high])

    gaps, mean = moved(a, np.cos(TURN)) - moved(b, np.cos(TURN + angle)), a.mean - b.mean
    low, high = min(float(gaps.min()), mean), max(float(gaps.max()), mean)
    return Estimate(mean, low, high, a.confidence, min(a.n, b.n))


def knot_ranks(count: int) -> Array:
    """Which of `count` sorted values are kept, from 0: all if they fit, and else more towards both ends."""
    if count <= KNOTS:
        return np.arange(count, dtype=float)
    places = np.arange(KNOTS)
    return places + np.round((count - KNOTS) * np.sin(places / (KNOTS - 1) * np.pi / 2) ** 2)


@dataclass(frozen=True)
class Mixture:
    """The observations of all runs. Row i of `knots` has those of run i at its `knot_ranks`, and then NaN.

    The values that were not kept are taken to lie evenly between their neighbours.
    """

    knots: Array
    counts: Array

    @cached_property
    def _ranks(self) -> Array:
        sizes, size_of_run = np.unique(self.counts.astype(int), return_inverse=True)
        ranks = np.zeros((len(sizes), self.knots.shape[1]))
        for row, size in zip(ranks, sizes, strict=True):
            row[:size] = knot_ranks(size)
        return ranks[size_of_run]

    @cached_property
    def _sorted(self) -> Array:
        return np.unique(self.knots[~np.isnan(self.knots)])

    @cached_property
    def is_whole(self) -> bool:
        return not (self._sorted % 1).any()

    def at_most(self, x: float) -> Array:
        """How many of each run's observations are no more than x."""
        passed = (self.knots <= x).sum(axis=1)
        found = np.where(passed > 0, self.counts, 0.0)
        runs = np.flatnonzero((passed > 0) & (passed < np.minimum(self.counts, KNOTS)))
        before, after = (runs, passed[runs] - 1), (runs, passed[runs])
        way = (x - self.knots[before]) / (self.knots[after] - self.knots[before])
        left_out = self._ranks[after] - self._ranks[before] - 1
        found[runs] = self._ranks[before] + 1 + way * left_out
        return found

    def quantile(self, q: float) -> float:
        """The least value that a share q of all observations do not exceed."""
        values, wanted = self._sorted, min(q, 1.0) * self.counts.sum() * (1 - 1e-12)
        place = bisect_left(values, wanted, key=lambda x: self.at_most(x).sum())
        if place == 0:
            return float(values[0])
        low, high = values[place - 1], values[place]
        reached = [self.at_most(x).sum() for x in (low, np.nextafter(high, low))]
        found = high if reached[1] <= wanted else np.interp(wanted, reached, [low, high])
        return float(np.round(found) if self.is_whole else found)
