"""The three sorts of input whose data can be resampled: a fit, plain values, and counted arrivals."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simverdict.procedures.data.fit import Fit
from simverdict.randomness.discrete import Empirical
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.schedule import Counted, Schedule
from simverdict.stats.estimate import Array

LEAST_SPARE_DAYS = 4  # beyond one for each period, for days to show how they vary


@dataclass(frozen=True)
class Input:
    """`draw` gives what other data might have led to, with its mean on the scale of `values`.

    `size` is how many independent values the data are worth. `values` show their skew, if they can.
    """

    nominal: Distribution | Schedule
    draw: Callable[[np.random.Generator], tuple[Distribution | Schedule, float]]
    size: int
    values: Array | None
    is_rejected: bool = False
    lacks_days: bool = False


def of_fit(fit: Fit) -> Input:
    def draw(rng: np.random.Generator) -> tuple[Distribution, float]:
        distribution = fit._resampled(rng)
        return distribution, distribution.mean

    data = fit._findings.data
    size = int((~data.censored).sum()) + data.zeros
    return Input(fit.best, draw, size, data.with_zeros, is_rejected=fit._findings.rejected)


def of_values(values: Array) -> Input:
    def draw(rng: np.random.Generator) -> tuple[Distribution, float]:
        distribution = Empirical(data=rng.choice(values, len(values)))
        return distribution, distribution.mean

    return Input(Empirical(data=values), draw, len(values), values)


def of_arrivals(schedule: Schedule, counted: Counted) -> Input:
    """Days are resampled whole, since a busy day is busy in all its hours: Wu's (1986) wild bootstrap.

    Each day's departure from the rates is added or taken away, at random. So a weekday stays that weekday,
    and a day that was watched in part counts in part. With too few days, counts are taken as Poisson.
    """
    starts, counts, watched = counted
    in_all = watched.sum(axis=0)
    per_time = np.divide(1, in_all, out=np.zeros(len(starts)), where=in_all > 0)
    totals, leverage = counts.sum(axis=0), watched * per_time
    rates = totals * per_time
    spare_days = math.floor((watched.any(axis=1) - leverage.max(axis=1)).sum() + 1e-9)
    lacks_days = spare_days < LEAST_SPARE_DAYS
    is_poisson = lacks_days | (np.count_nonzero(watched, axis=0) < 2)
    departures = (counts - rates * watched) / np.sqrt(np.maximum(1 - leverage, 1e-9))  # as if from true rates
    days = len(counts)

    def draw(rng: np.random.Generator) -> tuple[Schedule, float]:
        by_days = np.maximum(totals + rng.choice([-1.0, 1.0], days) @ departures, 0)
        drawn = np.where(is_poisson, rng.poisson(totals), by_days)
        return _with_rates(schedule, starts, rates, drawn * per_time), float(drawn.sum() / days)

    if lacks_days:
        return Input(schedule, draw, max(int(totals.sum()), 2), None, lacks_days=True)
    return Input(schedule, draw, spare_days + 1, totals.sum() / days + departures.sum(axis=1))


def _with_rates(schedule: Schedule, starts: Array, before: Array, rates: Array) -> Schedule:
    """Whatever else the schedule says stays, such as the 0 with which it ends."""
    times = np.union1d([time for time, _ in schedule.points], starts)
    if schedule.repeat:
        times = times[times < schedule.repeat]
    order = np.argsort(starts)
    periods = order[np.maximum(np.searchsorted(starts[order], times, "right") - 1, 0)]
    factors = np.divide(rates, before, out=np.ones(len(rates)), where=before > 0)[periods]
    points = zip(times.tolist(), factors.tolist(), strict=True)
    return Schedule([(time, schedule.at(time) * factor) for time, factor in points], schedule.repeat)
