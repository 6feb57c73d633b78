"""Continuous distributions, in the modeller's terms. scipy.special is imported only when it is needed."""

import math
from functools import lru_cache

import numpy as np

from simverdict.errors import InputError, positive, real, whole
from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def _either(family: str, **pair: float | None) -> None:
    if sum(value is not None for value in pair.values()) != 1:
        raise InputError(f"{family} takes exactly one of {' and '.join(f'{name}=' for name in pair)}.")


def _span(family: str, low: float, high: float) -> tuple[float, float]:
    if real(f"{family}'s low", low) >= real(f"{family}'s high", high):
        raise InputError(f"{family} needs low < high, not {low} and {high}; use Constant for one value.")
    return float(low), float(high)


class Exponential(Distribution):
    """Memoryless gaps or durations, by their mean or their rate.

    Args:
        mean: The mean value. Give this or `rate`, and leave the other None.
        rate: How many happen in a unit of time, which is 1 over the mean; or None with `mean`.
    """

    def __init__(self, *, mean: float | None = None, rate: float | None = None) -> None:
        _either("Exponential", mean=mean, rate=rate)
        if rate is None:
            self.mean = positive("Exponential's mean", mean)
        else:
            self.mean = 1 / positive("Exponential's rate", rate)
        self.rate = 1 / self.mean

    def ppf(self, u: Array) -> Array:
        return np.log1p(-u) * -self.mean

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-self.rate * np.maximum(x, 0))

    def logpdf(self, x: Array) -> Array:
        return math.log(self.rate) - x * self.rate


class Uniform(Distribution):
    """Any value from `low` to `high`, equally likely.

    Args:
        low: The least value.
        high: The greatest value.
    """

    def __init__(self, *, low: float, high: float) -> None:
        self.low, self.high = self.support = _span("Uniform", low, high)
        self.mean = (self.low + self.high) / 2

    def ppf(self, u: Array) -> Array:
        return self.low + (self.high - self.low) * u

    def _cdf(self, x: Array) -> Array:
        return np.clip((x - self.low) / (self.high - self.low), 0, 1)

    def logpdf(self, x: Array) -> Array:
        return np.full(len(x), -math.log(self.high - self.low))


class Triangular(Distribution):
    """An expert's least, likeliest and greatest value.

    Args:
        low: The least value.
        mode: The likeliest value.
        high: The greatest value.
    """

    def __init__(self, *, low: float, mode: float, high: float) -> None:
        self.low, self.high = self.support = _span("Triangular", low, high)
        self.mode = real("Triangular's mode", mode, self.low, self.high)
        self.mean = (self.low + self.mode + self.high) / 3

    def ppf(self, u: Array) -> Array:
        width, rise, fall = self.high - self.low, self.mode - self.low, self.high - self.mode
        left = self.low + np.sqrt(u * width * rise)
        right = self.high - np.sqrt((1 - u) * width * fall)
        return np.where(u < rise / width, left, right)

    def _cdf(self, x: Array) -> Array:
        width, rise, fall = self.high - self.low, self.mode - self.low, self.high - self.mode
        risen, to_fall = np.clip(x - self.low, 0, rise), np.clip(self.high - x, 0, fall)
        left = risen**2 / rise if rise else 0.0
        right = fall - to_fall**2 / fall if fall else 0.0
        return np.asarray(left + right) / width

    def logpdf(self, x: Array) -> Array:
        peak = 2 / (self.high - self.low)
        return np.log(np.interp(x, [self.low, self.mode, self.high], [0, peak, 0]))


class Normal(Distribution):
    """The bell curve.

    Args:
        mean: The centre of the curve.
        sd: Its standard deviation.
        low: The part below this is cut off, which raises the mean above `mean`. None cuts nothing, so values
            may be negative.
    """

    def __init__(self, *, mean: float, sd: float, low: float | None = None) -> None:
        self._centre, self.sd = real("Normal's mean", mean), real("Normal's sd", sd, 0)
        self.low = None if low is None else real("Normal's low", low, most=self._centre + 30 * self.sd)
        least = -math.inf if self.low is None else self.low
        self.support = (least, math.inf) if self.sd else (self._centre, self._centre)
        cut = (least - self._centre) / self.sd if self.sd else -math.inf
        self._kept = math.erfc(cut / math.sqrt(2)) / 2
        self.mean = self._centre + self.sd * math.exp(-cut * cut / 2 - LOG_ROOT_TWO_PI) / self._kept

    def ppf(self, u: Array) -> Array:
        from scipy.special import ndtri

        return np.maximum(self._centre - self.sd * ndtri((1 - u) * self._kept), self.support[0])

    def _cdf(self, x: Array) -> Array:
        from scipy.special import ndtr

        if not self.sd:
            return (x >= self._centre).astype(float)
        return np.maximum(1 - ndtr((self._centre - x) / self.sd) / self._kept, 0)

    def logpdf(self, x: Array) -> Array:
        if not self.sd:
            return np.zeros(len(x))
        return -(((x - self._centre) / self.sd) ** 2) / 2 - math.log(self.sd * self._kept) - LOG_ROOT_TWO_PI


class Lognormal(Distribution):
    """Right-skewed durations, by the mean and standard deviation of the durations, not of their logs.

    Args:
        mean: The mean of the durations.
        sd: The standard deviation of the durations.
    """

    def __init__(self, *, mean: float, sd: float) -> None:
        self.mean, self.sd = positive("Lognormal's mean", mean), positive("Lognormal's sd", sd)
        self._sigma = math.sqrt(math.log1p((self.sd / self.mean) ** 2))
        self._mu = math.log(self.mean) - self._sigma**2 / 2

    def ppf(self, u: Array) -> Array:
        from scipy.special import ndtri

        return np.exp(self._mu + self._sigma * ndtri(u))

    def _cdf(self, x: Array) -> Array:
        from scipy.special import ndtr

        with np.errstate(divide="ignore"):
            return ndtr((np.log(np.maximum(x, 0)) - self._mu) / self._sigma)

    def logpdf(self, x: Array) -> Array:
        logs = np.log(x)
        return -(((logs - self._mu) / self._sigma) ** 2) / 2 - logs - math.log(self._sigma) - LOG_ROOT_TWO_PI


class Gamma(Distribution):
    """Durations with a squared coefficient of variation of 1/shape, by their mean or their scale.

    Args:
        shape: The larger it is, the less the values vary; 1 is the exponential.
        mean: The mean value. Give this or `scale`, and leave the other None.
        scale: The mean over `shape`, or None with `mean`.
    """

    def __init__(self, *, shape: float, mean: float | None = None, scale: float | None = None) -> None:
        _either("Gamma", mean=mean, scale=scale)
        self.shape = positive("Gamma's shape", shape)
        if scale is None:
            self.scale = positive("Gamma's mean", mean) / self.shape
        else:
            self.scale = positive("Gamma's scale", scale)
        self.mean = self.shape * self.scale

    def ppf(self, u: Array) -> Array:
        if self.shape < 0.1:  # the lower tail underflows, so it has no table of logs
            from scipy.special import gammaincinv

            return gammaincinv(self.shape, u) * self.scale
        place = (np.log(u / (1 - u)) + _REACH) / _STEP
        knot = place.astype(int)
        a, b, c, d = _gamma_spline(self.shape).take(knot, axis=1)
        t = place - knot
        return np.exp(a + t * (b + t * (c + t * d))) * self.scale

    def _cdf(self, x: Array) -> Array:
        from scipy.special import gammainc

        return gammainc(self.shape, np.maximum(x, 0) / self.scale)

    def logpdf(self, x: Array) -> Array:
        constant = math.lgamma(self.shape) + self.shape * math.log(self.scale)
        return (self.shape - 1) * np.log(np.maximum(x, 1e-300)) - x / self.scale - constant


_REACH, _STEP = 38.0, 1 / 32  # a stream's uniforms have logits within ±36.8


@lru_cache(maxsize=64)
def _gamma_spline(shape: float) -> Array:
    """Cubic pieces of log quantile against logit: within 1e-8 of gammaincinv, and 20 times as fast."""
    from scipy.special import expit, gammainccinv, gammaincinv

    logit = np.arange(-_REACH, _REACH + _STEP, _STEP)
    below, above = expit(logit), expit(-logit)
    x = np.concatenate([gammaincinv(shape, below[logit < 0]), gammainccinv(shape, above[logit >= 0])])
    y = np.log(x)
    slope = _STEP * below * above * np.exp(x - shape * y + math.lgamma(shape))
    rise, start, end = np.diff(y), slope[:-1], slope[1:]
    return np.array([y[:-1], start, 3 * rise - 2 * start - end, start + end - 2 * rise])


class Erlang(Gamma):
    """The sum of `k` exponential phases, by the mean of the sum.

    Args:
        k: How many phases there are.
        mean: The mean of the sum.
    """

    def __init__(self, *, k: int, mean: float) -> None:
        self.k = whole("Erlang's k", k, 1)
        super().__init__(shape=self.k, mean=positive("Erlang's mean", mean))


class Weibull(Distribution):
    """Lifetimes that wear out (shape above 1) or wear in (below 1).

    Args:
        shape: Above 1 the risk of failure grows with age, and below 1 it falls.
        scale: The age by which 63% have failed.
    """

    def __init__(self, *, shape: float, scale: float) -> None:
        self.shape, self.scale = real("Weibull's shape", shape, 0.01), positive("Weibull's scale", scale)
        self.mean = self.scale * math.gamma(1 + 1 / self.shape)

    def ppf(self, u: Array) -> Array:
        return self.scale * (-np.log1p(-u)) ** (1 / self.shape)

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-((np.maximum(x, 0) / self.scale) ** self.shape))

    def logpdf(self, x: Array) -> Array:
        z = x / self.scale
        return math.log(self.shape / self.scale) + (self.shape - 1) * np.log(z) - z**self.shape


class Beta(Distribution):
    """A flexible shape between `low` and `high`.

    Args:
        alpha: The larger it is, the more the values lean towards `high`.
        beta: The larger it is, the more they lean towards `low`.
        low: The least value.
        high: The greatest value.
    """

    def __init__(self, *, alpha: float, beta: float, low: float = 0.0, high: float = 1.0) -> None:
        self.alpha, self.beta = positive("Beta's alpha", alpha), positive("Beta's beta", beta)
        self.low, self.high = self.support = _span("Beta", low, high)
        self.mean = self.low + (self.high - self.low) * self.alpha / (self.alpha + self.beta)

    def ppf(self, u: Array) -> Array:
        from scipy.special import betaincinv

        return self.low + (self.high - self.low) * betaincinv(self.alpha, self.beta, u)

    def _cdf(self, x: Array) -> Array:
        from scipy.special import betainc

        return betainc(self.alpha, self.beta, np.clip((x - self.low) / (self.high - self.low), 0, 1))

    def logpdf(self, x: Array) -> Array:
        from scipy.special import betaln, xlog1py, xlogy

        width = self.high - self.low
        z = (x - self.low) / width
        shape = xlogy(self.alpha - 1, z) + xlog1py(self.beta - 1, -z)
        return shape - betaln(self.alpha, self.beta) - math.log(width)
