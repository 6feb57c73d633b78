"""How every search ends: a selection among the best points seen, and a fresh estimate of the winner."""

import math

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.optimizing.observations import Point
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

MOST_FINALISTS, LEAST_FOR_A_FINALIST = 8, 6
USUAL_CONFIRMATION = 25


def reserves(budget: int) -> tuple[int, int]:
    """The replications kept back for the selection, and for the winner's estimate."""
    selecting = budget // 8
    confirming = min(max(budget // 16, USUAL_CONFIRMATION), budget // 4)
    return selecting, confirming


def winner(search: Search, ranked: list[Point], confirming: int) -> tuple[Point, Array]:
    """The first of these, and its values on fresh numbers. If the model fails there, the next takes over."""
    for point in ranked:
        count = min(max(search.left // 2, confirming), search.left)
        if count < 2:
            break
        (values,) = search._observe([(point, range(count))], "confirmation")
        if not np.isnan(values).any():
            return point, values
    if search._seen.failures:
        raise search._seen.error()
    raise InputError("The method evaluated no allowed point.")


def finalists(search: Search, budget: int) -> list[Point]:
    """The finalists, best first, by successive halving under common random numbers."""
    ranked = search._ranked()
    if search._is_settled:
        return ranked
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
        standings[point] = float(search._merit(values.mean(axis=0, keepdims=True))[0])
    return sorted(points, key=standings.__getitem__)
