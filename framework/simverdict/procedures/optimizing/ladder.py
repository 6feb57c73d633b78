"""Safer company for the best point: a path from it to where the search saw the bounds met with room."""

from collections.abc import Iterable, Sequence

import numpy as np

from simverdict.procedures.optimizing.feasibility import Bound
from simverdict.procedures.optimizing.observations import Point
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

MOST_AVERAGED, SHARE_AVERAGED = 8, 0.2  # of the points that met the bounds
RIDGE = 0.1
_EVEN = np.arange(-36, 91) / 64
STEPS = _EVEN * np.abs(_EVEN)  # 0 is the best point and 1 the haven; they are finest near the best


def havens(search: Search, bounds: Sequence[Bound]) -> list[Point]:
    """Points that may be safe: the centre of those with most room, the roomiest, and the design's own.

    A 0/1 output shows no more room far inside its bound than just inside, so a linear trend counts too.
    """
    points = search._seen.points("search")
    means = search._seen.adjusted_means("search", points)
    excess = np.column_stack([bound.excess(means) for bound in bounds])
    typical = np.median(np.abs(excess), axis=0)
    tamed = np.arcsinh(excess / np.where(typical > 0, typical, 1))  # a wait explodes near full load
    tightest = (tamed + _trend(np.array(points), tamed)).max(axis=1)
    violation = np.maximum(tamed, 0).sum(axis=1)
    count = int(np.clip(SHARE_AVERAGED * np.count_nonzero(violation == 0), 1, MOST_AVERAGED))
    roomiest = np.array(points)[np.lexsort((tightest, violation))[:count]]
    centre = np.where(search._space.categorical, roomiest[0], roomiest.mean(axis=0))
    return _allowed(search, [centre, roomiest[0], search.start])


def rungs(search: Search, best: Point, haven: Point) -> list[Point]:
    """Allowed points, from a little bolder than the best to well beyond the haven.

    Listed values have nothing between them, so they change to the haven's half way.
    """
    start, steps = np.array(best), STEPS[:, None]
    path = start + steps * (np.array(haven) - start)
    listed = np.where(steps < 0.5, start, haven)
    return _allowed(search, np.where(search._space.categorical, listed, path)) or [best]


def _allowed(search: Search, points: Iterable[Array]) -> list[Point]:
    return [point for point in dict.fromkeys(search._points(points)) if search._allowed(np.array(point))]


def _trend(points: Array, values: Array) -> Array:
    centred = points - points.mean(axis=0)
    slopes = np.linalg.solve(centred.T @ centred + RIDGE * np.eye(points.shape[1]), centred.T @ values)
    fitted: Array = values.mean(axis=0) + centred @ slopes
    return fitted
