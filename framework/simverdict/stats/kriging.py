"""Stochastic kriging, small and quick: a Gaussian process over a quadratic trend, with noise in blocks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simverdict.stats.estimate import Array

NOISE, TREND, BLOCK, LENGTH = range(4)  # then a stretch for each coordinate


def first_guess(dimension: int) -> Array:
    """The logs of the noise's, trend's and blocks' variance relative to the process, and of its lengths."""
    return np.concatenate([np.log([1e-2, 1.0, 0.3, 0.5 * dimension**0.5]), np.zeros(dimension)])


@dataclass
class Kriging:
    """Points `x` are scaled to about ±1. Observations in one of `blocks` share an error.

    `categorical` coordinates count only as equal or not. `logs` are improved in place, so the next model
    can start from them.
    """

    x: Array
    y: Array
    blocks: Any
    categorical: Any
    logs: Array

    def fit(self, coordinates: list[int]) -> "Kriging":
        """One sweep of a pattern search on the likelihood, over these of the `logs`."""
        self._level, self._spread = self.y.mean(), self.y.std() or 1.0
        self._z = (self.y - self._level) / self._spread
        self._features = self._trend(self.x)
        self._fixed = self._features @ self._features.T, self.blocks[:, None] == self.blocks
        process = self._process(self.x, self.logs)
        best = self._solve(process, self.logs)
        for i in coordinates:
            step, least, most = (0.5, -3, 3) if i >= LENGTH else (1.8, -16, 8)
            for sign in (-1, 1):
                trial = self.logs.copy()
                trial[i] = np.clip(trial[i] + sign * step, least, most)
                changed = self._process(self.x, trial) if i >= LENGTH else process
                found = self._solve(changed, trial)
                if found[0] < best[0]:
                    best, process = found, changed
                    self.logs[:] = trial
                    break
        _, self._factor, self._weights, self._variance = best
        return self

    @property
    def noise(self) -> float:
        """The standard deviation of an observation about the rest of its block."""
        return float(self._spread * np.sqrt(self._variance * np.exp(self.logs[NOISE])))

    def mean(self, x: Array) -> Array:
        return self._level + self._spread * self._cross(x) @ self._weights

    def error(self, x: Array) -> Array:
        """The standard error of `mean`."""
        from scipy.linalg import solve_triangular

        explained = solve_triangular(self._factor, self._cross(x).T, lower=True, check_finite=False)
        prior = 1 + np.exp(self.logs[TREND]) * (self._trend(x) ** 2).sum(axis=1)
        return self._spread * np.sqrt(self._variance * np.maximum(prior - (explained**2).sum(axis=0), 0))

    def _trend(self, x: Array) -> Array:
        u = x[:, ~self.categorical]
        first, second = np.triu_indices(u.shape[1], 1)
        interactions = u[:, first] * u[:, second] / max(u.shape[1] - 1, 1)
        return np.hstack([np.ones((len(u), 1)), u, u * u, interactions])

    def _process(self, x: Array, logs: Array) -> Array:
        """Matérn's 5/2 correlation between x and the data."""
        inverse = np.exp(-logs[LENGTH] - logs[LENGTH + 1 :])
        a, b = ((points * inverse)[:, ~self.categorical] for points in (x, self.x))
        squares = (a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * a @ b.T
        for k in np.flatnonzero(self.categorical):
            squares += (x[:, k, None] != self.x[:, k]) * inverse[k] ** 2 / 2
        r = np.sqrt(5 * np.maximum(squares, 0))
        return (1 + r + r * r / 3) * np.exp(-r)

    def _cross(self, x: Array) -> Array:
        return self._process(x, self.logs) + np.exp(self.logs[TREND]) * self._trend(x) @ self._features.T

    def _solve(self, process: Array, logs: Array) -> tuple[float, Array, Array, float]:
        """Minus twice the log likelihood with a weak prior; the Cholesky factor, weights and variance."""
        from scipy.linalg import lapack

        noise, trend, block = np.exp(logs[:LENGTH])
        covariance = process + trend * self._fixed[0] + block * self._fixed[1]
        covariance.flat[:: len(covariance) + 1] += noise + 1e-11 * covariance.diagonal().max()
        factor, weights, _ = lapack.dposv(covariance, self._z, lower=True, overwrite_a=True)
        variance = max(float(self._z @ weights) / len(self._z), 1e-12)
        misfit = len(self._z) * np.log(variance) + 2 * np.log(np.abs(factor.diagonal())).sum()
        return float(misfit + (logs[LENGTH + 1 :] ** 2).sum()), factor, weights, variance
