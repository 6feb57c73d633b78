"""Estimators and selection rules on plain arrays, for the output of any simulator."""

from simverdict.stats.batches import batch_means
from simverdict.stats.chains import discrete_time_conversion
from simverdict.stats.estimate import Estimate
from simverdict.stats.intervals import (
    mean_interval,
    paired_interval,
    pooled_interval,
    proportion_interval,
    skew_adjusted_interval,
    welch_interval,
)
from simverdict.stats.sequential import steady_interval, steady_to_precision
from simverdict.stats.steady import SteadyEstimate
from simverdict.stats.stopping import mean_to_precision
from simverdict.stats.time_budget import time_budget_means
from simverdict.stats.warmup import abate_whitt, mser

__all__ = [
    "Estimate",
    "SteadyEstimate",
    "abate_whitt",
    "batch_means",
    "discrete_time_conversion",
    "mean_interval",
    "mean_to_precision",
    "mser",
    "paired_interval",
    "pooled_interval",
    "proportion_interval",
    "skew_adjusted_interval",
    "steady_interval",
    "steady_to_precision",
    "time_budget_means",
    "welch_interval",
]
