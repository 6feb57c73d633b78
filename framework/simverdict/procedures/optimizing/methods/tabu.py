"""Tabu search."""

from collections import deque

import numpy as np

from simverdict.procedures.optimizing.methods.moves import neighbours
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

STEPS = (0.25, 0.1, 0.04, 0.015)
PATIENCE = 2  # moves in a row that find no new best
RESTART_CANDIDATES = 30


def tabu(search: Search) -> None:
    """Move to the best neighbour that was not visited lately, even if it is worse.

    When that stops paying it intensifies, with shorter steps from the best point; and when those are
    at their shortest it diversifies, from the random point farthest from all that it has visited.
    """
    visited: list[Array] = []
    start = search._space.snap(search.start)
    while True:
        best = start
        (least,) = search.evaluate([best])
        for step in STEPS:
            best, least, path = _walk(search, best, least, step)
            visited += path
        start = _farthest(search, [best, *visited])


def _walk(search: Search, best: Array, least: float, step: float) -> tuple[Array, float, list[Array]]:
    """From the best point, until patience ends. Gives the best point by then, its merit, and the path."""
    tenure = 7 + 2 * search.dimension
    tabu_list = deque([tuple(best)], maxlen=tenure)
    current = best
    path = []
    stale = 0
    while stale < PATIENCE:
        admissible = [point for point in neighbours(search, current, step) if tuple(point) not in tabu_list]
        if not admissible:
            break
        merits = search.evaluate(admissible)
        current = admissible[np.argmin(merits)]
        tabu_list.append(tuple(current))
        path.append(current)
        if merits.min() < least:
            best, least = current, merits.min()
            stale = 0
        else:
            stale += 1
    return best, least, path


def _farthest(search: Search, visited: list[Array]) -> Array:
    candidates = search._space.snap(search.sample(RESTART_CANDIDATES))
    known = np.array(visited)
    return max(candidates, key=lambda point: np.linalg.norm(known - point, axis=1).min())
