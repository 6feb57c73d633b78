"""Box and Wilson's response surface methodology."""

from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from simverdict.procedures.optimizing.methods.descent import (
    Slopes,
    from_several_starts,
    least_squares,
    moved,
    newton_step,
)
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

FIRST_RADIUS, LEAST_RADIUS, NARROWING = 0.15, 0.06, 0.9
PATH_POINTS = 4


def response_surface(search: Search) -> None:
    """Box and Wilson's: follow fitted planes downhill while that pays, and then fit quadratics."""
    from_several_starts(search, _walk)


def _walk(search: Search, slopes: Slopes, start: Array) -> Iterator[Array]:
    point = yield from _first_order(search, slopes, start)
    yield from _second_order(search, slopes, point)


def _first_order(search: Search, slopes: Slopes, point: Array) -> Generator[Array, None, Array]:
    """Go to the best point on the path of steepest descent, until that is where the path begins."""
    while True:
        gradient = slopes.gradient(point, FIRST_RADIUS)
        downhill = -FIRST_RADIUS * gradient / (np.linalg.norm(gradient) or 1)
        path = np.array([moved(search, point, steps * downhill) for steps in range(PATH_POINTS)])
        best = np.argmin(slopes.merits(path))
        point = path[best]
        yield point
        if best == 0:
            return point


def _second_order(search: Search, slopes: Slopes, point: Array) -> Iterator[Array]:
    """Ever more damped steps towards the bottom of a quadratic, fitted over an ever narrower region."""
    radius = FIRST_RADIUS
    for k in count(1):
        plan = _random_plan(search, point, slopes.reach(radius))
        gradient, hessian = _fit_quadratic(plan - point, slopes.merits(plan))
        damping = 1 + k / 4
        point = moved(search, point, newton_step(gradient, hessian, radius) / damping)
        radius = max(NARROWING * radius, LEAST_RADIUS)
        yield point


def _random_plan(search: Search, centre: Array, reach: Array) -> Array:
    dimension = search.dimension
    coefficients = (dimension + 1) * (dimension + 2) // 2
    spare = 2 * dimension + 3
    offsets = search.rng.uniform(-1, 1, (coefficients + spare, dimension)) * reach
    return search._space.snap(centre + offsets)


def _fit_quadratic(offsets: Array, merits: Array) -> tuple[Array, Array]:
    """The gradient at the centre, and a triangular matrix whose symmetric part is the Hessian."""
    size, dimension = offsets.shape
    first, second = np.triu_indices(dimension)
    terms = np.column_stack([np.ones(size), offsets, offsets[:, first] * offsets[:, second]])
    _, linear, quadratic = np.split(least_squares(terms, merits), [1, 1 + dimension])
    hessian = np.zeros((dimension, dimension))
    hessian[first, second] = 2 * quadratic
    return linear, hessian
