"""Local methods that compare values and estimate no slope. Each starts again elsewhere when it settles."""

from collections.abc import Iterator

import numpy as np

from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

SMALLEST = 0.005


def starts(search: Search) -> Iterator[Array]:
    """The design's own point, and then again and again the best of a few random ones."""
    yield search.start
    while True:
        points = search.sample(4)
        yield points[np.argmin(search.evaluate(points))]


def _folded(x: Array) -> Array:
    """Mirrored at the bounds. Clipping would flatten a simplex against them for good."""
    return 1 - np.abs(1 - x % 2)


def simplex(search: Search) -> None:
    """Nelder and Mead's. A shrink is gentle, and resamples all corners with more replications."""
    d, cell = search.dimension, search._space.cell
    for start in starts(search):
        corners = np.vstack([start, start + np.diag(np.maximum(0.25, cell) * np.where(start > 0.5, -1, 1))])
        n = search.n
        merits = search.evaluate(_folded(corners), n)
        while (np.ptp(corners, axis=0) > np.maximum(cell / 2, SMALLEST)).any() and n <= 4 * search.n + 2:
            order = np.argsort(merits, kind="stable")
            corners, merits = corners[order], merits[order]
            centre = corners[:-1].mean(axis=0)
            trial = 2 * centre - corners[-1]
            merit = search.evaluate([_folded(trial)], n)[0]
            if merit < merits[0] or merit >= merits[-2]:
                other = centre + (1 + 2 / d if merit < merits[0] else -0.5) * (centre - corners[-1])
                if (found := search.evaluate([_folded(other)], n)[0]) < merit:
                    trial, merit = other, found
            if merit < merits[-1]:
                corners[-1], merits[-1] = trial, merit
            else:
                corners, n = corners[0] + 0.75 * (corners - corners[0]), n + (search.n + 1) // 2
                merits = search.evaluate(_folded(corners), n)


def pattern(search: Search) -> None:
    """Hooke and Jeeves's: try each coordinate, repeat a move that paid, and halve the step when none does."""

    def explore(x: Array, step: float) -> tuple[Array, float]:
        for stride in np.diag(np.maximum(step, search._space.cell)):
            trials = np.clip([x, x + stride, x - stride], 0, 1)
            merits = search.evaluate(trials)
            x = trials[np.argmin(merits)]
        return x, merits.min()

    for base in starts(search):
        step, least = 0.2, search.evaluate([base])[0]
        while step > SMALLEST:
            x, merit = explore(base, step)
            step /= 1 if merit < least else 2
            while merit < least:
                ahead, base, least = np.clip(2 * x - base, 0, 1), x, merit
                x, merit = explore(ahead, step)


def _line_search(search: Search, x: Array, direction: Array) -> Array:
    """The best of a step each way and the vertex of the parabola through the three."""
    trials = np.clip([x, x - direction, x + direction], 0, 1)
    here, back, on = merits = search.evaluate(trials)
    if np.isfinite(merits).all():
        bend = back - 2 * here + on
        reach = np.clip((back - on) / (2 * bend), -3, 3) if bend > 0 else 2 * np.sign(back - on)
        trials = np.vstack([trials, np.clip(x + reach * direction, 0, 1)])
    return trials[np.argmin(search.evaluate(trials))]


def conjugate(search: Search) -> None:
    """Powell's conjugate directions: each sweep's net move takes the place of its oldest direction."""
    for x in starts(search):
        directions, step = list(np.eye(search.dimension)), 0.2
        while step > SMALLEST:
            before = x
            for direction in directions:
                x = _line_search(
                    search, x, direction * max(step, float(np.abs(direction) @ search._space.cell))
                )
            if distance := float(np.linalg.norm(x - before)):
                directions = [*directions[1:], (x - before) / distance]
                x = _line_search(search, x, step * directions[-1])
            if (
                np.linalg.svd(np.array(directions), compute_uv=False)[-1] < 0.1
            ):  # they no longer span the space
                directions = list(np.eye(search.dimension))
            step /= 1 if distance > step else 2
