"""Ranking and selection. Smaller is better, and observation r of every design may share its randomness."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import t_quantile

Counts = NDArray[np.int_]


class Ledger:
    """The observations so far. `draw([(design, replications), ...])` gives an array for each request."""

    def __init__(
        self, draw: Callable[[list[tuple[int, range]]], Sequence[Array]], designs: int, budget: int
    ) -> None:
        self._draw, self.budget = draw, budget
        self.values: list[Array] = [np.empty(0)] * designs
        self.counts = np.zeros(designs, dtype=int)

    @property
    def left(self) -> int:
        return self.budget - int(self.counts.sum())

    def fill(self, designs: ArrayLike, counts: ArrayLike) -> None:
        """Bring these designs up to these numbers of observations."""
        designs, counts = np.broadcast_arrays(designs, counts)
        wanted = zip(designs.tolist(), counts.tolist(), strict=True)
        requests = [(i, range(self.counts[i], n)) for i, n in wanted if n > self.counts[i]]
        for (i, replications), values in zip(requests, self._draw(requests), strict=True):
            self.values[i] = np.concatenate([self.values[i], values])
            self.counts[i] = replications.stop

    def matrix(self, designs: Counts, count: int) -> Array:
        return np.array([self.values[i][:count] for i in designs])

    def against(self, design: int) -> tuple[Array, Array]:
        """The mean and variance of each design's differences from this one, over the replications of both."""
        own = self.values[design]
        differences = [x[: len(own)] - own[: len(x)] for x in self.values]
        return np.array([d.mean() for d in differences]), np.array([d.var(ddof=1) for d in differences])

    def leader(self) -> int:
        """The best against the design with the most replications, so that like is compared with like."""
        gaps, _ = self.against(int(np.argmax(self.counts)))
        return int(np.argmin(gaps))


class Choice(NamedTuple):
    """`contenders` have not been ruled out; `complete` is False if the budget ended the procedure."""

    best: int
    contenders: list[int]
    complete: bool


def difference_variances(a: Array, b: Array) -> Array:
    """The sample variance of a[i] − b[j], for every pair of rows."""
    a, b = (x - x.mean(axis=1, keepdims=True) for x in (a, b))
    apart = (a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1)
    together = apart - 2 * a @ b.T
    return np.where(together > 1e-12 * apart, together, 0) / (a.shape[1] - 1)


def _first_stage(ledger: Ledger, first: int) -> tuple[Counts, Array]:
    designs = np.arange(len(ledger.counts))
    ledger.fill(designs, first)
    x = ledger.matrix(designs, first)
    return designs, difference_variances(x, x)


def kim_nelson(ledger: Ledger, first: int, indifference: float, confidence: float) -> Choice:
    """Kim and Nelson's fully sequential procedure, with c = 1.

    It looks after each twentieth more, not after each replication. That keeps the guarantee, which is
    proved for a path watched without a break, and it gives workers something to share.
    """
    alive, variances = _first_stage(ledger, first)
    eta = ((2 * (1 - confidence) / (len(alive) - 1)) ** (-2 / (first - 1)) - 1) / 2
    reach = eta * (first - 1) * variances / indifference
    count = first
    while True:
        sums = np.array([ledger.values[i].sum() for i in alive])
        allowance = np.maximum(reach - indifference * count / 2, 0)
        stays = (sums[:, None] - sums <= allowance).all(axis=1)
        alive, sums, reach = alive[stays], sums[stays], reach[np.ix_(stays, stays)]
        complete = not allowance[np.ix_(stays, stays)].any()  # one is left, or only exact ties
        step = min(max(count // 20, 1), ledger.left // len(alive))
        if complete or not step:
            return Choice(int(alive[np.argmin(sums)]), alive.tolist(), complete)
        count += step
        ledger.fill(alive, count)


def two_stage(ledger: Ledger, first: int, indifference: float, confidence: float) -> Choice:
    """The two-stage Bonferroni procedure: the largest variance of a difference sets the size of all."""
    designs, variances = _first_stage(ledger, first)
    t = t_quantile(1 - (1 - confidence) / (len(designs) - 1), first - 1)
    needed = max(first, math.ceil(t * t * variances.max() / indifference**2))
    ledger.fill(designs, min(needed, ledger.budget // len(designs)))
    best = ledger.leader()
    complete = bool(ledger.counts[0] == needed)
    contenders = [best] if complete else against_the_best(ledger, confidence)[1]
    return Choice(best, contenders, complete)


def subset(ledger: Ledger, first: int, indifference: float, confidence: float) -> Choice:
    """Screening: after one stage, keep each design that no other clearly beats."""
    ledger.fill(np.arange(len(ledger.counts)), first)
    return Choice(ledger.leader(), against_the_best(ledger, confidence)[1], True)


def ocba(ledger: Ledger, first: int, indifference: float, confidence: float) -> Choice:
    """Chen's optimal computing budget allocation, on paired differences from the leader.

    A design's share is variance / gap², and the leader, with which all are paired, has the largest.
    """
    designs = np.arange(len(ledger.counts))
    ledger.fill(designs, first)
    while ledger.left > 1:
        best = ledger.leader()
        gaps, variances = ledger.against(best)
        # A gap is not believed to be smaller than a part of its own standard error.
        least_squared_gaps = variances / ledger.counts / 4 + 1e-300
        squared_gaps = np.maximum(np.maximum(gaps, indifference) ** 2, least_squared_gaps)
        shares = variances / squared_gaps
        if not shares.any():
            break
        shares[best] = shares.max()
        counts = ledger.counts.copy()
        step = min(ledger.left, max(int(counts.sum()) // 10, 4))
        for _ in range(step):
            furthest_behind = best if counts[best] < counts.max() else np.argmax(shares / counts)
            counts[furthest_behind] += 1
        ledger.fill(designs, counts)
    return Choice(ledger.leader(), against_the_best(ledger, confidence)[1], True)


def against_the_best(ledger: Ledger, confidence: float) -> tuple[list[Estimate], list[int]]:
    """Hsu's intervals for each design less the best of the others, which hold together; and who may be best.

    Each pair is compared over the replications that both have, with Bonferroni's one-sided t.
    """
    gaps, margins = _pairwise_gaps(ledger, confidence)
    np.fill_diagonal(gaps, -np.inf)
    leader = ledger.leader()
    surely_behind_by = (gaps - margins).max(axis=1)
    possible = surely_behind_by <= 0
    possible[leader] = True
    lows = np.minimum(surely_behind_by, 0)
    highs = (gaps + margins)[:, possible].max(axis=1, initial=0)
    means = gaps[:, leader].copy()
    means[leader] = gaps[leader].max()
    means = np.clip(means, lows, highs)
    rows = zip(means.tolist(), lows.tolist(), highs.tolist(), ledger.counts.tolist(), strict=True)
    estimates = [Estimate(mean, low, high, confidence, n) for mean, low, high, n in rows]
    return estimates, np.flatnonzero(possible).tolist()


def _pairwise_gaps(ledger: Ledger, confidence: float) -> tuple[Array, Array]:
    """The mean of design i less that of design j, and its one-sided margin."""
    counts, size = ledger.counts, len(ledger.counts)
    gaps, margins = np.zeros((size, size)), np.zeros((size, size))
    for count in np.unique(counts).tolist():
        rows, columns = np.flatnonzero(counts == count), np.flatnonzero(counts >= count)
        a, b = ledger.matrix(rows, count), ledger.matrix(columns, count)
        t = t_quantile(1 - (1 - confidence) / (size - 1), count - 1)
        gap = a.mean(axis=1)[:, None] - b.mean(axis=1)
        margin = t * np.sqrt(difference_variances(a, b) / count)
        block, mirror = np.ix_(rows, columns), np.ix_(columns, rows)
        gaps[block], margins[block] = gap, margin
        gaps[mirror], margins[mirror] = -gap.T, margin.T
    return gaps, margins


METHODS = {"kn": kim_nelson, "two-stage": two_stage, "ocba": ocba, "subset": subset}
