"""A stream that keeps running sums of its draws, for variance reduction."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from simverdict.randomness.distribution import Distribution
from simverdict.randomness.importance_sampling import check_covers, log_ratio
from simverdict.randomness.streams import Key, Stream
from simverdict.stats.estimate import Array


class SummingStream(Stream):
    """Keeps running sums over the values drawn; and if `mirrored`, uses 1 − u for each uniform u.

    The first sum is of the draws less their mean, and the second weighs those by their number. By Wald's
    identity both have mean 0, also when the number of draws is random. The third, if the model asked for
    another distribution `wanted`, is the log likelihood ratio.
    """

    def __init__(
        self,
        key: Key,
        name: str,
        distribution: Distribution,
        wanted: Distribution | None = None,
        mirrored: bool = False,
    ) -> None:
        super().__init__(key, name, distribution)
        self._wanted, self._mirrored, self._mean = wanted, mirrored, distribution.mean
        self._sums = np.zeros((3, 1))
        if wanted is not None:
            check_covers(name, distribution, wanted)

    def uniforms(self, bits: np.random.PCG64, size: int) -> Array:
        u = super().uniforms(bits, size)
        return 1 - u if self._mirrored else u

    def values(self, u: Array) -> Sequence[Any]:
        x = self.distribution.ppf(u)
        draws = self.distribution._draws(u, self._made)
        centred = x - self._mean if math.isfinite(self._mean) else u - 0.5
        logs = 0 * u if self._wanted is None else log_ratio(x, self._wanted, self.distribution)
        numbers = self._made + np.arange(len(u))
        terms = np.array([centred, centred * numbers, logs])[:, : len(draws)]
        self._sums = np.cumsum(np.hstack([self._sums[:, -1:], terms]), axis=1)
        return draws

    @property
    def sums(self) -> Array:
        return self._sums[:, -1 - self._unused]
