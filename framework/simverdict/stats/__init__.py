"""Estimators and selection rules on plain arrays, for the output of any simulator."""

from simverdict.stats.batches import batch_means
from simverdict.stats.estimate import Estimate
from simverdict.stats.intervals import mean_interval, paired_interval, pooled_interval, welch_interval
from simverdict.stats.warmup import abate_whitt

__all__ = [
    "Estimate",
    "abate_whitt",
    "batch_means",
    "mean_interval",
    "paired_interval",
    "pooled_interval",
    "welch_interval",
]
