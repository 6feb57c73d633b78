"""Ranking and selection. Smaller is better, and observation r of every design may share its randomness."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import t_quantile
from simverdict.stats.unevenness import unevenness

Counts = NDArray[np.int_]
SMALL_SAMPLE = 40  # observations, at which extreme values are taken to reach twice as far as they have


class Ledger:
    """The observations so far. `draw([(design, replications), ...])` gives an array for each request.

    A rule chooses among the designs `in_play`.
    """

    def __init__(
        self, draw: Callable[[list[tuple[int, range]]], Sequence[Array]], designs: int, budget: int
    ) -> None:
        self._draw, self.budget = draw, budget
        self.values: list[Array] = [np.empty(0)] * designs
        self.counts = np.zeros(designs, dtype=int)
        self.in_play = np.arange(designs)

    @property
    def left(self) -> int:
        return self.budget - int(self.counts.sum())

    def affordable(self, designs: Counts, count: int) -> int:
        """That number of observations for each of these designs, or as many as the budget allows."""
        counts = self.counts[designs]
        is_covered = np.maximum(count - counts, 0).sum() <= self.left
        return count if is_covered else int(counts.min()) + self.left // len(designs)

    def fill(self, designs: ArrayLike, counts: ArrayLike) -> None:
        """Bring these designs up to these numbers of observations."""
        designs, counts = np.broadcast_arrays(designs, counts)
        wanted = zip(designs.tolist(), counts.tolist(), strict=True)
        requests = [(i, range(self.counts[i], n)) for i, n in wanted if n > self.counts[i]]
        if not requests:
            return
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
        return int(self.in_play[np.argmin(gaps[self.in_play])])


class Choice(NamedTuple):
    """`contenders` have not been ruled out; `complete` is False if the budget ended the procedure.

    `is_sound` is False if the outputs were too uneven for the first stage, and that could not grow.
    """

    best: int
    contenders: list[int]
    complete: bool
    is_sound: bool = True


class Scrutiny(NamedTuple):
    """Of the differences from one design, without trust in their being normal.

    `needed` is the first stage that the designs close to it call for. `reach` is the size of the extreme
    differences that each margin allows for, and `surely_behind_by` each design's gap less that margin.
    """

    needed: float
    reach: Array
    surely_behind_by: Array


Rule = Callable[[Ledger, int, float, float], Choice]


def choose(
    rule: Rule, ledger: Ledger, first: int, most: int, indifference: float, confidence: float
) -> tuple[Choice, int]:
    """Play a rule for normal outputs, with a first stage that doubles up to `most` while they are too uneven.

    The choice stands if the first stage was large enough for the shape of all that was seen, or if it holds
    by margins that allow for that shape. Else those clearly beaten leave, and the rule is played again on
    the same observations and more. This gives the last choice, and its first stage.
    """
    while True:
        choice = rule(ledger, first, indifference, confidence)
        if not choice.complete:
            return choice, first
        needed, _, surely_behind_by = scrutinize(ledger, choice.best, confidence)
        if first >= needed or (surely_behind_by >= -indifference).all():
            return choice, first
        close = np.flatnonzero(surely_behind_by <= 0)
        larger = ledger.affordable(close, min(2 * first, most))
        if larger <= first:
            contenders = sorted({choice.best, *against_the_best(ledger, confidence)[1]})
            return choice._replace(contenders=contenders, is_sound=False), first
        ledger.in_play, first = close, larger


def scrutinize(ledger: Ledger, best: int, confidence: float) -> Scrutiny:
    """What one close design has shown of extreme values, any other may have in store."""
    gaps, variances = ledger.against(best)
    counts = np.minimum(ledger.counts, ledger.counts[best])
    risk = _risk(ledger, confidence)
    t = np.array([t_quantile(1 - risk, count - 1) for count in counts.tolist()])
    if_normal = gaps - t * np.sqrt(variances / counts)
    needed, reach = unevenness(ledger.values, best)
    is_close = if_normal <= _allowance(reach, counts, risk)
    most_needed = float(needed[is_close].max())
    reach = np.maximum(reach, reach[is_close].max()) if most_needed else np.where(needed, reach, 0)
    reach[best] = 0
    return Scrutiny(most_needed, reach, if_normal - _allowance(reach, counts, risk))


def _risk(ledger: Ledger, confidence: float) -> float:
    """Bonferroni's share, for each of the best design's rivals."""
    return (1 - confidence) / (len(ledger.counts) - 1)


def _allowance(reach: Array, counts: Counts | int, risk: float) -> Array:
    """What extreme values may add to a mean: −ln(risk) of them can be due, and yet none have come.

    A small sample has not seen how far they reach.
    """
    return -math.log(risk) * reach / counts * (1 + SMALL_SAMPLE / counts)


def difference_variances(a: Array, b: Array) -> Array:
    """The sample variance of a[i] − b[j], for every pair of rows."""
    a, b = (x - x.mean(axis=1, keepdims=True) for x in (a, b))
    apart = (a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1)
    together = apart - 2 * a @ b.T
    return np.where(together > 1e-12 * apart, together, 0) / (a.shape[1] - 1)


def _first_stage(ledger: Ledger, first: int) -> tuple[Counts, Array]:
    designs = ledger.in_play
    ledger.fill(designs, first)
    x = ledger.matrix(designs, first)
    return designs, difference_variances(x, x)


def kim_nelson(ledger: Ledger, first: int, indifference: float, confidence: float) -> Choice:
    """Kim and Nelson's fully sequential procedure, with c = 1.

    It looks after each twentieth more, not after each replication. That keeps the guarantee, which is
    proved for a path watched without a break, and it gives workers something to share.
    """
    alive, variances = _first_stage(ledger, first)
    eta = ((2 * _risk(ledger, confidence)) ** (-2 / (first - 1)) - 1) / 2
    reach = eta * (first - 1) * variances / indifference
    count = first
    while True:
        sums = np.array([ledger.values[i][:count].sum() for i in alive])
        allowance = np.maximum(reach - indifference * count / 2, 0)
        stays = (sums[:, None] - sums <= allowance).all(axis=1)
        alive, sums, reach = alive[stays], sums[stays], reach[np.ix_(stays, stays)]
        complete = not allowance[np.ix_(stays, stays)].any()  # one is left, or only exact ties
        further = ledger.affordable(alive, count + max(count // 20, 1))
        if complete or further <= count:
            return Choice(int(alive[np.argmin(sums)]), alive.tolist(), complete)
        count = further
        ledger.fill(alive, count)


def two_stage(ledger: Ledger, first: int, indifference: float, confidence: float) -> Choice:
    """The two-stage Bonferroni procedure: the largest variance of a difference sets the size of all."""
    designs, variances = _first_stage(ledger, first)
    t = t_quantile(1 - _risk(ledger, confidence), first - 1)
    needed = max(first, math.ceil(t * t * variances.max() / indifference**2))
    ledger.fill(designs, ledger.affordable(designs, needed))
    best = ledger.leader()
    complete = bool(ledger.counts[designs].min() >= needed)
    contenders = [best] if complete else against_the_best(ledger, confidence)[1]
    return Choice(best, contenders, complete)


def subset(ledger: Ledger, first: int, indifference: float, confidence: float) -> Choice:
    """Screening: after one stage, keep each design that no other clearly beats."""
    ledger.fill(ledger.in_play, first)
    return Choice(ledger.leader(), against_the_best(ledger, confidence)[1], True)


def ocba(ledger: Ledger, first: int, indifference: float, confidence: float) -> Choice:
    """Chen's optimal computing budget allocation, on paired differences from the leader.

    A design's share is variance / gap², and the leader, with which all are paired, has the largest. Uneven
    differences count as if one more were extreme, so that a design is not starved for having been calm.
    """
    designs = np.arange(len(ledger.counts))
    ledger.fill(designs, first)
    while ledger.left > 1:
        best = ledger.leader()
        gaps, variances = ledger.against(best)
        variances += scrutinize(ledger, best, confidence).reach ** 2 / ledger.counts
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

    Each pair is compared over the replications that both have, with Bonferroni's one-sided t, and
    an allowance for extreme values if the outputs are uneven.
    """
    leader = ledger.leader()
    reach = scrutinize(ledger, leader, confidence).reach
    gaps, margins = _pairwise_gaps(ledger, reach, _risk(ledger, confidence))
    np.fill_diagonal(gaps, -np.inf)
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


def _pairwise_gaps(ledger: Ledger, reach: Array, risk: float) -> tuple[Array, Array]:
    """The mean of design i less that of design j, and its one-sided margin."""
    counts, size = ledger.counts, len(ledger.counts)
    gaps, margins = np.zeros((size, size)), np.zeros((size, size))
    for count in np.unique(counts).tolist():
        rows, columns = np.flatnonzero(counts == count), np.flatnonzero(counts >= count)
        a, b = ledger.matrix(rows, count), ledger.matrix(columns, count)
        gap = a.mean(axis=1)[:, None] - b.mean(axis=1)
        margin = t_quantile(1 - risk, count - 1) * np.sqrt(difference_variances(a, b) / count)
        margin += _allowance(np.maximum.outer(reach[rows], reach[columns]), count, risk)
        block, mirror = np.ix_(rows, columns), np.ix_(columns, rows)
        gaps[block], margins[block] = gap, margin
        gaps[mirror], margins[mirror] = -gap.T, margin.T
    return gaps, margins


METHODS: dict[str, Rule] = {"kn": kim_nelson, "two-stage": two_stage, "ocba": ocba, "subset": subset}
