"""Intervals from independent observations."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError, fraction
from simverdict.stats.estimate import Estimate, observations


def t_quantile(p: float, df: float) -> float:
    """The `p` quantile of Student's t."""
    from scipy.special import stdtrit

    return float(stdtrit(df, p))


def t_interval(mean: float, error: float, df: float, confidence: float, n: int) -> Estimate:
    """The interval about `mean` for a standard error with `df` degrees of freedom."""
    margin = t_quantile((1 + fraction("confidence", confidence)) / 2, df) * error
    return Estimate(float(mean), float(mean - margin), float(mean + margin), confidence, n)


def mean_interval(x: ArrayLike, confidence: float = 0.95) -> Estimate:
    """Student's interval for the mean of independent observations."""
    x = observations(x)
    if np.ptp(x) == 0:  # summing would add rounding error to a constant
        return t_interval(x[0], 0.0, len(x) - 1, confidence, len(x))
    return t_interval(x.mean(), x.std(ddof=1) / math.sqrt(len(x)), len(x) - 1, confidence, len(x))


def paired_interval(a: ArrayLike, b: ArrayLike, confidence: float = 0.95) -> Estimate:
    """The interval for the mean of a − b when a[i] and b[i] share their random numbers."""
    a, b = observations(a, name="a"), observations(b, name="b")
    if len(a) != len(b):
        raise InputError(f"a has {len(a)} values and b has {len(b)}; pair them, or use welch_interval.")
    return mean_interval(a - b, confidence)


def welch_interval(a: ArrayLike, b: ArrayLike, confidence: float = 0.95) -> Estimate:
    """The interval for mean(a) − mean(b) from independent samples whose variances may differ."""
    a, b = observations(a, name="a"), observations(b, name="b")
    of_a, of_b = a.var(ddof=1) / len(a), b.var(ddof=1) / len(b)
    share = of_a / (of_a + of_b) if of_a + of_b else 0.5
    df = 1 / (share**2 / (len(a) - 1) + (1 - share) ** 2 / (len(b) - 1))
    return t_interval(a.mean() - b.mean(), math.sqrt(of_a + of_b), df, confidence, min(len(a), len(b)))


def pooled_interval(a: ArrayLike, b: ArrayLike, confidence: float = 0.95) -> Estimate:
    """The interval for mean(a) − mean(b) from independent samples with equal variances."""
    a, b = observations(a, name="a"), observations(b, name="b")
    df = len(a) + len(b) - 2
    variance = (a.var() * len(a) + b.var() * len(b)) / df
    error = math.sqrt(variance * (1 / len(a) + 1 / len(b)))
    return t_interval(a.mean() - b.mean(), error, df, confidence, min(len(a), len(b)))
