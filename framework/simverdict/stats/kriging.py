"""Stochastic kriging, small and quick: a Gaussian process over a quadratic trend, with noise in blocks.

Observations on the same random numbers share an error that varies smoothly with the point. So the accidents
of one sample path are not taken for the response.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from simverdict.stats.estimate import Array

NOISE, TREND, BLOCK, PATH, LENGTH = range(5)  # then a stretch for each coordinate
LEAST, MOST = (-14, -2, -6, -8, -3), (8, 10, 10, 8, 3)  # of their logs
RIPPLES = -4, -2.5  # the logs of a small noise and a short length
ROUGH, KINKS = 0.2, 0.03  # times a path's smooth variance: what is as rough as the response, and rougher
WORTHWHILE = 0.5  # a gain in misfit; without it the logs drift to where the data cannot bring them back


def first_guess(dimension: int) -> Array:
    """The logs of the first four variances, relative to the process's; and those of its lengths."""
    return np.concatenate([np.log([1e-2, 1.0, 0.3, 3e-2, 0.5 * dimension**0.5]), np.zeros(dimension)])


class _Solution(NamedTuple):
    misfit: float  # minus twice the log likelihood, with a weak prior on the lengths
    correlation: Array
    factor: Array
    weights: Array
    variance: float


@dataclass
class Kriging:
    """Points `x` are scaled to about ±1. `blocks` say which share random numbers.

    `shares` are each observation's variance, relative to the others'. `categorical` coordinates count only
    as equal or not. `logs` are improved in place, so the next model can start from them.
    """

    x: Array
    y: Array
    blocks: Any
    shares: Array
    categorical: Any
    logs: Array

    def __post_init__(self) -> None:
        self._dimension, self._guess = self.x.shape[1], first_guess(self.x.shape[1])
        self._level, self._spread = self.y.mean(), self.y.std() or 1.0
        self._z = (self.y - self._level) / self._spread
        self._features = self._trend(self.x)
        together = (self.blocks[:, None] == self.blocks) * self.shares
        along_a_path = self._correlation(self.x, self.x, np.full(self._dimension, self._dimension**-0.5))
        self._parts = self._features @ self._features.T, together, together * along_a_path
        self._solution = self._solve(self._process(self.x, self.logs), self.logs)

    @property
    def misfit(self) -> float:
        return self._solution.misfit

    def tune(self, coordinates: Iterable[int], most_noise: float = MOST[NOISE]) -> None:
        """One sweep of a pattern search on the likelihood, over these of the `logs`."""
        for i in coordinates:
            step, kind = (0.5, LENGTH) if i >= LENGTH else (1.5, i)
            most = most_noise if i == NOISE else MOST[kind]
            if not self._walks(i, -step, LEAST[kind], most):
                self._walks(i, step, LEAST[kind], most)

    def suspect_ripples(self) -> None:
        """Try whether what passes for noise is structure on a short scale, which no step would find."""
        trial = self.logs.copy()
        trial[[NOISE, LENGTH]] = RIPPLES
        self._accepts(trial)

    def mean(self, x: Array) -> Array:
        return self._level + self._spread * self._cross(x, self._trend(x)) @ self._solution.weights

    def error(self, x: Array) -> Array:
        """The standard error of `mean`."""
        trends = self._trend(x)
        prior = 1 + _trend_variance(self.logs) * (trends**2).sum(axis=1)
        return self._unexplained(prior, self._cross(x, trends))

    def mean_and_error_from(self, origin: Array, x: Array) -> tuple[Array, Array]:
        """`mean`, and the standard error of its difference from the mean at `origin`."""
        both = np.vstack([origin, x])
        trends = self._trend(both)
        cross = self._cross(both, trends)
        correlation = self._correlation(x, origin[None], _inverse_lengths(self.logs))[:, 0]
        prior = 2 * (1 - correlation) + _trend_variance(self.logs) * ((trends[1:] - trends[0]) ** 2).sum(
            axis=1
        )
        means = self._level + self._spread * cross[1:] @ self._solution.weights
        return means, self._unexplained(prior, cross[1:] - cross[0])

    def noises(self, x: Array) -> tuple[float, float]:
        """How a block at these points varies by chance: each observation's own variance, and its path's."""
        parting = 1 - np.exp(-2 * x[:, ~self.categorical].var(axis=0).sum() / self._dimension)
        own, path = self._spread**2 * self._solution.variance * np.exp(self.logs[[NOISE, PATH]])
        return float(own), float((1 + ROUGH) * path * parting)

    def _walks(self, i: int, step: float, least: float, most: float) -> bool:
        """Step one of the logs for as long as that pays, and give whether it moved."""
        start = self.logs[i]
        while True:
            trial = self.logs.copy()
            trial[i] += step
            if not (least <= trial[i] <= most and self._accepts(trial)):
                return bool(self.logs[i] != start)

    def _accepts(self, trial: Array) -> bool:
        has_same_lengths = (trial[LENGTH:] == self.logs[LENGTH:]).all()
        correlation = self._solution.correlation if has_same_lengths else self._process(self.x, trial)
        found = self._solve(correlation, trial)
        is_better = found.misfit < self.misfit - WORTHWHILE
        if is_better:
            self._solution, self.logs[:] = found, trial
        return is_better

    def _unexplained(self, prior: Array, cross: Array) -> Array:
        from scipy.linalg import lapack

        explained, _ = lapack.dtrtrs(self._solution.factor, cross.T, lower=True)
        left = np.maximum(prior - (explained**2).sum(axis=0), 0)
        return self._spread * np.sqrt(self._solution.variance * left)

    def _trend(self, x: Array) -> Array:
        u = x[:, ~self.categorical]
        first, second = _pairs(u.shape[1])
        interactions = u[:, first] * u[:, second] / max(u.shape[1] - 1, 1)
        return np.concatenate([np.ones((len(u), 1)), u, u * u, interactions], axis=1)

    def _correlation(self, x: Array, others: Array, scales: Array) -> Array:
        """Matérn's 5/2."""
        from scipy.spatial.distance import cdist

        ordered = np.where(self.categorical, 0, 5**0.5 * scales)
        squares = cdist(x * ordered, others * ordered, "sqeuclidean")
        for k in self.categorical.nonzero()[0]:
            squares += (x[:, k, None] != others[:, k]) * 2.5 * scales[k] ** 2
        r = np.sqrt(squares)
        return (1 + r + squares / 3) * np.exp(-r)

    def _process(self, x: Array, logs: Array) -> Array:
        return self._correlation(x, self.x, _inverse_lengths(logs))

    def _cross(self, x: Array, trends: Array) -> Array:
        return self._process(x, self.logs) + _trend_variance(self.logs) * trends @ self._features.T

    def _solve(self, correlation: Array, logs: Array) -> _Solution:
        from scipy.linalg import lapack

        noise, _, block, path = np.exp(logs[:LENGTH])
        trends, together, along_paths = self._parts
        covariance = correlation + _trend_variance(logs) * trends + path * along_paths
        covariance += together * (block + ROUGH * path * correlation)
        jitter = 1e-11 * covariance.diagonal().max()
        covariance.flat[:: len(covariance) + 1] += (noise + KINKS * path) * self.shares + jitter
        factor, weights, _ = lapack.dposv(covariance.T, self._z, lower=True, overwrite_a=True)
        variance = max(float(self._z @ weights) / len(self._z), 1e-12)
        misfit = len(self._z) * np.log(variance) + 2 * np.log(np.abs(factor.diagonal())).sum()
        surprise = ((logs - self._guess)[LENGTH:] ** 2).sum()
        return _Solution(float(misfit + surprise), correlation, factor, weights, variance)


def _trend_variance(logs: Array) -> float:
    """The response is the mean of the sample paths, so it may well slope as much as one of them does."""
    return float(np.exp(logs[TREND]) + np.exp(logs[PATH]))


def _inverse_lengths(logs: Array) -> Array:
    return np.exp(-logs[LENGTH] - logs[LENGTH + 1 :])


@cache
def _pairs(count: int) -> tuple[Any, ...]:
    return np.triu_indices(count, 1)
