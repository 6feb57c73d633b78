"""The values of a long run, held in bounded memory for its quantiles."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simverdict.stats.estimate import Array

MOST_VALUES = 2**19
SEED = 0x5EED_B10C  # the choices are the same in every run, so a result depends on the run alone


class Subsample:
    """One value, chosen at random, from each block of `step` places; the step doubles when `most` are held.

    A fixed stride would fall into step with any pattern whose period shares a factor with it.
    """

    def __init__(self, most: int = MOST_VALUES) -> None:
        self._values, self._offsets = np.empty(most), _offsets(most)
        self._coins = np.random.default_rng([SEED, 1])
        self._held = self._seen = 0
        self.step = 1

    @property
    def values(self) -> Array:
        return self._values[: self._held]

    @property
    def next_place(self) -> float:
        """Where to look next in something continuous, such as a level; `keep` takes what is found there."""
        return float(self._held + self._offsets[self._held]) * self.step

    def keep(self, values: Array | list[float]) -> None:
        self._values[self._held : self._held + len(values)] = values
        self._held += len(values)
        if self._held == len(self._values):
            self._halve()

    def offer(self, x: Array) -> None:
        """The next values of a sequence."""
        first, self._seen = self._seen, self._seen + len(x)
        while self.next_place < self._seen:
            blocks = np.arange(self._held, min(self._seen // self.step + 1, len(self._values)))
            places = ((blocks + self._offsets[blocks]) * self.step).astype(int)
            self.keep(x[places[places < self._seen] - first])

    def held_before(self, places: ArrayLike) -> NDArray[np.int_]:
        """How many of the values come before each of these places, to the nearest block."""
        return np.clip(np.rint(np.divide(places, self.step)).astype(int), 0, self._held)

    def _halve(self) -> None:
        self._held //= 2
        one_of_each_pair = 2 * np.arange(self._held) + self._coins.integers(2, size=self._held)
        self._values[: self._held] = self._values[one_of_each_pair]
        self.step *= 2


@cache
def _offsets(count: int) -> Array:
    """How far into its block each value lies. Single precision, so that adding a block's number is exact."""
    return np.random.default_rng([SEED, 0]).random(count, np.float32).astype(float)
