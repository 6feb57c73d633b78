"""Safer company for the best point: a path from it to where the search saw the bounds met with room."""

from collections.abc import Sequence

import numpy as np

from simverdict.procedures.optimizing.feasibility import Bound
from simverdict.procedures.optimizing.observations import Point
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

MOST_HAVENS, SHARE_OF_HAVENS = 8, 0.2  # of the points that met the bounds
RIDGE = 0.1
_EVEN = np.arange(-36, 91) / 64
STEPS = _EVEN * np.abs(_EVEN)  # 0 is the best point and 1 the havens' centre; they are finest near the best


def havens(search: Search, bounds: Sequence[Bound]) -> list[Point]:
    """The points seen that have most room at their tightest bound, the roomiest first.

    A 0/1 output shows no more room far inside its bound than just inside, so a linear trend counts too.
    """
    points = search._seen.points("search")
    means = search._seen.adjusted_means("search", points)
    excess = np.column_stack([bound.excess(means) for bound in bounds])
    typical = np.median(np.abs(excess), axis=0)
    tamed = np.arcsinh(excess / np.where(typical > 0, typical, 1))  # a wait explodes near full load
    tightest = (tamed + _trend(np.array(points), tamed)).max(axis=1)
    violation = np.maximum(tamed, 0).sum(axis=1)
    count = int(np.clip(SHARE_OF_HAVENS * np.count_nonzero(violation == 0), 1, MOST_HAVENS))
    return [points[i] for i in np.lexsort((tightest, violation))[:count]]


def rungs(search: Search, best: Point, safe: Sequence[Point]) -> list[Point]:
    """Allowed points, from a little bolder than the best to well beyond the centre of the safe ones.

    Listed values have nothing between them, so they change to those of the safest point half way.
    """
    start, steps = np.array(best), STEPS[:, None]
    path = start + steps * (np.mean(safe, axis=0) - start)
    listed = np.where(steps < 0.5, start, safe[0])
    distinct = dict.fromkeys(search._points(np.where(search._space.categorical, listed, path)))
    return [point for point in distinct if search._allowed(np.array(point))] or [best]


def _trend(points: Array, values: Array) -> Array:
    centred = points - points.mean(axis=0)
    slopes = np.linalg.solve(centred.T @ centred + RIDGE * np.eye(points.shape[1]), centred.T @ values)
    fitted: Array = values.mean(axis=0) + centred @ slopes
    return fitted
