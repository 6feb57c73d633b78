"""Methods that need no order among values, so that they take any space."""

from collections import Counter, deque
from itertools import count, product

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array


def random(search: Search) -> None:
    """Plain random sampling."""
    while True:
        search.evaluate(search.sample(16))


def random_visits(search: Search) -> None:
    """Cavdur's random search: a duel on fresh numbers with a random rival; the most visited point wins."""
    visits, current = Counter[tuple[float, ...]](), search.start
    for duel in count():
        rival = search.sample(1)[0]
        held, challenged = search.evaluate([current, rival], 1, first=duel)
        current = rival if challenged < held else current
        visits[tuple(search._space.snap(current))] += 1
        search.recommend(point for point, _ in visits.most_common(8))


def every_point(search: Search) -> None:
    """Complete enumeration; then the better half gets more replications, and so on."""
    space, points = search._space, []
    if space.size <= 100 * search.left:
        grid = product(*((np.arange(k) + 0.5) / k for k in space.levels))
        points = [point for point in map(np.array, grid) if search._allowed(point)]
    if not 0 < len(points) <= search.left:
        raise InputError(
            f"The method 'enumerate' needs a replication for each of {len(points) or space.size:,} points, "
            f"and the search has {search.left:,}. Raise the budget, or use 'auto', 'tabu' or 'genetic'."
        )
    n = 0
    while len(points) > (4 if n else 0):
        n += max(search.left // max(int(np.log2(len(points))) - 1, 1) // len(points), 1)
        points = [points[i] for i in np.argsort(search.evaluate(points, n), kind="stable")]
        search.recommend(points[:8])
        points = points[: (len(points) + 1) // 2]


def _nudged(search: Search, points: Array, size: float, chance: float) -> Array:
    """Each coordinate, with that chance, takes a normal step of at least a cell, or a random category."""
    space, rng = search._space, search.rng
    steps = rng.normal(0, size, points.shape)
    moved = space.snap(points) + np.sign(steps) * np.maximum(np.abs(steps), space.cell)
    changing = rng.random(points.shape) < chance
    return space.snap(
        np.where(changing, np.where(space.categorical, rng.random(points.shape), moved), points)
    )


def tabu(search: Search) -> None:
    """Move to the best neighbour that was not visited lately, even if it is worse.

    When that stops paying it intensifies, with shorter steps from the best point; and when those are
    at their shortest it diversifies, from the random point farthest from all that it has visited.
    """
    space, visited, current = search._space, [], search._space.snap(search.start)
    while True:
        best, least = current, search.evaluate([current])[0]
        for step in (0.25, 0.1, 0.04, 0.015):
            current, recent, stale = best, deque([tuple(best)], maxlen=7 + 2 * search.dimension), 0
            while stale < 2:
                strides = np.diag(np.where(space.categorical, space.cell, np.maximum(step, space.cell)))
                ahead = np.vstack([current + strides, current - strides])
                ahead = space.snap(np.where(space.categorical, ahead % 1, ahead))
                if not (free := [point for point in ahead if tuple(point) not in recent]):
                    break
                merits = search.evaluate(free)
                current, stale = free[np.argmin(merits)], stale + 1
                recent.append(tuple(current))
                visited.append(current)
                if merits.min() < least:
                    best, least, stale = current, merits.min(), 0
        starts = space.snap(search.sample(30))
        current = max(
            starts, key=lambda point: np.linalg.norm(np.array([best, *visited]) - point, axis=1).min()
        )


def genetic(search: Search) -> None:
    """Tournaments choose parents; children blend them and mutate; the best of both survive."""
    rng, size, total = search.rng, int(np.clip(search.left // search.n // 7, 6, 50)), search.left
    people = search._space.snap(np.vstack([search.start, search.sample(size - 1)]))
    merits = search.evaluate(people)
    while True:
        rivals = rng.integers(len(people), size=(2, size // 2, 2))
        mothers, fathers = people[
            np.take_along_axis(rivals, merits[rivals].argmin(axis=2)[..., None], 2)[..., 0]
        ]
        mix = rng.uniform(-0.3, 1.3, mothers.shape)
        children = mothers + np.where(search._space.categorical, mix > 0.5, mix) * (fathers - mothers)
        children = _nudged(
            search, children, 0.03 + 0.15 * search.left / total, min(1 / search.dimension, 0.3)
        )
        people, first = np.unique(np.vstack([people, children]), axis=0, return_index=True)
        merits = np.concatenate([merits, search.evaluate(children)])[first]
        fittest = np.argsort(merits, kind="stable")[:size]
        people, merits = people[fittest], merits[fittest]


def annealing(search: Search) -> None:
    """Simulated annealing. The temperature and the step both fall as the budget is spent."""
    points, total = search.sample(min(max(search.left // search.n // 4, 2), 30)), search.left
    merits = search.evaluate(points)
    current, merit = points[np.argmin(merits)], merits.min()
    finite = merits[np.isfinite(merits)]
    hottest = 0.3 * (np.median(finite) - merit) if len(finite) else 0.0
    while True:
        cooled = 1 - search.left / total
        trial = _nudged(search, current, 0.25 * 0.08**cooled, max(1.5 / search.dimension, 0.2))
        if (
            found := search.evaluate([trial])[0]
        ) <= merit + hottest * 0.003**cooled * search.rng.exponential():
            current, merit = trial, found
