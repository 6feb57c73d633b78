"""Estimates from one value a replication that combines several runs: a slope, a root or a coefficient."""

from dataclasses import replace

import numpy as np

from simverdict.experiments.estimation import mean_of
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import heavy_tailed_mean, skewed_mean

ROUNDING = 1e-10  # as a share of the numbers that were combined


def mean_of_combination(values: Array, confidence: float, name: str, *, weighted: bool = False) -> Estimate:
    """The shared interval, but no shorter than Willink's, since such values may hide their skew.

    Values `weighted` by a score have heavy tails too, which cost degrees of freedom.
    """
    floor = (heavy_tailed_mean if weighted else skewed_mean)(values, confidence)
    return holding(mean_of(values, confidence, name, share=False), floor.low, floor.high)


def holding(estimate: Estimate, *values: float) -> Estimate:
    """With its interval lengthened, if need be, to hold these values."""
    return replace(estimate, low=float(min(estimate.low, *values)), high=float(max(estimate.high, *values)))


def without_rounding(values: Array, size: float) -> Array:
    """Level with 0, or with their median, where they differ only as numbers of this `size` round."""
    middle = np.median(values)
    level = np.where(np.abs(values - middle) <= ROUNDING * size, middle, values)
    return np.where(np.abs(level) <= ROUNDING * size, 0.0, level)


def exact(value: float, confidence: float, n: int) -> Estimate:
    """For a combination in which common random numbers have cancelled all of the noise."""
    value, margin = float(value), ROUNDING * abs(float(value))
    return Estimate(value, value - margin, value + margin, confidence, n)
