"""Distributions over counts, listed values and data."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError, real, whole
from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array, observations

FEW_EDGES, LONG_BLOCK = 8, 256
LARGEST_END = 10**12  # so that a uniform's 52 bits fall evenly on the values


class Poisson(Distribution):
    """A count of independent happenings.

    Args:
        mean: The mean count.
    """

    discrete = True

    def __init__(self, *, mean: float) -> None:
        self.mean = real("Poisson's mean", mean, 0, 1e9)

    def ppf(self, u: Array) -> Array:
        from scipy.special import pdtr

        reach = 10 * math.sqrt(self.mean) + 30
        counts = np.arange(max(0, math.floor(self.mean - reach)), self.mean + reach)
        return counts[np.searchsorted(pdtr(counts[:-1], self.mean), u)]

    def _cdf(self, x: Array) -> Array:
        from scipy.special import pdtr

        return np.where(x < 0, 0.0, pdtr(np.floor(np.maximum(x, 0)), self.mean))

    def logpdf(self, x: Array) -> Array:
        from scipy.special import gammaln, xlogy

        return xlogy(x, self.mean) - self.mean - gammaln(x + 1)


class DiscreteUniform(Distribution):
    """A whole number from `low` to `high`, both included, each equally likely.

    Args:
        low: The least value.
        high: The greatest value.
    """

    discrete = True

    def __init__(self, *, low: int, high: int) -> None:
        self.low = whole("DiscreteUniform's low", low, -LARGEST_END, LARGEST_END)
        self.high = whole("DiscreteUniform's high", high, self.low, LARGEST_END)
        self.support, self.mean = (self.low, self.high), (self.low + self.high) / 2
        self._count = self.high - self.low + 1

    def ppf(self, u: Array) -> Array:
        return self.low + np.maximum(np.ceil(u * self._count) - 1, 0)

    def _cdf(self, x: Array) -> Array:
        return np.clip((np.floor(x) - self.low + 1) / self._count, 0, 1)

    def logpdf(self, x: Array) -> Array:
        inside = (self.low <= x) & (x <= self.high) & (x % 1 == 0)
        return np.where(inside, -math.log(self._count), -np.inf)


class Choice(Distribution):
    """One of `values`, in proportion to `weights`.

    Its `ppf` gives the values if those are all numbers, and their positions otherwise.

    Args:
        values: What may be drawn, of any type.
        weights: A number of 0 or more for each; they need not add up to 1. None means equal weights.
    """

    discrete = True

    def __init__(self, *, values: Iterable[Any], weights: Sequence[float] | None = None) -> None:
        self.values = list(values)
        count = len(self.values)
        shares = observations(np.ones(count) if weights is None else weights, 0, "Choice's weights")
        if not count or len(shares) != count or shares.min() < 0 or shares.sum() == 0:
            raise InputError(
                f"Choice needs values, and a weight of 0 or more for each, not all 0; "
                f"it got {count} values and the weights {shares.tolist()}."
            )
        self.weights = shares / shares.sum()
        self._numeric = all(isinstance(value, (int, float, Real)) for value in self.values)
        self._codes = np.array(self.values if self._numeric else range(count), dtype=float)
        self._listed = np.fromiter(self.values, object, count)
        self._edges = np.cumsum(self.weights)[:-1]
        self.mean = float(self._codes @ self.weights)
        self.support = tuple(v for v, share in zip(self.values, shares, strict=True) if share)

    def ppf(self, u: Array) -> Array:
        return self._codes.take(self._places(u))

    def _places(self, u: Array) -> Any:
        if not 0 < len(self._edges) <= FEW_EDGES or np.size(u) < LONG_BLOCK:
            return self._edges.searchsorted(u)
        return sum((u > edge).view(np.uint8) for edge in self._edges)  # no branches, so several times as fast

    def _cdf(self, x: Array) -> Array:
        return (x[..., None] >= self._codes) @ self.weights

    def logpdf(self, x: Array) -> Array:
        return np.log((x[:, None] == self._codes) @ self.weights)

    def _draws(self, u: Array, start: int) -> list[Any]:
        return self._listed.take(self._places(u)).tolist()


class Bernoulli(Choice):
    """1 with probability `p`, else 0.

    Args:
        p: The probability of 1, from 0 to 1.
    """

    def __init__(self, *, p: float) -> None:
        self.p = real("Bernoulli's p", p, 0, 1)
        super().__init__(values=(0, 1), weights=(1 - self.p, self.p))


class Constant(Choice):
    """Always `value`.

    Args:
        value: What every draw gives, of any type.
    """

    def __init__(self, *, value: Any) -> None:
        if isinstance(value, float):
            real("Constant's value", value)
        self.value = value
        super().__init__(values=(value,))


class Empirical(Distribution):
    """One of the values in `data`, each equally likely.

    Args:
        data: The observed numbers.
    """

    def __init__(self, *, data: ArrayLike) -> None:
        self.data = np.sort(observations(data, 1, "Empirical's data"))
        self.mean = float(self.data.mean())
        self.support = (self.data[0], self.data[-1], self.mean)  # other data are another support
        self.discrete = np.asarray(data).dtype.kind in "iu"

    def ppf(self, u: Array) -> Array:
        return self.data[(u * len(self.data)).astype(int)]

    def _cdf(self, x: Array) -> Array:
        return np.searchsorted(self.data, x, "right") / len(self.data)

    def logpdf(self, x: Array) -> Array:
        ties = np.searchsorted(self.data, x, "right") - np.searchsorted(self.data, x, "left")
        return np.log(ties / len(self.data))


class Trace(Distribution):
    """The values in `data`, in order, in every replication. Asking for more is an error.

    Args:
        data: The values to give, of any type.
    """

    mean = 0.0

    def __init__(self, *, data: Iterable[Any]) -> None:
        self.data = data.tolist() if isinstance(data, np.ndarray) else list(data)
        self.support = tuple(self.data)

    def quantile(self, u: float) -> Any:
        raise InputError("A Trace gives its values in order, so it has no quantiles; use Empirical(data=).")

    def ppf(self, u: Array) -> Array:
        return np.zeros(len(u))  # nothing is random

    def logpdf(self, x: Array) -> Array:
        return np.zeros(len(x))

    def _draws(self, u: Array, start: int) -> list[Any]:
        if start >= len(self.data):
            raise InputError(
                f"A Trace ran out after its {len(self.data)} values. Shorten the run, stop drawing "
                "at the last value, or resample with Empirical(data=)."
            )
        return self.data[start : start + len(u)]
