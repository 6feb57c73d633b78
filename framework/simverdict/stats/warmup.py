"""How much of the start of a run to delete."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError, fraction, positive, real, whole
from simverdict.stats.estimate import Array, observations
from simverdict.stats.series import Series


def abate_whitt(
    rho: float,
    closeness: float = 0.99,
    mean_service: float = 1.0,
    servers: int = 1,
    variability: float = 1.0,
) -> float:
    """The time an empty queue needs to come within `closeness` of its steady state.

    Equations 40 and 41 of Arsham and Kljajić, for M/M/1, in mean service times. Other queues are scaled as in
    heavy traffic. Several servers get at least the time that they need to fill, which matters in light
    traffic.

    Args:
        rho: The load on each server, below 1.
        closeness: The share of its steady state that the queue is to reach.
        mean_service: The mean time of a service, in the unit of the answer.
        servers: How many there are. They act as one that is that much faster.
        variability: The mean of the squared coefficients of variation (sd over mean) of gaps and of service.
            Time stretches by it.
    """
    if real("rho", rho, 0) >= 1:
        raise InputError(
            f"The load rho is {rho:.3g}, and a queue with rho ≥ 1 has no steady state to warm up to. "
            "Add capacity, or study a fixed length with a warm-up given as a time."
        )
    gap = 1 - fraction("closeness", closeness)
    mean_service = positive("mean_service", mean_service)
    servers = whole("servers", servers, 1)
    c = (2 + rho + math.sqrt(rho**2 + 4 * rho)) / 4
    services = 2 * c * math.log(1 / (gap * (1 + 2 * c))) / (1 - rho) ** 2
    filling = -math.log(gap) if servers > 1 else 0.0
    return mean_service * max(services * real("variability", variability, 0) / servers, filling)


def mser(x: ArrayLike, batch: int = 5) -> int:
    """How many observations to delete by MSER-5: the cut that leaves the smallest standard error.

    Only the first half is searched. A cut at half means that the run is too short to tell.

    Args:
        x: The observations of one run, in order.
        batch: How many observations are averaged at a time; the cut is a multiple of it.
    """
    x = observations(x, 2 * whole("batch", batch, 1))
    means = x[: len(x) // batch * batch].reshape(-1, batch).mean(axis=1)
    statistic = mser_statistic(Series(means, np.ones(len(means))))
    return batch * int(np.argmin(statistic))


def mser_statistic(series: Series) -> Array:
    """The squared standard error, as if slices were independent, after each cut in the first half."""

    def tails(x: Array) -> Array:
        return np.cumsum(x[::-1])[::-1][: series.size // 2 + 1]

    late = series.after(series.size // 2)
    if not late.weights.any():
        return np.zeros(1)
    weights = series.weights
    totals = series.totals - late.mean * weights  # centred, or the squares would cancel badly
    means = tails(totals) / tails(weights)
    squares = tails(totals**2) - 2 * means * tails(totals * weights) + means**2 * tails(weights**2)
    return np.maximum(squares, 0) / tails(weights) ** 2
