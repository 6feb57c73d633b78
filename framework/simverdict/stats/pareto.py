"""The Pareto front of noisy means, on common random numbers. Smaller is better in every objective.

A design is ruled out when a rival is surely no worse in every objective, and better in one. That is wrong
only if one particular bound fails, so the risk is shared among the ordered pairs, and not the objectives.
A design is sure when each rival that is left is surely worse in some objective. That is wrong only if a bound
against one particular rival fails, so the risk is shared among designs and objectives, and not the pairs.
Each of the two claims gets half of the risk, and each look an equal part of that.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simverdict.stats.estimate import Array

Flags = NDArray[np.bool_]
Counts = NDArray[np.int64]
Draw = Callable[[list[tuple[int, range]]], list[Array]]
"""For each design and its replications, the values by replication and objective."""

FIRST_STAGE, FIRST_PART, GROWTH = 20, 8, 1.5  # the first stage is at least an eighth of an equal share
UNSEEN = 2  # further values like the most extreme, for which every bound leaves room
ROUNDING = 1e-12
CONVINCING, HOPE, LEAST_LEAD = 4.5, 1.0, 0.3  # standard errors; they steer the budget, and decide nothing


@dataclass(frozen=True)
class Places:
    """By design. `beaten_by` is the rival that rules it out, and `tied_with` one that is surely no worse
    except where the two have never differed; both are -1 if there is none.

    `threatens[i, j]` says that i may yet prove to dominate j. `lead[i, j]` is by how many standard errors
    i is ahead of j in the objective where it does worst.
    """

    beaten_by: Counts
    tied_with: Counts
    sure: Flags
    threatens: Flags
    lead: Array

    @property
    def front(self) -> Flags:
        return self.beaten_by < 0

    @property
    def undecided(self) -> Flags:
        return self.front & ~self.sure


@dataclass(frozen=True)
class _Gaps:
    """Of i less j, at [i, j, objective]. `skew` is that of the mean, and `room` is for values yet unseen."""

    mean: Array
    error: Array
    skew: Array
    df: Array
    room: Array

    def upper(self, risk: float) -> Array:
        """Student's bound, lengthened by Johnson's term (1978) where the skew is on its side."""
        from scipy.special import stdtrit

        quantiles = -stdtrit(degrees := np.unique(self.df), risk)
        t = quantiles[np.searchsorted(degrees, self.df)]
        reach = t + np.maximum(self.skew, 0) * (2 * t * t + 1) / 6
        return np.asarray(self.mean + reach * self.error + self.room)


def find_front(draw: Draw, designs: int, budget: int, confidence: float) -> tuple[Places, list[Array]]:
    """Spend the budget on the places that look cheapest to settle.

    A design's replications always number one of a few sizes, fixed after the first stage. So no pair is
    looked at more often than there are sizes, however the budget is steered.
    """
    share = budget // designs
    first = min(share, max(FIRST_STAGE, share // FIRST_PART))
    values = draw([(design, range(first)) for design in range(designs)])
    sizes = _sizes(first, budget - first * designs)
    if _alike_throughout(values).any():  # it may be a rare event, so look harder
        _extend(draw, values, np.full(designs, sizes[sizes <= max(share // 2, first)][-1]))
    while True:
        found = places(values, confidence, len(sizes))
        counts = np.array([len(x) for x in values])
        wanted = _next_counts(found, counts, sizes, budget)
        if np.array_equal(wanted, counts):
            return found, values
        _extend(draw, values, wanted)


def _sizes(first: int, left: int) -> Counts:
    """Up to what one pair could get."""
    sizes = [first]
    while (size := math.ceil(GROWTH * sizes[-1])) <= first + left // 2:
        sizes.append(size)
    return np.array(sizes)


def _extend(draw: Draw, values: list[Array], counts: Counts) -> None:
    wanted = [(i, range(len(x), counts[i])) for i, x in enumerate(values) if len(x) < counts[i]]
    for (design, _), more in zip(wanted, draw(wanted) if wanted else [], strict=True):
        values[design] = np.concatenate([values[design], more])


def _next_counts(found: Places, counts: Counts, sizes: Counts, budget: int) -> Counts:
    """One size up for the cheapest third of the undecided and their rivals, as far as the budget goes.

    A tie that an equal share of the budget has not broken gets no more.
    """
    is_stuck = (found.tied_with >= 0) & (np.minimum(counts, counts[found.tied_with]) >= budget // len(counts))
    plans = {int(j): _plan(found, counts, int(j)) for j in np.flatnonzero(found.undecided & ~is_stuck)}
    wanted, served = counts, 0
    for design in sorted(plans, key=lambda j: plans[j][0]):
        rivals = plans[design][1]
        least = min(counts[design], counts[rivals].min())
        if least == sizes[-1]:
            continue
        raised = wanted.copy()
        raised[[design, *rivals]] = np.maximum(wanted[[design, *rivals]], sizes[sizes > least][0])
        if raised.sum() <= budget:
            wanted, served = raised, served + 1
        if served >= len(plans) / 3:
            break
    return wanted


def _plan(found: Places, counts: Counts, design: int) -> tuple[float, Counts]:
    """The replications that may settle a design's place, and with which rivals.

    To be ruled out it needs only one of them. To be sure it needs all that threaten it.
    """
    rivals = np.flatnonzero(found.threatens[:, design])
    lead, shared = found.lead[rivals, design], np.minimum(counts[rivals], counts[design])

    def size_to_show(lead: Array) -> Array:
        return np.asarray(
            shared * np.maximum((CONVINCING / np.maximum(lead + HOPE, LEAST_LEAD)) ** 2, GROWTH)
        )

    to_lose, to_stand = size_to_show(lead), size_to_show(-lead)
    losing = np.maximum(to_lose - counts[rivals], 0) + np.maximum(to_lose - counts[design], 0)
    standing = np.maximum(to_stand - counts[rivals], 0).sum() + max(to_stand.max() - counts[design], 0)
    if losing.min() < standing:
        return float(losing.min()), rivals[[losing.argmin()]]
    return float(standing), rivals


def places(values: Sequence[Array], confidence: float, looks: int = 1) -> Places:
    """What one of so many looks shows. Each pair is judged on the replications that both have."""
    designs, objectives = len(values), values[0].shape[1]
    risk, gaps = (1 - confidence) / 2 / looks, _gaps(values)
    others = ~np.eye(designs, dtype=bool)

    upper = gaps.upper(risk / (designs * (designs - 1)))
    beats = np.asarray((upper <= 0).all(axis=2) & (upper < 0).any(axis=2))
    front = np.asarray(~beats.any(axis=0))

    is_better = (gaps.upper(risk / (designs * objectives)) < 0).any(axis=2)
    is_same = ((upper == 0) & (gaps.mean == 0)).all(axis=2)
    threatens = others & np.outer(front, front) & ~is_better.T & ~is_same

    never_differed = (gaps.mean == 0) & (gaps.error == 0)
    ties = threatens & ((upper <= 0) | never_differed).all(axis=2)
    beaten_by = _first(beats, preferred=front)
    return Places(beaten_by, _first(ties, front), front & ~threatens.any(axis=0), threatens, _leads(gaps))


def _first(relation: Flags, preferred: Flags) -> Counts:
    best = (relation * (1 + preferred[:, None])).argmax(axis=0)
    return np.where(relation.any(axis=0), best, -1)


def _leads(gaps: _Gaps) -> Array:
    spread = gaps.error + gaps.room / CONVINCING
    exact = np.where(gaps.mean <= 0, np.inf, -np.inf)
    return np.asarray(np.divide(-gaps.mean, spread, out=exact, where=spread > 0).min(axis=2))


def _gaps(values: Sequence[Array]) -> _Gaps:
    designs, objectives = len(values), values[0].shape[1]
    counts = np.array([len(x) for x in values])
    rounding = _rounding(values)
    mean, error, skew, df = np.zeros((4, designs, designs, objectives))
    for i, own in enumerate(values):
        rivals = [j for j in range(designs) if (counts[j], j) >= (counts[i], i)]
        differences = np.stack([own.T - values[j][: len(own)].T for j in rivals])
        differences[np.abs(differences) <= rounding[:, None]] = 0
        moments = _moments(differences)
        for table, sign, moment in zip((mean, error, skew, df), (-1, 1, -1, 1), moments, strict=True):
            table[i, rivals], table[rivals, i] = moment, sign * moment
    above, below = _extremes(values)
    room = UNSEEN * np.maximum(above[:, None], below) / np.minimum.outer(counts, counts)[:, :, None]
    return _Gaps(mean, error, skew, df, room)


def _moments(x: Array) -> tuple[Array, Array, Array, Array]:
    """Along the last axis: the mean, its error and skewness, and degrees of freedom by the kurtosis."""
    n, mean = x.shape[-1], x.mean(axis=-1)
    deviations = x - mean[..., None]
    length = np.sqrt((deviations * deviations).sum(axis=-1))
    scaled = deviations / np.where(length > 0, length, 1)[..., None]
    squares = scaled * scaled
    df = 2 / np.maximum((squares * squares).sum(axis=-1), 2 / (n - 1))
    return mean, length / math.sqrt(n * (n - 1)), (squares * scaled).sum(axis=-1), np.maximum(df.round(), 1)


def _rounding(values: Sequence[Array]) -> Array:
    return np.asarray(ROUNDING * np.abs(np.concatenate(values)).max(axis=0))


def _alike_throughout(values: Sequence[Array]) -> Flags:
    return np.asarray(np.ptp(np.concatenate(values), axis=0) <= _rounding(values))


def exact_objectives(values: Sequence[Array]) -> Flags:
    """Those that have varied within no design."""
    return np.asarray(np.max([np.ptp(x, axis=0) for x in values], axis=0) <= _rounding(values))


def _extremes(values: Sequence[Array]) -> tuple[Array, Array]:
    """How far above and below its mean a value of each design may lie.

    A design that has not varied is taken to be able to vary as much as any other.
    """
    above = np.array([x.max(axis=0) - x.mean(axis=0) for x in values])
    below = np.array([x.mean(axis=0) - x.min(axis=0) for x in values])
    is_still = above + below <= _rounding(values)
    widest = np.maximum(above, below).max(axis=0)
    widest[exact_objectives(values)] = 0
    return np.where(is_still, widest, above), np.where(is_still, widest, below)


def undominated(means: Array) -> Flags:
    """The front of values that are taken as exact, a row for each design."""
    gaps = means[:, None] - means
    return np.asarray(~((gaps <= 0).all(axis=2) & (gaps < 0).any(axis=2)).any(axis=0))


def most_promising(means: Array, count: int) -> list[int]:
    """Front after front; from the last that fits, the ends and then those furthest from the chosen."""
    span = np.ptp(means, axis=0)
    scaled = means / np.where(span > 0, span, 1)
    chosen: list[int] = []
    left = np.arange(len(means))
    while len(left) and len(chosen) < count:
        on_front = undominated(means[left])
        layer, left = left[on_front], left[~on_front]
        chosen += layer[_spread_out(scaled[layer], count - len(chosen))].tolist()
    return chosen


def _spread_out(points: Array, count: int) -> list[int]:
    chosen = list(dict.fromkeys(points.argmin(axis=0).tolist()))[:count]
    while len(chosen) < min(count, len(points)):
        distances = np.linalg.norm(points[:, None] - points[chosen], axis=2).min(axis=1)
        distances[chosen] = -1
        chosen.append(int(distances.argmax()))
    return chosen
