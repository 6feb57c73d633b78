"""The moves that keep a split a split, and an order an order."""

from collections.abc import Iterator

import numpy as np

from simverdict.experiments.space import Ranks, Shares, Space
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array


def rearranged(coding: Shares | Ranks, coordinates: Array, step: float, rng: np.random.Generator) -> Array:
    """The coordinates of a split or an order, after one random move."""
    (state,) = coding.decode(coordinates[None])
    if isinstance(coding, Shares):
        return coding.encode(_transferred(state, step, rng))
    return coding.encode(_reordered(state, rng))


def _transferred(counts: Array, step: float, rng: np.random.Generator) -> Array:
    """Units go from one part to another: at least one, and about `step` times what two parts hold."""
    if not counts.any():
        return counts
    giver = rng.choice(np.flatnonzero(counts))
    taker = (giver + rng.integers(1, len(counts))) % len(counts)
    wanted = round(abs(rng.normal(0, step)) * 2 * counts.mean())
    units = min(max(wanted, 1), counts[giver])
    counts[giver] -= units
    counts[taker] += units
    return counts


def _reordered(places: Array, rng: np.random.Generator) -> Array:
    """Two items swap, one goes elsewhere, or a stretch is reversed; mostly over a few places."""
    items = places.argsort()
    distance = int(len(items) ** rng.random())
    first = rng.integers(len(items) - distance)
    stretch = items[first : first + distance + 1]
    move = rng.choice(["swap", "earlier", "later", "reversal"])
    if move == "swap":
        stretch[[0, -1]] = stretch[[-1, 0]]
    elif move == "reversal":
        stretch[:] = np.flip(stretch)
    else:
        stretch[:] = np.roll(stretch, 1 if move == "earlier" else -1)
    return items.argsort().astype(float)


def neighbours(search: Search, point: Array, step: float) -> Array:
    return np.array([*_along_axes(search._space, point, step), *_rearrangements(search, point, step)])


def _along_axes(space: Space, point: Array, step: float) -> Array:
    """A step each way along each axis of its own. Categories go one at a time, round a circle."""
    lengths = np.where(space.categorical, space.cell, np.maximum(step, space.cell))
    strides = np.diag(lengths)[~space.is_joint]
    neighbours = np.vstack([point + strides, point - strides])
    return space.snap(np.where(space.categorical, neighbours % 1, neighbours))


def _rearrangements(search: Search, point: Array, step: float) -> Iterator[Array]:
    """A split or an order has too many moves to try, so a list of candidates is drawn, one for each part."""
    for columns, coding in search._space.joint:
        for _ in range(coding.width):
            neighbour = point.copy()
            neighbour[columns] = rearranged(coding, point[columns], step, search.rng)
            yield neighbour
