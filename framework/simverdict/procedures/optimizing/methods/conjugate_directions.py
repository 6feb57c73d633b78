"""Powell's conjugate directions."""

import numpy as np

from simverdict.procedures.optimizing.methods.restarts import SMALLEST_STEP, starts
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

FIRST_STEP = 0.2
FARTHEST_VERTEX, DOWNHILL_LEAP = 3, 2  # in steps
LEAST_SINGULAR_VALUE = 0.1


def conjugate(search: Search) -> None:
    """Powell's conjugate directions: each sweep's net move takes the place of its oldest direction."""
    for start in starts(search):
        _descend(search, start)


def _descend(search: Search, point: Array) -> None:
    directions = axes = list(np.eye(search.dimension))
    step = FIRST_STEP
    while step > SMALLEST_STEP:
        before = point
        point = _sweep(search, point, directions, step)
        distance = float(np.linalg.norm(point - before))
        if distance:
            net_direction = (point - before) / distance
            directions = [*directions[1:], net_direction]
            point = _line_search(search, point, step * net_direction)
        if not _span_the_space(directions):
            directions = axes
        if distance <= step:
            step /= 2


def _sweep(search: Search, point: Array, directions: list[Array], step: float) -> Array:
    for direction in directions:
        cell = float(np.abs(direction) @ search._space.cell)
        point = _line_search(search, point, direction * max(step, cell))
    return point


def _line_search(search: Search, point: Array, stride: Array) -> Array:
    """The best of a step each way and the vertex of the parabola through the three."""
    trials = np.clip([point, point - stride, point + stride], 0, 1)
    merits = search.evaluate(trials)
    if np.isfinite(merits).all():
        vertex = np.clip(point + _steps_to_vertex(*merits) * stride, 0, 1)
        trials = np.vstack([trials, vertex])
    return trials[np.argmin(search.evaluate(trials))]


def _steps_to_vertex(here: float, behind: float, ahead: float) -> float:
    """A parabola that does not curve up has no lowest point, so then it is a leap downhill."""
    curvature = behind - 2 * here + ahead
    if curvature > 0:
        return np.clip((behind - ahead) / (2 * curvature), -FARTHEST_VERTEX, FARTHEST_VERTEX)
    return DOWNHILL_LEAP * np.sign(behind - ahead)


def _span_the_space(directions: list[Array]) -> bool:
    singular_values = np.linalg.svd(np.array(directions), compute_uv=False)
    return singular_values[-1] >= LEAST_SINGULAR_VALUE
