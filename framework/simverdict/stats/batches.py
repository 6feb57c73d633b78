"""Intervals from the batches of one long, correlated run."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import whole
from simverdict.stats import covering
from simverdict.stats.estimate import Array, Estimate, observations
from simverdict.stats.intervals import (
    degrees_of_freedom,
    mean_interval,
    skew_of_mean,
    skewed_interval,
    t_interval,
)
from simverdict.stats.series import Series


def batch_means(x: ArrayLike, batches: int = 20, confidence: float = 0.95) -> Estimate:
    """The classical interval from equal batches, with nothing checked; a remainder is cut from the start.

    Args:
        x: The observations of one run, in order.
        batches: Into how many batches they are cut.
        confidence: How often the interval is to hold the true value.
    """
    x = observations(x, whole("batches", batches, 2))
    return mean_interval(x[len(x) % batches :].reshape(batches, -1).mean(axis=1), confidence)


def lag_one(deviations: Array) -> float:
    """The correlation of neighbours, in von Neumann's form, which a single long swing cannot hide."""
    steps, squares = np.diff(deviations), deviations @ deviations
    return float(1 - steps @ steps / (2 * squares)) if squares else 0.0


def adjusted_batch_means(series: Series, confidence: float) -> Estimate:
    """Overlapping batch means, which have half as many degrees of freedom again as disjoint ones."""
    variance, count = _sliding(series, np.ones_like)
    return _interval(series, variance * count / (count - 1), 1.5 * (count - 1), confidence)


def overlapping_batch_count(series: Series) -> int:
    """How many batches of the size that `adjusted_batch_means` chooses fit side by side."""
    _, count = _sliding(series, np.ones_like)
    return count


def area(series: Series, confidence: float) -> Estimate:
    """Schruben's standardized time series: the weighted area under the bridge of each overlapping batch.

    The weight √840 (3t² − 3t + ½) removes the leading bias. Summed by parts, it weighs the observations
    themselves by t (t − ½) (t − 1).
    """
    variance, count = _sliding(series, lambda t: t * (t - 0.5) * (t - 1))
    return _interval(series, variance, 2.4 * (count - 1), confidence)


def _sliding(series: Series, weight: Callable[[Array], Array]) -> tuple[float, int]:
    """The variance of the mean from weighted sums over a sliding batch; and how many batches fit.

    The batch grows until disjoint ones pass von Neumann's test, and once more. The correlation that is
    left is adjusted for as in Skart; it falls as one over the size, so it is read, with less noise, from
    batches a quarter as long.
    """
    tested = (count for count in (64, 32) if _independent(series.merged(count).deviations()))
    count = next(tested, 24) // 2
    correlation = max(lag_one(series.merged(4 * count).deviations()), 0) / 4
    deviations = series.merged(1024).deviations()
    size = max(len(deviations) // count, 2)
    weights = weight((np.arange(size) + 0.5) / size)
    sums = np.convolve(deviations, weights, "valid")
    variance = np.mean(sums**2) / (weights @ weights) / len(deviations)
    return float(variance * (1 + correlation) / (1 - correlation)), len(deviations) // size


def independent_cycles(series: Series, confidence: float) -> Estimate:
    """The ratio estimator over cycles (Glynn and Iglehart, section 3).

    A few long cycles carry most of the variance, so the degrees of freedom come from the kurtosis.
    """
    deviations = series.deviations()
    variance = float(deviations @ deviations) / (series.size - 1) / series.size
    return _interval(series, variance, degrees_of_freedom(deviations), confidence)


def whole_periods(series: Series, confidence: float) -> Estimate:
    """For slices too few to batch further, which are long already: each is a batch.

    What correlation they show, with the bias of its estimate added, widens the interval as it would for a
    first-order autoregression, and costs degrees of freedom.
    """
    deviations, count = series.deviations(), series.size
    correlation = float(np.clip(lag_one(deviations) * (1 + 4 / count), 0, 0.9))
    inflation = (1 + correlation) / (1 - correlation)
    error = math.sqrt(inflation * float(deviations @ deviations) / (count - 1) / count)
    df = max((count - 1) / inflation, 1)
    plain = t_interval(series.mean, error, df, confidence, round(series.weights.sum()))
    return covering.lengthened(plain, covering.shape_of_mean(series.mean + deviations), df)


def _independent(deviations: Array) -> bool:
    """A one-sided test at 20%, strict because passing wrongly costs coverage."""
    return lag_one(deviations) < 0.84 / math.sqrt(len(deviations))


def _interval(series: Series, variance: float, df: float, confidence: float) -> Estimate:
    skew = skew_of_mean(series.merged(128).deviations())
    n = round(series.weights.sum())
    return skewed_interval(series.mean, math.sqrt(variance), df, skew, confidence, n)
