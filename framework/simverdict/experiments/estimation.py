"""From a column of replications to an estimate."""

from typing import Any

import numpy as np

from simverdict.errors import InputError, whole
from simverdict.execution.samples import Samples
from simverdict.experiments.options import MOST_REPLICATIONS
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import is_binary, mean_interval, proportion_interval


def check_n(n: Any, least: int = 2) -> int:
    if whole("n", n, most=MOST_REPLICATIONS) < least:
        raise InputError(
            f"n is {n}, but an interval needs at least {least} replications. "
            "To look at a single run, use simulate (on the command line, --replication 0)."
        )
    return int(n)


def observed(values: Array, what: str, of: int | None = None) -> Array:
    """The values that are not missing, of which there must be two."""
    kept = values[~np.isnan(values)]
    if len(kept) < 2:
        raise InputError(
            f"{what} was observed in {len(kept)} of {of or len(values):,} replications, too few for an "
            "interval. Check that the model records it, or run for longer."
        )
    return kept


def output_interval(values: Array, confidence: float) -> Estimate:
    """Student's interval; for an output that is 0 or 1, the exact one for a proportion."""
    if is_binary(values):
        return proportion_interval(int(values.sum()), len(values), confidence)
    return mean_interval(values, confidence)


def complete(samples: Samples, output: str, what: object) -> Array:
    """The column of an output that a procedure cannot do without in any replication."""
    values = samples.column(output)
    if np.isnan(values).any():
        replication = int(samples.replications[np.argmax(np.isnan(values))])
        raise InputError(
            f"{what} has no observation of {output} in replication {replication}, and this procedure needs "
            "one in each. Run for longer, or choose an output that always exists."
        )
    return values


def purposes(designs: int, crn: bool) -> list[str]:
    """The purpose of each design's streams: one for all under common random numbers."""
    return ["estimation" if crn or not i else f"estimation {i}" for i in range(designs)]
