"""Values that were still going on when watching stopped, and so are known only to be at least so large.

The solvers maximise the likelihood in which such a value counts by the chance of exceeding it. They give
scipy's arguments, as those of `families` do.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

from simverdict.stats.estimate import Array

Flags = NDArray[np.bool_]
Arguments = tuple[float, ...]


class Survival(NamedTuple):
    """At each different value, the estimated share that exceeds it, and the share that reaches it."""

    values: Array
    beyond: Array

    @property
    def reaching(self) -> Array:
        return np.concatenate([[1.0], self.beyond[:-1]])


def kaplan_meier(x: Array, censored: Flags) -> Survival:
    """Kaplan and Meier's (1958) estimate. With nothing censored, it is the plain share."""
    values, places, times = np.unique(x, return_inverse=True, return_counts=True)
    at_risk = len(x) - np.cumsum(times) + times
    ended = np.bincount(places, ~censored)
    return Survival(values, np.cumprod(1 - ended / at_risk))


def limits_like(x: Array, censored: Flags, rng: np.random.Generator) -> Array:
    """For how long each value might have been watched: Davison and Hinkley's conditional bootstrap.

    A censored value keeps its own limit. The others draw one from the estimated limits that reach them.
    """
    watching = kaplan_meier(x, ~censored)
    shares = watching.reaching[np.searchsorted(watching.values, x)] * rng.random(len(x))
    drawn = np.append(watching.values, math.inf)[np.searchsorted(-watching.beyond, -shares)]
    return np.where(censored, x, drawn)


def _least(misfit: Callable[[Array], float], start: list[float]) -> list[float]:
    simplex = np.vstack([start, start + 0.3 * np.eye(len(start))])
    options = {"xatol": 1e-4, "fatol": 1e-4, "initial_simplex": simplex}
    return list(optimize.minimize(misfit, start, method="Nelder-Mead", options=options).x)


def exponential(x: Array, censored: Flags) -> Arguments:
    return 0, x.sum() / (~censored).sum()


def shifted_exponential(x: Array, censored: Flags) -> Arguments:
    shift = x[~censored].min()
    return shift, np.maximum(x - shift, 0).sum() / (~censored).sum()


def normal(x: Array, censored: Flags) -> Arguments:
    z = (x - x.mean()) / x.std()
    limits, times = np.unique(z[censored], return_counts=True)
    count, mean, variance = (~censored).sum(), z[~censored].mean(), z[~censored].var()

    def misfit(p: Array) -> float:
        centre, sd = p[0], math.exp(p[1])
        of_ended = count * (p[1] + (variance + (mean - centre) ** 2) / (2 * sd**2))
        return of_ended - times @ special.log_ndtr((centre - limits) / sd)

    centre, log_sd = _least(misfit, [0.0, 0.0])
    return x.mean() + centre * x.std(), math.exp(log_sd) * x.std()


def lognormal(x: Array, censored: Flags) -> Arguments:
    mu, sigma = normal(np.log(x), censored)
    return sigma, 0, math.exp(mu)


def gamma(x: Array, censored: Flags) -> Arguments:
    limits, times = np.unique(x[censored], return_counts=True)
    count, mean, mean_log = (~censored).sum(), x[~censored].mean(), np.log(x[~censored]).mean()

    def misfit(p: Array) -> float:
        shape, scale = math.exp(p[0]), math.exp(p[1] - p[0])
        of_one = (shape - 1) * mean_log - mean / scale - shape * math.log(scale) - math.lgamma(shape)
        return -count * of_one - times @ np.log(special.gammaincc(shape, limits / scale) + 1e-300)

    log_shape, log_mean = _least(misfit, [math.log(x.mean() ** 2 / x.var()), math.log(x.mean())])
    return math.exp(log_shape), 0, math.exp(log_mean - log_shape)


def weibull(x: Array, censored: Flags) -> Arguments:
    logs = np.log(x / x.max())
    mean_log = logs[~censored].mean()

    def slope(shape: float) -> float:
        powers = np.exp(shape * logs)
        return powers @ logs / powers.sum() - 1 / shape - mean_log

    shape = optimize.brentq(slope, 0.01 / logs.std(), 30 / logs.std(), rtol=1e-7)
    return shape, 0, x.max() * (np.exp(shape * logs).sum() / (~censored).sum()) ** (1 / shape)


def _of_counts(
    law: stats.rv_discrete, at: Callable[..., Arguments], start: list[float], x: Array, censored: Flags
) -> Arguments:
    """A censored count is that count or more."""
    ended, times = np.unique(x[~censored], return_counts=True)
    limits, repeats = np.unique(x[censored], return_counts=True)

    def misfit(p: Array) -> float:
        return -times @ law.logpmf(ended, *at(*p)) - repeats @ law.logsf(limits - 1, *at(*p))

    return at(*_least(misfit, start))


def poisson(x: Array, censored: Flags) -> Arguments:
    return _of_counts(
        stats.poisson, lambda log_mean: (math.exp(log_mean),), [math.log(x.mean())], x, censored
    )


def negative_binomial(x: Array, censored: Flags) -> Arguments:
    def at(log_size: float, log_mean: float) -> Arguments:
        size = math.exp(min(log_size, 12))
        return size, size / (size + math.exp(log_mean))

    return _of_counts(stats.nbinom, at, [1.0, math.log(x.mean())], x, censored)
