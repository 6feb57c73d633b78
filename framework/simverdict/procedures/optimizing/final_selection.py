"""How every search ends: a selection among the best points seen, and a fresh estimate of the winner."""

import math

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.optimizing.merit import Merit
from simverdict.procedures.optimizing.observations import Point
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

MOST_FINALISTS, LEAST_FOR_A_FINALIST = 8, 6
USUAL_CONFIRMATION = 25
SURE_ENOUGH = 0.9


def reserves(budget: int) -> tuple[int, int]:
    """The replications kept back for the selection, and for the winner's estimate."""
    selecting = budget // 8
    confirming = min(max(budget // 16, USUAL_CONFIRMATION), budget // 4)
    return selecting, confirming


def winner(search: Search, confirming: int) -> tuple[Point, Array]:
    """The winner, and its values on fresh numbers. If the model fails there, the runner-up takes over."""
    for point in _finalists(search, search.left - confirming):
        count = min(max(search.left // 2, confirming), search.left)
        if count < 2:
            break
        (values,) = search._observe([(point, range(count))], "confirmation")
        if not np.isnan(values).any():
            return point, values
    if search._seen.failures:
        raise search._seen.error()
    raise InputError("The method evaluated no allowed point.")


def _finalists(search: Search, budget: int) -> list[Point]:
    """The finalists, best first, by successive halving under common random numbers."""
    ranked = search._ranked()
    alive = min(len(ranked), MOST_FINALISTS, budget // LEAST_FOR_A_FINALIST)
    n = 0
    while alive > 1:
        rounds = math.ceil(math.log2(alive))
        more = budget // rounds // alive
        n += more
        budget -= more * alive
        ranked[:alive] = _in_order(search, ranked[:alive], n)
        alive = (alive + 1) // 2
    return ranked


def _in_order(search: Search, points: list[Point], n: int) -> list[Point]:
    """Best first, on `n` new replications. What the search learnt on common numbers still counts."""
    fresh = search._observe([(point, range(n)) for point in points], "selection")
    searched = [search._seen.known("search", point) for point in points]
    shared = sorted(set(searched[0]).intersection(*searched))
    standings = {}
    for point, new, known in zip(points, fresh, searched, strict=True):
        values = np.vstack([new, *(known[index] for index in shared)])
        standings[point] = _standing(search._merit, values)
    return sorted(points, key=standings.__getitem__)


def _standing(merit: Merit, values: Array) -> tuple[float, float]:
    """Points that are likely to meet the bounds come first, and among them the best. Failures come last."""
    score = float(merit(values.mean(axis=0, keepdims=True))[0])
    if score == math.inf:
        return 1, score
    if not merit.bounded:
        return 0, score
    sure = float(merit.confidence_within(values).min())
    return -round(min(sure, SURE_ENOUGH), 2), score
