"""The last check: no answer is given that a simpler one clearly beats."""

import numpy as np

from simverdict.procedures.optimizing.methods.default.evidence import Evidence
from simverdict.procedures.optimizing.observations import Point
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

SHARE = 1 / 25  # of the replications
LEAST = 8  # for each answer; fewer may all lack the rare event that decides between them
CLEARLY = 0.98  # the confidence that a later answer is better


def reserve(search: Search) -> int:
    """Set replications aside. Without bounds, the play-off takes the place of the final selection."""
    if search._merit.bounded:
        return 0
    search.left += search._for_selection
    kept = min(max(int(SHARE * search.left), 2 * LEAST), search.left // 5)
    search.left -= kept
    return kept


def play_off(search: Search, evidence: Evidence, answers: list[Array], variance: float) -> None:
    """The first answer rests on far more than these few runs, so it has the benefit of the doubt.

    `variance` is the least that a difference is taken to have, since a few runs may hide most of it.
    """
    if search._merit.bounded:
        return
    points = list(dict.fromkeys(search._points(answers)))
    entrants = points[: search.left // LEAST]
    if len(entrants) > 1:
        block = evidence.fresh_block(search.left // len(entrants))
        found = search._observe([(point, block) for point in entrants], "search")
        values = search._merit.sign * np.array(found)[:, :, 0]
        points[: len(entrants)] = _in_order(entrants, values, variance)
    search.recommend(points)
    search._is_settled = True


def _in_order(points: list[Point], values: Array, variance: float) -> list[Point]:
    """Those at which the model failed come last."""
    from scipy.special import stdtrit

    ran = np.flatnonzero(~np.isnan(values).any(axis=1))
    if not len(ran):
        return points
    gaps = values[ran] - values[ran[0]]
    n = gaps.shape[1]
    errors = np.sqrt(np.maximum(gaps.var(axis=1, ddof=1), variance) / n)
    cautious = np.append(0, (gaps.mean(axis=1) + stdtrit(n - 1, CLEARLY) * errors)[1:])
    return list(dict.fromkeys([*(points[ran[i]] for i in np.argsort(cautious, kind="stable")), *points]))
