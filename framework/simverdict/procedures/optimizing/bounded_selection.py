"""How a search under bounds ends: it backs away from them until fresh runs are likely to show them met.

A penalty search on few replications ends just on the wrong side. So a ladder is laid from its best point
to safer ones, probabilistic bisection finds the first rung with a margin, and the checks of
`select` choose among that rung, safer ones and the other finalists.
"""

import math
from collections.abc import Sequence

import numpy as np

from simverdict.procedures.optimizing import final_selection, ladder
from simverdict.procedures.optimizing.feasibility import Bound, bounds_of, confidence_within, typical_jump
from simverdict.procedures.optimizing.observations import Point
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array
from simverdict.stats.feasibility import TINY, Check, Limit, Verdict
from simverdict.stats.selection import Counts

SELECTING, CONFIRMING = 0.22, 0.12  # shares of the budget
MOST_SELECTING, MOST_CONFIRMING = 0.35, 0.3  # for rare events
EVENTS = 15  # that a 0/1 output on its bound should show in the confirmation
RACING, BISECTING = 0.15, 0.75  # shares of what the selection has left
MARGIN = 2.5  # standard errors of the confirmation
MOST_OF_THE_ROOM = 0.55  # that a margin may take
ROUNDS, LEAST_BATCH = 12, 3
MOST_EVIDENCE = 5  # the log of the odds from one batch, so that a freak can be outweighed
LIKELY_ENOUGH, VERY_LIKELY = 0.5, 0.97  # chances that a rung has its margin
RIVALS, RISK = 2, 0.1

Batch = tuple[int, Array]  # a rung, and values there by replication and output


def reserves(search: Search, budget: int) -> tuple[int, int]:
    """The replications kept back for the selection and for the winner's estimate, by a first look.

    No event in 31 runs does not show a share under 5%, so a bound on a rare event takes most.
    """
    needed = max(map(_runs_for_events, bounds_of(search._merit, search._seen)), default=0)
    selecting = np.clip(needed, SELECTING * budget, MOST_SELECTING * budget)
    confirming = np.clip(needed, CONFIRMING * budget, MOST_CONFIRMING * budget)
    return int(selecting), max(int(confirming), final_selection.reserves(budget)[1])


def _runs_for_events(bound: Bound) -> float:
    if bound.is_share:
        return EVENTS / max(min(abs(bound.most), 1 - abs(bound.most)), TINY)
    return math.inf if bound.has_floor else 0


def ranked(search: Search, confirming: int) -> list[Point]:
    """The points that may be the answer, in order of preference."""
    finalists = final_selection.finalists(search, int(RACING * (search.left - confirming)))
    bounds = bounds_of(search._merit, search._seen)
    if not finalists or not bounds or search.left - confirming < 2 * ROUNDS:
        return finalists
    havens = ladder.havens(search, bounds)
    haven = _safest(search, havens, (search.left - confirming) // (2 * ROUNDS))
    rungs = ladder.rungs(search, finalists[0], haven)
    batches = _bisect(search, rungs, bounds, confirming)

    bounds = bounds_of(search._merit, search._seen)
    chances = _chances(batches, bounds, len(rungs), confirming)
    # Even odds are not enough: they are those of a bolder rung that was never tried, beside one that passed.
    first, safer = (int(np.argmax(chances > level)) for level in (LIKELY_ENOUGH, VERY_LIKELY))
    trusted = [rungs[first], rungs[safer]]
    others = [*finalists[: 1 + RIVALS], haven]
    if finalists[0] in rungs[first:]:
        trusted.append(finalists[0])
    if haven in rungs[:first]:  # it was not safe after all, so nothing speaks for the path to it
        trusted, others = [], [*trusted, *havens]
    limits = [_limit(bound, batches, confirming) for bound in bounds]
    chosen = _choose(search, trusted, others, bounds, limits, search.left - confirming)
    return [point for point in dict.fromkeys([*chosen, *finalists]) if point not in search._seen.failures]


def _safest(search: Search, havens: list[Point], n: int) -> Point:
    """The first of those that break the bounds least on new numbers, for the search may have been lucky."""
    samples = search._observe([(haven, range(n)) for haven in havens], "selection")
    return havens[int(np.argmin([_violation(search, sample) for sample in samples]))]


def _violation(search: Search, values: Array) -> float:
    violation = float(search._merit.violations(values.mean(axis=0)[None])[0] @ search._merit.penalties)
    return math.inf if math.isnan(violation) else violation


def _bisect(search: Search, rungs: list[Point], bounds: Sequence[Bound], confirming: int) -> list[Batch]:
    """Each batch has new random numbers, and goes to the first rung that more likely than not will do."""
    budget = int(BISECTING * (search.left - confirming))
    size = max(budget // ROUNDS, LEAST_BATCH)
    unused = search._seen.replications  # no replication so far has so high a number
    batches: list[Batch] = []
    for first in range(unused, unused + budget - size + 1, size):
        rung = int(np.argmax(_chances(batches, bounds, len(rungs), confirming) >= LIKELY_ENOUGH))
        (values,) = search._observe([(rungs[rung], range(first, first + size))], "selection")
        batches.append((rung, values))
    return batches


def _chances(batches: Sequence[Batch], bounds: Sequence[Bound], count: int, confirming: int) -> Array:
    """For each rung, the chance that it has its margin at the bound where that is least likely.

    A batch counts by Wald's likelihood ratio between a mean on the bound and one two margins inside it.
    """
    chances = np.ones(count)
    for bound in bounds:
        spread, margin = _spread_and_margin(bound, batches, confirming)
        log_odds = np.zeros(count)  # that this is the first rung with the margin
        for rung, values in batches:
            beyond = float((bound.excess(values) + margin).sum())
            if math.isnan(beyond):  # the model failed: turn back towards the middle
                evidence: float = MOST_EVIDENCE if 2 * rung < count else -MOST_EVIDENCE
            elif spread and margin:
                evidence = min(max(2 * margin * beyond / spread**2, -MOST_EVIDENCE), MOST_EVIDENCE)
            else:
                evidence = MOST_EVIDENCE if beyond > 0 else -MOST_EVIDENCE
            log_odds[rung + 1 :] += evidence
        cumulative = np.cumsum(np.exp(log_odds - log_odds.max()))
        chances = np.minimum(chances, cumulative / cumulative[-1])
    return chances


def _spread_and_margin(bound: Bound, batches: Sequence[Batch], confirming: int) -> tuple[float, float]:
    """The standard deviation of an output near its bound, and how far inside it the answer should be."""
    if bound.is_share:
        spread = math.sqrt(abs(bound.most) * (1 - abs(bound.most)))
    elif bound.has_floor and not bound.is_exact:  # small batches miss the jumps, and so look calm
        jumps = [np.maximum(bound.excess(values) + bound.room, 0) for _, values in batches]
        pooled = np.nan_to_num(np.concatenate([[0], *jumps]))
        spread = math.sqrt(bound.room * (typical_jump(pooled) or bound.jump))
    else:
        samples = [bound.excess(values) for _, values in batches]
        variances = [sample.var(ddof=1) for sample in samples if np.ptp(sample) > 0]
        spread = math.sqrt(np.mean(variances[len(variances) // 2 :])) if variances else 0.0  # the nearest
    return spread, min(MARGIN * spread / math.sqrt(confirming), MOST_OF_THE_ROOM * bound.room)


def _limit(bound: Bound, batches: Sequence[Batch], confirming: int) -> Limit:
    """Tightened by its tolerance, so that what passes is inside the bound."""
    _, margin = _spread_and_margin(bound, batches, confirming)
    return Limit(bound.output, bound.sign * (bound.most - margin), bound.sign, max(margin, TINY))


def _choose(
    search: Search,
    trusted: list[Point],
    others: list[Point],
    bounds: Sequence[Bound],
    limits: Sequence[Limit],
    budget: int,
) -> list[Point]:
    """By objective, those that pass or are `trusted` and do not fail; then the rest, the nearest first.

    The bisection speaks for a trusted point, so it keeps its place when the budget leaves it undecided.
    """
    points = list(dict.fromkeys([*trusted, *others]))[: budget // LEAST_BATCH]
    if not points:
        return []
    replications = range(budget // len(points))  # all at once, which keeps the workers busy
    found = search._observe([(point, replications) for point in points], "selection")
    samples = {point: x for point, x in zip(points, found, strict=True) if not np.isnan(x).any()}
    if not samples:
        return []
    by_bound = [_verdicts(list(samples.values()), *pair) for pair in zip(bounds, limits, strict=True)]
    verdicts = dict(zip(samples, np.max(by_bound, axis=0), strict=True))

    def standing(point: Point) -> tuple[int, float]:
        if verdicts[point] == Verdict.PASSED or (verdicts[point] == Verdict.OPEN and point in trusted):
            return 0, search._merit.sign * samples[point][:, 0].mean()
        return 1, _violation(search, samples[point])

    return sorted(samples, key=standing)


def _verdicts(samples: Sequence[Array], bound: Bound, limit: Limit) -> Counts:
    """A check alone would pass a point whose rare event has yet to come, so the interval must agree."""
    check, size = Check(limit, len(samples), RISK), len(samples)
    check.look(np.arange(size), np.full(size, len(samples[0])), [x[:, bound.column] for x in samples])
    verdicts = check.verdicts()
    for i in np.flatnonzero(verdicts == Verdict.PASSED).tolist():
        if confidence_within(bound, samples[i]) < 1 - RISK:
            verdicts[i] = Verdict.OPEN
    return verdicts
