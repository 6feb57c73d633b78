"""What the methods that follow slopes share: their estimates, their steps and their several starts."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from simverdict.procedures.optimizing.methods.restarts import starts
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

MOST_STARTS = 4
REPLICATIONS_A_START = 150  # for each dimension
TINY = 1e-300


class Slopes:
    """Differences and regressions, each on fresh random numbers."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._n = max(search.n // 4, 1)
        self._firsts = count(search.n + self._n, self._n)

    def merits(self, points: Array) -> Array:
        """A forbidden point counts as the worst of the others."""
        merits = self._search.evaluate(points, self._n, first=next(self._firsts))
        finite = np.isfinite(merits)
        worst = merits[finite].max() if finite.any() else 0
        return np.where(finite, merits, worst)

    def reach(self, size: float) -> Array:
        """That size along each axis, or a cell where that is more."""
        return np.maximum(size, self._search._space.cell)

    def gradient(self, point: Array, size: float) -> Array:
        """By a central difference along each axis."""
        return self.along(point, np.diag(self.reach(size)))

    def along(self, point: Array, strides: Array) -> Array:
        """The gradient that best explains central differences along the strides; one-sided at a wall."""
        search = self._search
        wanted = np.vstack([point + strides, point - strides])
        allowed = [end if search._allowed(end) else point for end in wanted]
        ends = search._space.snap(np.array(allowed))
        ahead, behind = np.split(ends, 2)
        merits_ahead, merits_behind = np.split(self.merits(ends), 2)
        return least_squares(ahead - behind, merits_ahead - merits_behind)


Walk = Callable[[Search, Slopes, Array], Iterator[Array]]


def from_several_starts(search: Search, walk: Walk) -> None:
    """Long budgets are shared equally among several walks, each of which enters the final selection."""
    slopes = Slopes(search)
    affordable = search.left // (REPLICATIONS_A_START * search.dimension)
    walks = min(max(affordable, 1), MOST_STARTS)
    earlier: list[Array] = []
    for walks_left, start in zip(range(walks, 0, -1), starts(search), strict=False):
        kept_back = search.left - search.left // walks_left
        path = [start]
        for point in walk(search, slopes, start):
            path.append(point)
            average = np.mean(path[len(path) * 2 // 3 :], axis=0)  # of the last third
            search.recommend([point, average, path[-2], *earlier])
            if search.left < kept_back:
                break
        earlier += [point, average]


def moved(search: Search, point: Array, step: Array) -> Array:
    """The step, or those of its coordinates that `where` allows, so that a walk slides along a wall."""
    whole = np.clip(point + step, 0, 1)
    if search._allowed(whole):
        return whole
    for part in np.diag(step):
        trial = np.clip(point + part, 0, 1)
        if search._allowed(trial):
            point = trial
    return point


def newton_step(gradient: Array, hessian: Array, longest: float) -> Array:
    """To the bottom of a quadratic, no longer than `longest`; where it does not curve up, downhill."""
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    slopes = axes.T @ gradient
    least_curvatures = np.abs(slopes) / longest + TINY
    step = axes @ (-slopes / np.maximum(curvatures, least_curvatures))
    length = float(np.linalg.norm(step))
    return step * (longest / length) if length > longest else step


def least_squares(terms: Array, values: Array) -> Array:
    return np.linalg.lstsq(terms, values, rcond=None)[0].astype(float)
