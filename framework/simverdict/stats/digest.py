"""Quantiles of any number of values in constant memory."""

import math
from collections.abc import Sequence

import numpy as np

from simverdict.stats.estimate import Array


class Digest:
    """Sorted clusters of values, smaller towards the tails, after Dunning's merging t-digest.

    Until the first `add` the quantiles are exact; after it their rank is off by about 0.1% at most.
    """

    CLUSTERS = 2048

    def __init__(self) -> None:
        self._means: Array | tuple[()] = ()
        self._weights: Array | tuple[()] = ()

    def add(self, values: Sequence[float]) -> None:
        means, weights = self._with(values)
        rank = (np.cumsum(weights) - weights / 2) / weights.sum()
        cluster = ((np.arcsin(2 * rank - 1) / math.pi + 0.5) * self.CLUSTERS).astype(int)
        sizes, sums = np.bincount(cluster, weights), np.bincount(cluster, weights * means)
        filled = sizes > 0
        self._means = sums[filled] / sizes[filled]
        self._weights = sizes[filled].astype(float)

    def quantile(self, q: float, latest: Sequence[float] = ()) -> float:
        """The quantile of what was added and of `latest`, interpolated as numpy does; NaN if empty."""
        means, weights = self._with(latest)
        if not len(means):
            return math.nan
        middles = np.cumsum(weights) - (weights + 1) / 2
        return float(np.interp(q * (weights.sum() - 1), middles, means))

    def _with(self, values: Sequence[float]) -> tuple[Array, Array]:
        means = np.concatenate([self._means, np.asarray(values, dtype=float)])
        weights = np.concatenate([self._weights, np.ones(len(values))])
        order = np.argsort(means, kind="stable")
        return means[order], weights[order]
