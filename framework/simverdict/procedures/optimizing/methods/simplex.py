"""Nelder and Mead's simplex method."""

import numpy as np

from simverdict.procedures.optimizing.methods.restarts import SMALLEST_STEP, starts
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

FIRST_EDGE = 0.25
CONTRACTION, SHRINK = 0.5, 0.75


def simplex(search: Search) -> None:
    """Nelder and Mead's. A shrink is gentle, and resamples all corners with more replications."""
    for start in starts(search):
        _descend(search, _first_corners(search, start))


def _first_corners(search: Search, start: Array) -> Array:
    inward = np.where(start > 0.5, -1, 1)
    edges = np.diag(np.maximum(FIRST_EDGE, search._space.cell) * inward)
    return np.vstack([start, start + edges])


def _descend(search: Search, corners: Array) -> None:
    n = search.n
    most_replications = 4 * search.n + 2
    merits = _merits(search, corners, n)
    while not _collapsed(search, corners) and n <= most_replications:
        order = np.argsort(merits, kind="stable")
        corners, merits = corners[order], merits[order]
        trial, merit = _replacement(search, corners, merits, n)
        if merit < merits[-1]:
            corners[-1], merits[-1] = trial, merit
        else:
            corners = corners[0] + SHRINK * (corners - corners[0])
            n += (search.n + 1) // 2
            merits = _merits(search, corners, n)


def _replacement(search: Search, corners: Array, merits: Array, n: int) -> tuple[Array, float]:
    """A point to take the place of the worst corner, which is the last: reflect, then expand or contract."""
    centroid, worst = corners[:-1].mean(axis=0), corners[-1]
    reflected = 2 * centroid - worst
    (reflected_merit,) = _merits(search, reflected[None], n)
    if reflected_merit < merits[0]:
        expansion = 1 + 2 / search.dimension
        other = centroid + expansion * (centroid - worst)
    elif reflected_merit >= merits[-2]:
        other = centroid - CONTRACTION * (centroid - worst)
    else:
        return reflected, reflected_merit
    (other_merit,) = _merits(search, other[None], n)
    return (other, other_merit) if other_merit < reflected_merit else (reflected, reflected_merit)


def _collapsed(search: Search, corners: Array) -> bool:
    resolution = np.maximum(search._space.cell / 2, SMALLEST_STEP)
    return not (np.ptp(corners, axis=0) > resolution).any()


def _merits(search: Search, corners: Array, n: int) -> Array:
    """Corners are mirrored at the bounds. Clipping would flatten a simplex against them for good."""
    return search.evaluate(search._space.mirrored(corners), n)
