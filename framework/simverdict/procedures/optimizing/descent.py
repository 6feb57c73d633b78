"""Local methods that estimate slopes, on fresh random numbers each step. Long budgets get several starts."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from simverdict.procedures.optimizing.direct_search import starts
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

Walk = Callable[["_Slopes", Array], Iterator[Array]]


class _Slopes:
    """Differences and regressions, each on a replication of its own."""

    def __init__(self, search: Search) -> None:
        self.search, self._blocks = search, count(1)
        self.n = max(search.n // 4, 1)

    def values(self, points: Array) -> Array:
        """A forbidden point counts as the worst of the others."""
        merits = self.search.evaluate(points, self.n, first=self.search.n + self.n * next(self._blocks))
        finite = merits[np.isfinite(merits)]
        return np.where(np.isfinite(merits), merits, finite.max() if len(finite) else 0)

    def reach(self, size: float) -> Array:
        return np.maximum(size, self.search._space.cell)

    def along(self, x: Array, strides: Array) -> Array:
        """The gradient that best explains central differences along the strides; one-sided at a wall."""
        allowed = [end if self.search._allowed(end) else x for end in np.vstack([x + strides, x - strides])]
        ends = self.search._space.snap(np.array(allowed))
        (on, back), (ahead, behind) = np.split(self.values(ends), 2), np.split(ends, 2)
        return np.linalg.lstsq(ahead - behind, on - back, rcond=None)[0].astype(float)


def _from_several_starts(search: Search, walk: Walk) -> None:
    """One start for each 150 points a dimension that the budget affords, four at most."""
    slopes = _Slopes(search)
    ends: list[Array] = []
    tries = int(np.clip(search.left // (150 * search.dimension), 1, 4))
    for left, start in zip(range(tries, 0, -1), starts(search), strict=False):
        floor, path = search.left - search.left // left, [start]
        for x in walk(slopes, start):
            path.append(x)
            best = [x, np.mean(path[len(path) * 2 // 3 :], axis=0), path[-2]]
            search.recommend(best + ends)
            if search.left < floor:
                break
        ends += best[:2]


def _moved(search: Search, x: Array, step: Array) -> Array:
    """The step, or those of its coordinates that `where` allows, so that a walk slides along a wall."""
    if search._allowed(whole := np.clip(x + step, 0, 1)):
        return whole
    for part in np.diag(step):
        x = trial if search._allowed(trial := np.clip(x + part, 0, 1)) else x
    return x


def _approximation(
    slopes: _Slopes, x: Array, strides: Callable[[Array], Array], gain: float
) -> Iterator[Array]:
    """Steps against the gradient, scaled by its recent size, with Spall's rates of decay."""
    size = 0.0
    for k in count(1):
        gradient = slopes.along(x, strides(slopes.reach(0.1 / k**0.101)))
        size = 0.8 * size + 0.2 * float(gradient @ gradient) if size else float(gradient @ gradient)
        x = _moved(slopes.search, x, -gain / (1 + k / 4) ** 0.602 * gradient / (size**0.5 or 1))
        yield x


def steepest(search: Search) -> None:
    """Kiefer and Wolfowitz's stochastic approximation: a difference for each parameter."""
    _from_several_starts(search, lambda s, x: _approximation(s, x, np.diag, 0.12 * len(x) ** 0.5))


def spsa(search: Search) -> None:
    """Spall's simultaneous perturbation: one difference, along a random diagonal, for all parameters."""

    def diagonal(reach: Array) -> Array:
        return (reach * search.rng.choice([-1, 1], len(reach)))[None]

    _from_several_starts(search, lambda s, x: _approximation(s, x, diagonal, 0.15))


def _newton_step(gradient: Array, hessian: Array, most: float) -> Array:
    """To the bottom of a quadratic, no longer than `most`; where it does not curve up, downhill."""
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    slopes = axes.T @ gradient
    step = axes @ (-slopes / np.maximum(curvatures, np.abs(slopes) / most + 1e-300))
    return step * min(1, most / (float(np.linalg.norm(step)) or most))


def response_surface(search: Search) -> None:
    """Box and Wilson's: follow fitted planes downhill while that pays, and then fit quadratics."""

    def walk(slopes: _Slopes, x: Array) -> Iterator[Array]:
        d, size = len(x), 0.15
        while True:
            gradient = slopes.along(x, np.diag(slopes.reach(size)))
            downhill = -size * gradient / (np.linalg.norm(gradient) or 1)
            path = np.array([_moved(search, x, k * downhill) for k in range(4)])
            x = path[best := np.argmin(slopes.values(path))]
            yield x
            if not best:
                break
        first, second = np.triu_indices(d)
        for k in count(1):
            points = search._space.snap(
                x + search.rng.uniform(-1, 1, (len(first) + 3 * d + 4, d)) * slopes.reach(size)
            )
            u = points - x
            terms = np.column_stack([np.ones(len(u)), u, u[:, first] * u[:, second]])
            fitted, hessian = np.linalg.lstsq(terms, slopes.values(points), rcond=None)[0], np.zeros((d, d))
            hessian[first, second] = 2 * fitted[1 + d :]
            x = _moved(search, x, _newton_step(fitted[1 : 1 + d].astype(float), hessian, size) / (1 + k / 4))
            size = max(0.9 * size, 0.06)
            yield x

    _from_several_starts(search, walk)


def gradient_surface(search: Search) -> None:
    """Fit a linear surface to the gradients estimated so far, and go to where it is zero."""

    def walk(slopes: _Slopes, x: Array) -> Iterator[Array]:
        points, gradients = [], []
        for k in count(1):
            points.append(x)
            gradients.append(slopes.along(x, np.diag(slopes.reach(0.07))))
            u = np.array(points) - x
            terms = np.column_stack([np.ones(k), u]) * (weights := 1 / (0.01 + (u * u).sum(axis=1))[:, None])
            ridge = np.diag([0.0] + [1.0] * len(x))  # keeps the surface flat in directions not yet tried
            fitted = np.linalg.solve(terms.T @ terms + ridge, terms.T @ (np.array(gradients) * weights))
            x = _moved(search, x, _newton_step(fitted[0], fitted[1:], 0.15 * len(x) ** 0.5 / k**0.6))
            yield x

    _from_several_starts(search, walk)
