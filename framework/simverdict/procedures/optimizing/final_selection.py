"""How every search ends: a selection among the best points seen, with new random numbers."""

import math

import numpy as np

from simverdict.procedures.optimizing.search import Point, Search
from simverdict.stats.estimate import Array

MOST_FINALISTS = 8
SURE_ENOUGH = 0.9


def reserves(budget: int) -> tuple[int, int]:
    """The replications kept back for the selection, and for the winner's estimate."""
    return budget // 8, min(max(budget // 16, 25), budget // 4)


def confidence_within(values: Array, low: Array, high: Array) -> Array:
    """For each column, the confidence by Student's t that its mean lies within its bounds."""
    from scipy.special import stdtr

    means, errors = values.mean(axis=0), values.std(axis=0, ddof=1) / math.sqrt(len(values))
    exact, df = (low <= means) & (means <= high), len(values) - 1
    safe = np.where(errors > 0, errors, 1)
    return np.where(errors > 0, stdtr(df, (high - means) / safe) - stdtr(df, (low - means) / safe), exact)


def finalists(search: Search, budget: int) -> list[Point]:
    """The finalists, best first, by successive halving under common random numbers."""
    ranked = search._ranked()
    alive, done, spent = ranked[: min(MOST_FINALISTS, budget // 6)], 0, 0
    while len(alive) > 1:
        more = (budget - spent) // math.ceil(math.log2(len(alive))) // len(alive)
        done, spent = done + more, spent + more * len(alive)
        fresh, seen = (
            search._observe(alive, range(done), "selection"),
            [search._values.get(("search", p), {}) for p in alive],
        )
        shared = sorted(
            set(seen[0]).intersection(*seen)
        )  # what the search learnt on common numbers still counts
        values = [np.vstack([x, *(known[i] for i in shared)]) for x, known in zip(fresh, seen, strict=True)]
        order = sorted(range(len(alive)), key=lambda i: _standing(search, values[i]))
        ranked = [alive[i] for i in order] + ranked[len(alive) :]
        alive = ranked[: (len(alive) + 1) // 2]
    return ranked


def _standing(search: Search, values: Array) -> tuple[float, float]:
    """Points that are likely to meet the bounds come first, and among them the best."""
    merit = float(search._merit(values.mean(axis=0)[None])[0])
    if merit == math.inf or not len(search._low):
        return merit == math.inf, merit
    sure = confidence_within(values[:, 1:], search._low, search._high).min()
    return -round(min(float(sure), SURE_ENOUGH), 2), merit
