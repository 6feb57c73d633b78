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

    def add(self, values: Sequence[float], sizes: Sequence[float] | None = None) -> None:
        """`sizes` are the values' weights, which are 1 if left out."""
        means, weights = self.clusters(values, sizes)
        rank = (np.cumsum(weights) - weights / 2) / weights.sum()
        cluster = ((np.arcsin(2 * rank - 1) / math.pi + 0.5) * self.CLUSTERS).astype(int)
        totals, sums = np.bincount(cluster, weights), np.bincount(cluster, weights * means)
        filled = totals > 0
        self._means = sums[filled] / totals[filled]
        self._weights = totals[filled].astype(float)

    def quantile(self, q: float, latest: Sequence[float] = ()) -> float:
        """The quantile of what was added and of `latest`, interpolated as numpy does; NaN if empty."""
        means, weights = self.clusters(latest)
        if not len(means):
            return math.nan
        middles = np.cumsum(weights) - (weights + 1) / 2
        return float(np.interp(q * (weights.sum() - 1), middles, means))

    def clusters(self, values: Sequence[float], sizes: Sequence[float] | None = None) -> tuple[Array, Array]:
        """The rising means and the weights of what was added, and of these values."""
        means = np.concatenate([self._means, np.asarray(values, dtype=float)])
        weights = np.concatenate([self._weights, np.ones(len(values)) if sizes is None else sizes])
        order = np.argsort(means, kind="stable")
        return means[order], weights[order]
