"""The Pareto front of noisy means, on common random numbers. Smaller is better in every objective.

A design is ruled out when a rival is surely no worse in every objective, and better in one. It is sure when
each rival that is left is surely worse in some objective. Only one of the two claims can be wrong for a
design, so each may use the design's whole part of the risk. As in Holm's method (1979), the parts of the
designs that are placed pass to those still in doubt. The looks share the risk by Bonferroni's inequality.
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
BUSIEST = 2  # equal shares; about what a design in doubt ends with, so the looks there get most of the risk
# Every bound leaves room for further values like the most extreme: more, the longer the tail looks.
UNSEEN, FEWEST_UNSEEN, MOST_UNSEEN, USUAL_UNSEEN = 1.5, 1, 10, 2
SHORT_SAMPLE = 30  # replications; a longer one shows more of its tail, and needs less of that room
ROUNDING = 1e-12
CONVINCING, HOPE, LEAST_LEAD = 3.5, 1.0, 0.3  # standard errors; they steer the budget, and decide nothing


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
    """Of i less j, at [i, j, objective]. `skew` is that of the mean, and `room` is for values yet unseen.

    `shared[i, j]` are the replications that both have.
    """

    mean: Array
    error: Array
    skew: Array
    df: Array
    room: Array
    shared: Counts

    def risk_of_less(self) -> Array:
        """The least risk at which the upper bound is below 0.

        The bound is Student's, lengthened by Johnson's term (1978) where the skew is on its side.
        """
        from scipy.special import stdtr

        margin = -self.mean - self.room
        risk = np.where(margin > 0, 0.0, 1.0)
        is_ahead = (margin > 0) & (self.error > 0)
        skew = np.maximum(self.skew[is_ahead], 0)
        reach = np.maximum(margin[is_ahead] / self.error[is_ahead] - skew / 6, 0)
        t = 2 * reach / (1 + np.sqrt(1 + 4 * skew * reach / 3))  # solves t + skew t² / 3 = reach
        risk[is_ahead] = stdtr(self.df[is_ahead], -t)
        return risk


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
    parts, gaps = _parts_of_risk(sizes, share), None
    while True:
        gaps = _gaps(values, gaps)
        found = _places(gaps, confidence, parts[np.searchsorted(sizes, gaps.shared)])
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


def _parts_of_risk(sizes: Counts, share: int) -> Array:
    """For the look at each size. Early looks place only the easy designs, and few pairs reach the last."""
    weights = np.minimum(sizes / (BUSIEST * share), BUSIEST * share / sizes)
    return np.asarray(weights / weights.sum())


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


def places(values: Sequence[Array], confidence: float) -> Places:
    """What a single look shows. Each pair is judged on the replications that both have."""
    return _places(_gaps(values), confidence, np.ones((len(values), len(values))))


def _places(gaps: _Gaps, confidence: float, parts: Array) -> Places:
    """`parts` is by pair, and says how much of its risk the present look may use."""
    never_differed = (gaps.mean == 0) & (gaps.error == 0)
    is_exact = (gaps.error == 0) & (gaps.room == 0)
    is_level = never_differed & is_exact
    less = gaps.risk_of_less() / parts[:, :, None]
    to_beat = np.where(is_level, 0, less).max(axis=2)
    to_clear = less.min(axis=2).T * np.maximum((~is_exact).sum(axis=2), 1)
    rivals = ~np.eye(len(parts), dtype=bool) & ~is_level.all(axis=2)
    beats, threatens = _step_down(rivals, to_beat, to_clear, 1 - confidence)

    front = np.asarray(~beats.any(axis=0))
    is_ahead = less < (1 - confidence) / len(parts)
    ties = threatens & never_differed.any(axis=2) & (is_ahead | never_differed).all(axis=2)
    sure = front & ~threatens.any(axis=0)
    return Places(_first(beats, preferred=front), _first(ties, front), sure, threatens, _leads(gaps))


def _step_down(threatens: Flags, to_beat: Array, to_clear: Array, risk: float) -> tuple[Flags, Flags]:
    """Who beats whom, and who still threatens whom, given the risks of saying that i does or does not beat j.

    A design is wrongly ruled out if any rival seems to beat it, so those that threaten it share its part.
    It is wrongly sure only if one particular rival is cleared, so each may use the whole.
    """
    beats = np.zeros_like(threatens)
    while threatens.any():
        threats = threatens.sum(axis=0)
        each = risk / np.count_nonzero(threats)
        beats |= threatens & (to_beat * threats < each)
        front = ~beats.any(axis=0)
        left = threatens & np.outer(front, front) & (to_clear >= each)
        if np.array_equal(left, threatens):
            break
        threatens = left
    return beats, threatens


def _first(relation: Flags, preferred: Flags) -> Counts:
    best = (relation * (1 + preferred[:, None])).argmax(axis=0)
    return np.where(relation.any(axis=0), best, -1)


def _leads(gaps: _Gaps) -> Array:
    spread = gaps.error + gaps.room / CONVINCING
    exact = np.where(gaps.mean <= 0, np.inf, -np.inf)
    return np.asarray(np.divide(-gaps.mean, spread, out=exact, where=spread > 0).min(axis=2))


def _gaps(values: Sequence[Array], earlier: _Gaps | None = None) -> _Gaps:
    """Only the pairs that have grown since `earlier` are worked out again."""
    counts = np.array([len(x) for x in values])
    shared, rounding = np.minimum.outer(counts, counts), _rounding(values)
    tables = np.zeros((4, *shared.shape, len(rounding)))
    if earlier:
        tables[:] = earlier.mean, earlier.error, earlier.skew, earlier.df
    has_grown = shared > (earlier.shared if earlier else 0)
    mirrored = np.array([-1, 1, -1, 1])[:, None, None]
    order = np.argsort(counts)
    for rank, i in enumerate(order):
        longer = order[rank + 1 :]
        rivals = longer[has_grown[i, longer]]
        if len(rivals):
            differences = np.array([values[i].T - values[j][: counts[i]].T for j in rivals])
            differences[np.abs(differences) <= rounding[:, None]] = 0
            moments = np.array(_moments(differences))
            tables[:, i, rivals], tables[:, rivals, i] = moments, mirrored * moments
    mean, error, skew, df = tables
    above, below = _unseen(values, rounding)
    return _Gaps(mean, error, skew, df, np.maximum(above[:, None], below) / shared[:, :, None], shared)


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


def _unseen(values: Sequence[Array], rounding: Array) -> tuple[Array, Array]:
    """How much values yet unseen may add to the total of each design, and take from it.

    A design that has not varied is taken to be able to vary as much as any other.
    """
    columns = [np.ascontiguousarray(x.T) for x in values]
    ends = np.array([(x.max(axis=1), x.min(axis=1)) for x in columns])
    reach = np.abs(ends - np.array([x.mean(axis=1) for x in columns])[:, None])
    is_still = (ends[:, :1] - ends[:, 1:]) <= rounding
    lean = reach / np.maximum(reach[:, ::-1], np.maximum(rounding, np.finfo(float).tiny))
    # An extreme that came twice, as the 1 of a share does, is more like a limit than a tail.
    is_a_limit = np.array(
        [(x == end[:, :, None]).sum(axis=2) > 1 for x, end in zip(columns, ends, strict=True)]
    )
    hidden = np.array([MOST_UNSEEN * min(SHORT_SAMPLE / len(x), 1) for x in values])[:, None, None]
    most = np.where(is_a_limit, USUAL_UNSEEN, np.maximum(hidden, USUAL_UNSEEN))
    count = np.clip(UNSEEN * lean**2, FEWEST_UNSEEN, most)
    widest = np.where(is_still, 0, reach).max(axis=(0, 1))
    unseen = np.where(is_still, USUAL_UNSEEN * widest, count * reach)
    return unseen[:, 0], unseen[:, 1]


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
