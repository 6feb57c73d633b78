"""The gradient surface method."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from simverdict.procedures.optimizing.methods.descent import Slopes, from_several_starts, moved, newton_step
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

PERTURBATION = 0.07
FIRST_STEP, STEP_DECAY = 0.15, 0.6
NEAR = 0.01  # a squared distance within which points count about equally


def gradient_surface(search: Search) -> None:
    """Fit a linear surface to the gradients estimated so far, and go to where it is zero."""
    from_several_starts(search, _walk)


def _walk(search: Search, slopes: Slopes, point: Array) -> Iterator[Array]:
    points, gradients = [], []
    for k in count(1):
        points.append(point)
        gradients.append(slopes.gradient(point, PERTURBATION))
        gradient, hessian = _fit_surface(np.array(points) - point, np.array(gradients))
        longest = FIRST_STEP * search.dimension**0.5 / k**STEP_DECAY
        point = moved(search, point, newton_step(gradient, hessian, longest))
        yield point


def _fit_surface(offsets: Array, gradients: Array) -> tuple[Array, Array]:
    """The surface's value and slopes at the centre, by least squares in which near points count most."""
    size, dimension = offsets.shape
    squared_distances = (offsets * offsets).sum(axis=1, keepdims=True)
    weights = 1 / (NEAR + squared_distances)
    terms = np.column_stack([np.ones(size), offsets]) * weights
    ridge = np.diag([0.0, *np.ones(dimension)])  # keeps the surface flat in directions not yet tried
    fitted = np.linalg.solve(terms.T @ terms + ridge, terms.T @ (gradients * weights))
    return fitted[0], fitted[1:]
