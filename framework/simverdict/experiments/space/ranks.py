"""An order of items, by a coordinate for each item."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from simverdict.experiments.space.cells import items
from simverdict.experiments.space.ranges import Order
from simverdict.stats.estimate import Array


class Ranks:
    """Bean's random keys: the items go in the order of their coordinates, which snap to their places."""

    categorical = False

    def __init__(self, order: Order) -> None:
        self._values = list(order.values)
        self.width = self.levels = len(self._values)
        self.cell = 1 / self.width
        self.size = math.factorial(self.width)

    def decode(self, points: Array) -> Array:
        """By row, the place of each item."""
        return points.argsort(axis=1, kind="stable").argsort(axis=1).astype(float)

    def encode(self, places: Array) -> Array:
        return (places + 0.5) * self.cell

    def value(self, coordinates: Sequence[float]) -> tuple[Any, ...]:
        return tuple(self._values[item] for item in sorted(range(self.width), key=coordinates.__getitem__))

    def coordinates(self, value: Any) -> list[float]:
        ordered = items(value, self.width)
        if not all(item in ordered for item in self._values):
            return [math.nan] * self.width
        return [(ordered.index(item) + 0.5) * self.cell for item in self._values]

    def every(self) -> Iterator[Sequence[float]]:
        return permutations(self.encode(np.arange(float(self.width))).tolist())
