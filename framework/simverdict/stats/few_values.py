"""The mean of a few values, whose shape is taken from many values of a like kind."""

import math

import numpy as np

from simverdict.stats.estimate import Array, Estimate

RESAMPLES = 4000
LEAST_SPREAD = 0.25  # of that of the many, so that a few equal values do not claim to know their mean


def like_samples(many: Array, size: int, rng: np.random.Generator) -> Array:
    """Samples of that size from the many values, one a row."""
    return rng.choice(many, (RESAMPLES, size))


def borrowed_interval(few: Array, many: Array, samples: Array, confidence: float) -> Estimate:
    """Student's interval, with the quantiles that its statistic has in `samples` of the many (bootstrap t).

    It holds if the few differ from the many only in level and scale, however skewed both are.
    """
    floor, root = LEAST_SPREAD * many.std(), math.sqrt(len(few))
    errors = np.maximum(samples.std(axis=1, ddof=1), floor) / root
    tail = (1 - confidence) / 2
    least, most = np.quantile((samples.mean(axis=1) - many.mean()) / errors, [tail, 1 - tail])
    mean, error = float(few.mean()), max(few.std(ddof=1), floor) / root
    return Estimate(mean, float(mean - most * error), float(mean - least * error), confidence, len(few))
