"""Intervals from the batches of one long, correlated run."""

from numpy.typing import ArrayLike

from simverdict.errors import whole
from simverdict.stats.estimate import Estimate, observations
from simverdict.stats.intervals import mean_interval


def batch_means(x: ArrayLike, batches: int = 20, confidence: float = 0.95) -> Estimate:
    """The classical interval from equal batches, with nothing checked; a remainder is cut from the start."""
    x = observations(x, whole("batches", batches, 2))
    return mean_interval(x[len(x) % batches :].reshape(batches, -1).mean(axis=1), confidence)
