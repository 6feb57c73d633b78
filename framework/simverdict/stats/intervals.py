"""Intervals from independent observations."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError, fraction, whole
from simverdict.stats.estimate import Array, Estimate, observations


def t_quantile(p: float, df: float) -> float:
    """The `p` quantile of Student's t."""
    from scipy.special import stdtrit

    return float(stdtrit(df, p))


def standard_error(x: Array) -> float:
    """That of the mean of independent observations."""
    return float(x.std(ddof=1)) / math.sqrt(len(x))


def t_interval(mean: float, error: float, df: float, confidence: float, n: int) -> Estimate:
    """The interval about `mean` for a standard error with `df` degrees of freedom."""
    margin = t_quantile((1 + fraction("confidence", confidence)) / 2, df) * error
    return Estimate(float(mean), float(mean - margin), float(mean + margin), confidence, n)


def mean_interval(x: ArrayLike, confidence: float = 0.95) -> Estimate:
    """Student's interval for the mean of independent observations.

    Args:
        x: The observations, two or more.
        confidence: How often the interval is to hold the true value.
    """
    x = observations(x)
    if np.ptp(x) == 0:  # summing would add rounding error to a constant
        return t_interval(x[0], 0.0, len(x) - 1, confidence, len(x))
    return t_interval(x.mean(), standard_error(x), len(x) - 1, confidence, len(x))


def paired_interval(a: ArrayLike, b: ArrayLike, confidence: float = 0.95) -> Estimate:
    """The interval for the mean of a − b when a[i] and b[i] share their random numbers.

    Args:
        a: The first sample.
        b: The second sample, as long and in the same order.
        confidence: How often the interval is to hold the true value.
    """
    a, b = observations(a, name="a"), observations(b, name="b")
    if len(a) != len(b):
        raise InputError(f"a has {len(a)} values and b has {len(b)}; pair them, or use welch_interval.")
    return mean_interval(a - b, confidence)


def welch_interval(a: ArrayLike, b: ArrayLike, confidence: float = 0.95) -> Estimate:
    """The interval for mean(a) − mean(b) from independent samples whose variances may differ.

    Args:
        a: The first sample.
        b: The second sample, which may have another size.
        confidence: How often the interval is to hold the true value.
    """
    a, b = observations(a, name="a"), observations(b, name="b")
    of_a, of_b = a.var(ddof=1) / len(a), b.var(ddof=1) / len(b)
    share = of_a / (of_a + of_b) if of_a + of_b else 0.5
    df = 1 / (share**2 / (len(a) - 1) + (1 - share) ** 2 / (len(b) - 1))
    return t_interval(a.mean() - b.mean(), math.sqrt(of_a + of_b), df, confidence, min(len(a), len(b)))


def pooled_interval(a: ArrayLike, b: ArrayLike, confidence: float = 0.95) -> Estimate:
    """The interval for mean(a) − mean(b) from independent samples with equal variances.

    Args:
        a: The first sample.
        b: The second sample, which may have another size.
        confidence: How often the interval is to hold the true value.
    """
    a, b = observations(a, name="a"), observations(b, name="b")
    df = len(a) + len(b) - 2
    variance = (a.var() * len(a) + b.var() * len(b)) / df
    error = math.sqrt(variance * (1 / len(a) + 1 / len(b)))
    return t_interval(a.mean() - b.mean(), error, df, confidence, min(len(a), len(b)))


def proportion_interval(successes: int, n: int, confidence: float = 0.95) -> Estimate:
    """Clopper and Pearson's interval, which holds also when there are no successes or no failures.

    Args:
        successes: In how many trials the thing happened.
        n: How many independent trials there were.
        confidence: How often the interval is to hold the true value.
    """
    from scipy.special import betaincinv

    n = whole("n", n, 1)
    k = whole("successes", successes, 0, n)
    tail = (1 - fraction("confidence", confidence)) / 2
    low = float(betaincinv(k, n - k + 1, tail)) if k else 0.0
    high = float(betaincinv(k + 1, n - k, 1 - tail)) if k < n else 1.0
    return Estimate(k / n, low, high, confidence, n)


def is_binary(x: Array) -> bool:
    return bool(((x == 0) | (x == 1)).all())


def skew_of_mean(x: Array) -> float:
    """The skewness of the mean of these independent values."""
    centred = x - x.mean()
    if np.ptp(x) == 0:
        return 0.0
    centred /= np.abs(centred).max()
    return float((centred**3).sum() / (centred @ centred) ** 1.5)


def skewed_interval(mean: float, error: float, df: float, skew: float, confidence: float, n: int) -> Estimate:
    """Student's interval, lengthened on the side of the skew as by Willink, and shortened on neither."""
    plain = t_interval(mean, error, df, confidence, n)
    t = t_quantile((1 + confidence) / 2, df)
    reach = error * max(t, _willink_quantile(t, skew))
    return replace(plain, high=plain.mean + reach) if skew > 0 else replace(plain, low=plain.mean - reach)


def _willink_quantile(t: float, skew: float) -> float:
    """What takes the place of Student's quantile on the side of the skew."""
    a = abs(skew) / 6
    return (1 - math.cbrt(1 - 6 * a * (t + a))) / (2 * a) if a > 1e-6 else t


def skew_adjusted_interval(x: ArrayLike, confidence: float = 0.95) -> Estimate:
    """The interval for the mean of independent observations that may be skewed, or all 0 or 1.

    Args:
        x: The observations, two or more.
        confidence: How often the interval is to hold the true value.
    """
    x = observations(x)
    if is_binary(x):
        return proportion_interval(int(x.sum()), len(x), confidence)
    return skewed_mean(x, confidence)


def skewed_mean(x: Array, confidence: float) -> Estimate:
    """The same for values that are not a proportion even if they are all 0, such as differences."""
    if np.ptp(x) == 0:
        return mean_interval(x, confidence)
    error = standard_error(x)
    return skewed_interval(x.mean(), error, len(x) - 1, skew_of_mean(x), confidence, len(x))


def degrees_of_freedom(deviations: Array) -> float:
    """Those of the variance, by the kurtosis: few, if a few values carry most of it."""
    squares = deviations**2
    if not squares.any():
        return 1
    by_kurtosis = 2 * squares.sum() ** 2 / (squares @ squares)
    return min(len(squares) - 1, by_kurtosis)


def heavy_tailed_mean(x: Array, confidence: float) -> Estimate:
    """For values with heavy tails as well as skew, such as products of an output and its score."""
    error = standard_error(x)
    df = degrees_of_freedom(x - x.mean())
    return skewed_interval(x.mean(), error, df, skew_of_mean(x), confidence, len(x))
