"""A split of a total, by a coordinate for each part."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from numbers import Real as Number
from typing import Any

import numpy as np

from simverdict.experiments.space.cells import items
from simverdict.experiments.space.ranges import MOST_UNITS, Split
from simverdict.stats.estimate import Array

LIGHTEST, HEAVIEST = 1e-15, 12.0  # weights; beyond these a coordinate is too near 0 or 1 to be exact


class Shares:
    """A coordinate u gives its part the weight −log(1 − u), and the units go by weight, by D'Hondt's rule.

    Exponential weights give uniform shares, and that rule gives every split an equal volume of them. So a
    uniform point is a uniform split, and all parts are treated alike. At a snapped point each coordinate
    rises with its own part. A real total is shared out in `MOST_UNITS` units.
    """

    categorical = False

    def __init__(self, split: Split) -> None:
        self._split = split
        self._free = max(split.total - split.parts * split.low, 0)
        self.width = split.parts
        is_real = bool(self._free) and not split._is_whole
        self.units = MOST_UNITS if is_real else int(self._free)
        self._unit = self._free / MOST_UNITS if is_real else 1
        self._weight = self.units + self.width / 2  # of all parts, when each is in the middle of its cell
        self.levels = 0 if is_real else self.units + 1
        self.cell = 0.0 if is_real else min(self.width / self._weight, 1) / 2
        self.size = 0 if is_real else math.comb(self.units + self.width - 1, self.width - 1)

    def decode(self, points: Array) -> Array:
        """By row, the units that each part has above its least."""
        weights = -np.log1p(-np.minimum(np.maximum(points, LIGHTEST), -math.expm1(-HEAVIEST)))
        counts: Array = np.floor(weights * (self._weight / weights.sum(axis=1, keepdims=True)))
        rows = np.arange(len(counts))
        while (spare := self.units - counts.sum(axis=1)).any():
            next_to_gain = ((counts + 1) / weights).argmin(axis=1)
            last_to_gain = (counts / weights).argmax(axis=1)
            counts[rows, np.where(spare > 0, next_to_gain, last_to_gain)] += np.sign(spare)
        return counts

    def encode(self, counts: Array) -> Array:
        weights = counts + 0.5
        scale = np.minimum(self.width / self._weight, HEAVIEST / weights.max(axis=-1, keepdims=True))
        points: Array = -np.expm1(-weights * scale)
        return points

    def value(self, coordinates: Sequence[float]) -> tuple[float, ...]:
        counts = self.decode(np.array([coordinates]))[0].tolist()
        if self._split._is_whole:
            return tuple(int(self._split.low + count) for count in counts)
        return tuple(float(self._split.low + self._free * count / MOST_UNITS) for count in counts)

    def coordinates(self, value: Any) -> list[float]:
        parts = items(value, self.width)
        if not self._holds(parts):
            return [math.nan] * self.width
        counts = np.maximum((np.array(parts, float) - self._split.low) / self._unit, 0).round()
        counts[counts.argmax()] += self.units - counts.sum()
        return list(self.encode(counts))

    def _holds(self, parts: list[Any]) -> bool:
        split = self._split
        if not parts or not all(isinstance(part, Number) and float(part) >= split.low for part in parts):
            return False
        if split._is_whole:
            return all(float(part).is_integer() for part in parts) and sum(map(int, parts)) == split.total
        return math.isclose(math.fsum(parts), split.total, rel_tol=1e-7)

    def every(self) -> Iterator[Sequence[float]]:
        """Each way to put bars between the units."""
        places = self.units + self.width - 1
        for bars in combinations(range(places), self.width - 1):
            yield self.encode(np.diff([-1, *bars, places]) - 1.0).tolist()
