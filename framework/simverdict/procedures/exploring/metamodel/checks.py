"""The points that are left out of the fit, to check it where its plan is blind."""

import numpy as np

from simverdict.experiments.space import Space
from simverdict.stats import surfaces
from simverdict.stats.estimate import Array

FEWEST_CHECKS, MOST_CHECKS, POINTS_A_CHECK = 4, 24, 3
SPARE_CANDIDATES = 50


def wanted_checks(points: int) -> int:
    """An even number, so that none is in the middle of a range."""
    return int(np.clip(points // POINTS_A_CHECK, FEWEST_CHECKS, MOST_CHECKS)) // 2 * 2


def check_points(
    space: Space, fitted: Array, count: int, at_corners: bool, rng: np.random.Generator
) -> Array:
    """Up to `count` points of the unit cube that are not among those `fitted`.

    A classical plan has three levels, through which a parabola always passes, so it is checked between them.
    A Latin hypercube has many levels but no corners, so it is checked there.
    """
    dimension = len(space.names)
    candidates = [surfaces.between_levels(dimension, count, rng), rng.random((SPARE_CANDIDATES, dimension))]
    if at_corners:
        corners = np.where(space.categorical, candidates[1], candidates[1].round())
        opposite = np.stack([corners, 1 - corners], axis=1).reshape(-1, dimension)
        candidates.insert(0, opposite)
    taken = set(map(tuple, fitted))
    distinct = dict.fromkeys(map(tuple, space.snap(np.vstack(candidates))))
    return np.array([point for point in distinct if point not in taken][:count]).reshape(-1, dimension)
