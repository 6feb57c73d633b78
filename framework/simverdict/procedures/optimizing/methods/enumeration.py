"""Complete enumeration, with successive halving."""

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.optimizing.final_selection import MOST_FINALISTS
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

FEW_ENOUGH = 4  # to leave to the final selection
MOST_LISTED = 100  # points for each replication; `where` may forbid most of a grid


def every_point(search: Search) -> None:
    """Complete enumeration; then the better half gets more replications, and so on."""
    points = _allowed_points(search)
    n = 0
    while True:
        rounds_left = max(int(np.log2(len(points))) - 1, 1)
        n += max(search.left // rounds_left // len(points), 1)
        merits = search.evaluate(points, n)
        ranked = [points[i] for i in np.argsort(merits, kind="stable")]
        search.recommend(ranked[:MOST_FINALISTS])
        points = ranked[: (len(ranked) + 1) // 2]
        if len(points) <= FEW_ENOUGH:
            return


def _allowed_points(search: Search) -> list[Array]:
    space = search._space
    points = []
    if space.size <= MOST_LISTED * search.left:
        points = [point for point in space.every_point() if search._allowed(point)]
    if not 0 < len(points) <= search.left:
        raise InputError(
            f"The method 'enumerate' needs a replication for each of {len(points) or space.size:,} points, "
            f"and the search has {search.left:,}. Raise the budget, or use 'auto', 'tabu' or 'genetic'."
        )
    return points
