"""A long run, held in bounded memory as slices."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from simverdict.stats.estimate import Array

MOST_SLICES = 2048


class Series(NamedTuple):
    """Consecutive slices of a run, whose mean is sum(totals) / sum(weights).

    A weight is a number of observations or a stretch of time, so one form serves every kind of output.
    """

    totals: Array
    weights: Array

    @classmethod
    def between(cls, readings: Any) -> "Series":
        """From running totals, in rows that start with (total, weight)."""
        steps = np.diff(np.asarray(readings, dtype=float), axis=0)
        return cls(steps[:, 0], steps[:, 1])

    @property
    def size(self) -> int:
        return len(self.totals)

    @property
    def mean(self) -> float:
        return float(self.totals.sum() / self.weights.sum())

    def after(self, cut: int) -> "Series":
        return Series(self.totals[cut:], self.weights[cut:])

    def merged(self, count: int) -> "Series":
        """At most `count` batches of nearly equal numbers of slices."""
        starts = np.linspace(0, self.size, min(count, self.size), endpoint=False).astype(int)
        return Series(np.add.reduceat(self.totals, starts), np.add.reduceat(self.weights, starts))

    def deviations(self) -> Array:
        """Each slice's mean less the overall mean, linearised as for a ratio estimator."""
        found = (self.totals - self.mean * self.weights) / self.weights.mean()
        return found if np.abs(found).max() > 1e-10 * abs(self.mean) else 0 * found  # else, only rounding


class Thinned:
    """Every `step`-th item of a sequence, from the first; the step doubles to keep `most` or fewer.

    It is for running totals, which lose nothing between the items kept. Single values need a `Subsample`.
    """

    def __init__(self, most: int, *shape: int) -> None:
        self._items = np.empty((most + 1, *shape))
        self._most = most
        self._held = self._seen = 0
        self.step = 1

    @property
    def items(self) -> Array:
        return self._items[: self._held]

    def due(self) -> bool:
        """Count one more item, and say whether to `keep` it."""
        self._seen += 1
        return (self._seen - 1) % self.step == 0

    def keep(self, item: Any) -> None:
        self._items[self._held] = item
        self._held += 1
        if self._held > self._most:
            self._halve()

    def offer(self, count: int, pick: Callable[[slice], Array]) -> None:
        """`due` and `keep` for `count` items at once, of which `pick` makes only those that are kept."""
        first = self._seen
        self._seen += count
        while self._seen > self._most * self.step:
            self._halve()
        kept = pick(slice(-first % self.step, None, self.step))
        self._items[self._held : self._held + len(kept)] = kept
        self._held += len(kept)

    def _halve(self) -> None:
        kept = self.items[::2]
        self._items[: len(kept)] = kept
        self._held = len(kept)
        self.step *= 2
