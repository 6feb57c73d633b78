"""From a column of replications to an estimate."""

from typing import Any

import numpy as np

from simverdict.errors import InputError, whole
from simverdict.procedures.options import MOST_REPLICATIONS
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import mean_interval


def check_n(n: Any, least: int = 2) -> int:
    if whole("n", n, most=MOST_REPLICATIONS) < least:
        raise InputError(
            f"n is {n}, but an interval needs at least {least} replications. "
            "To look at a single run, use simulate (on the command line, --replication 0)."
        )
    return int(n)


def observed(values: Array, what: str) -> Array:
    """The values that are not missing, of which there must be two."""
    kept = values[~np.isnan(values)]
    if len(kept) < 2:
        raise InputError(
            f"{what} was observed in {len(kept)} of {len(values):,} replications, too few for an interval. "
            "Check that the model records it, or run for longer."
        )
    return kept


def output_interval(values: Array, confidence: float) -> Estimate:
    return mean_interval(values, confidence)
