"""Estimators for a budget of time on many processors (Glynn and Iglehart, section 2)."""

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError, positive
from simverdict.stats.estimate import Estimate
from simverdict.stats.intervals import mean_interval


def time_budget_means(
    values: ArrayLike, durations: ArrayLike, budget: float, confidence: float = 0.95
) -> dict[str, Estimate]:
    """Three estimates of the mean, from replications by processor (rows) and in order (columns).

    "naive" averages what each processor has finished when the time is up. It favours short replications,
    and more processors do not cure that. "finish-all" lets every replication in hand finish, and pools
    them. "finish-first" lets one finish only if it is the processor's first, and is exactly unbiased.

    Args:
        values: The output of each replication, with a row for each of two or more processors.
        durations: How long each took, in the same shape. Each row must add up to more than `budget`.
        budget: The time that each processor has.
        confidence: How often the interval is to hold the true value.
    """
    x, ends = np.asarray(values, dtype=float), np.asarray(durations, dtype=float)
    shaped = x.ndim == 2 and x.shape == ends.shape and len(x) >= 2
    if not shaped or not (np.isfinite(x + ends) & (ends >= 0)).all():
        raise InputError(
            "values and durations must be finite and alike in shape, with a row for each of 2+ processors."
        )
    finished = np.cumsum(ends, axis=1) <= positive("budget", budget)
    if finished[:, -1].any():
        raise InputError(
            f"A processor runs out of replications within the budget of {budget:g}; give more columns."
        )
    count = finished.sum(axis=1)
    sums = (x * finished).sum(axis=1)
    in_hand = x[np.arange(len(x)), count]
    pooled = (sums + in_hand).sum() / (count + 1).sum()
    by_processor = {
        "naive": sums / np.maximum(count, 1),
        "finish-all": pooled + (sums + in_hand - pooled * (count + 1)) / (count + 1).mean(),
        "finish-first": np.where(count > 0, sums / np.maximum(count, 1), in_hand),
    }
    return {name: mean_interval(means, confidence) for name, means in by_processor.items()}
