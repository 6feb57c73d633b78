"""Families of distributions, each fitted by maximum likelihood.

A fit is a scipy.stats name with its arguments. Where scipy has a closed form or a quick solver, that is
used; the rest reduce to searches in one to three dimensions, quick enough to be bootstrapped.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special, stats

from simverdict.randomness import censoring, continuous, discrete
from simverdict.randomness.censoring import Flags
from simverdict.randomness.distribution import Distribution, FromScipy
from simverdict.randomness.mixture import Mixture
from simverdict.stats.estimate import Array

Arguments = tuple[float, ...]  # scipy's: the shapes, then for a continuous family the location and scale
CensoredSolver = Callable[[Array, Flags], Arguments]


class Family(NamedTuple):
    """`free` counts its parameters, and `bounds` the hard bounds that it sets, other than 0."""

    name: str
    law: Any
    free: int
    suits: Callable[[Array], Any]
    solve: Callable[[Array], Arguments]
    ours: Callable[..., Distribution] | None = None
    solve_censored: CensoredSolver | None = None
    bounds: int = 0
    counts: bool = False

    def distribution(self, arguments: Arguments) -> Distribution:
        """To six digits, so that the line that a user pastes is this very distribution."""
        if self.ours:
            made = self.ours(*arguments)
            if isinstance(made, Mixture):  # its parts are rounded already
                return made
            return type(made)(**{name: _rounded(value) for name, value in made.keywords.items()})
        return FromScipy(frozen=self.law(*map(_rounded, arguments)))


def _rounded(x: float) -> float:
    return x if isinstance(x, int) else float(f"{x:.6g}")


def _gamma(x: Array) -> Arguments:
    spread = math.log(x.mean()) - np.log(x).mean()
    shape = optimize.brentq(lambda a: math.log(a) - special.digamma(a) - spread, 0.4 / spread, 1.1 / spread)
    return shape, 0, x.mean() / shape


def _lognormal(x: Array) -> Arguments:
    logs = np.log(x)
    return logs.std(), 0, math.exp(logs.mean())


def _weibull(x: Array) -> Arguments:
    logs = np.log(x / x.max())

    def slope(shape: float) -> float:
        powers = np.exp(shape * logs)
        return powers @ logs / powers.sum() - 1 / shape - logs.mean()

    shape = optimize.brentq(slope, 0.05 / logs.std(), 30 / logs.std(), rtol=1e-7)
    return shape, 0, x.max() * np.mean(np.exp(shape * logs)) ** (1 / shape)


def _shifted(law: Any, solve: Callable[[Array], Arguments]) -> Callable[[Array], Arguments]:
    """The profile likelihood of the shift, kept a little below the least value, where it can be unbounded."""

    def solve_shifted(x: Array) -> Arguments:
        def at(log_gap: float) -> Arguments:
            shift = max(x.min() - math.exp(log_gap) * x.std(), 0.0)
            shape, _, scale = solve(x - shift)
            return shape, shift, scale

        def misfit(log_gap: float) -> float:
            return law.nnlf(at(log_gap), x)

        return at(_best_log_gap(misfit, x.min() / x.std(), len(x)))

    return solve_shifted


def _best_log_gap(misfit: Callable[[float], float], room: float, count: int) -> float:
    """Between the shift and the least value, in standard deviations. `room` is the gap down to 0."""
    narrowest, widest = -math.log(10 * count), math.log(min(10, room + 1 / count))
    return optimize.minimize_scalar(misfit, bounds=(narrowest, widest), options={"xatol": 0.02}).x


def _triangular(x: Array) -> Arguments:
    least, width = x.min(), np.ptp(x)
    z = np.sort(x - least) / width  # np.interp is several times as fast on sorted values
    floor = -least / width if least > 0 else -math.inf  # positive values get no negative ones

    def corners(p: Array) -> tuple[float, float, float]:
        return max(-math.exp(p[0]), floor), min(max(p[1], 0), 1), 1 + math.exp(p[2])

    def misfit(p: Array) -> float:
        low, mode, high = corners(p)
        heights = np.interp(z, (low, mode, high), (0, 1, 0))
        return len(z) * math.log(high - low) - np.log(heights + 1e-300).sum()

    start = [-4, np.clip(3 * z.mean() - 1, 0.02, 0.98), -4]
    found = optimize.minimize(misfit, start, method="Nelder-Mead", options={"xatol": 0.01, "fatol": 0.01})
    low, mode, high = corners(np.minimum(found.x, 5))
    return (mode - low) / (high - low), 0.0 if low == floor else least + low * width, (high - low) * width


def _negative_binomial(x: Array) -> Arguments:
    if x.var() <= x.mean():
        raise ValueError("The likelihood has no maximum, and rises towards a Poisson's.")
    values, times = np.unique(x, return_counts=True)

    def at(log_size: float) -> Arguments:
        return math.exp(log_size), 1 / (1 + x.mean() * math.exp(-log_size))

    def misfit(log_size: float) -> float:
        return -times @ stats.nbinom.logpmf(values, *at(log_size))

    return at(optimize.minimize_scalar(misfit, bounds=(-6, 12)).x)


def _binomial(x: Array) -> Arguments:
    values, times = np.unique(x, return_counts=True)
    sizes = np.unique(np.round(x.max() + np.geomspace(1, 5 * x.max(), 100) - 1))
    log_likelihoods = stats.binom.logpmf(values, sizes[:, None], x.mean() / sizes[:, None]) @ times
    size = int(sizes[np.argmax(log_likelihoods)])
    return size, x.mean() / size


def _geometric(x: Array) -> Arguments:
    """scipy's counts from 1, so it is shifted for data that have a 0."""
    shift = -1 if x.min() == 0 else 0
    return 1 / (x.mean() - shift), shift


def _positive(x: Array) -> Any:
    return x.min() > 0


def _lognormal_of(sigma: float, _: float, median: float) -> Distribution:
    mean = median * math.exp(sigma**2 / 2)
    return continuous.Lognormal(mean=mean, sd=mean * math.sqrt(math.expm1(sigma**2)))


def _shifted_censored(law: Any, solve: CensoredSolver) -> CensoredSolver:
    """As `_shifted`. A value that was censored before the shift tells nothing."""

    def solve_shifted(x: Array, censored: Flags) -> Arguments:
        ended = x[~censored]

        def at(log_gap: float) -> Arguments:
            shift = max(ended.min() - math.exp(log_gap) * x.std(), 0.0)
            shape, _, scale = solve(x[x > shift] - shift, censored[x > shift])
            return shape, shift, scale

        def misfit(log_gap: float) -> float:
            arguments = at(log_gap)
            return law.nnlf(arguments, ended) - law.logsf(x[censored], *arguments).sum()

        return at(_best_log_gap(misfit, ended.min() / x.std(), len(x)))

    return solve_shifted


c = continuous
FAMILIES = (
    Family(
        "exponential",
        stats.expon,
        1,
        lambda x: x.min() >= 0,
        lambda x: (0, x.mean()),
        lambda _, s: c.Exponential(mean=s),
        censoring.exponential,
    ),
    Family(
        "gamma",
        stats.gamma,
        2,
        _positive,
        _gamma,
        lambda a, _, s: c.Gamma(shape=a, mean=a * s),
        censoring.gamma,
    ),
    Family("lognormal", stats.lognorm, 2, _positive, _lognormal, _lognormal_of, censoring.lognormal),
    Family(
        "weibull",
        stats.weibull_min,
        2,
        _positive,
        _weibull,
        lambda a, _, s: c.Weibull(shape=a, scale=s),
        censoring.weibull,
    ),
    Family(
        "normal", stats.norm, 2, len, stats.norm.fit, lambda m, s: c.Normal(mean=m, sd=s), censoring.normal
    ),
    Family(
        "uniform",
        stats.uniform,
        2,
        len,
        stats.uniform.fit,
        lambda a, w: c.Uniform(low=a, high=a + w),
        bounds=2,
    ),
    Family(
        "triangular",
        stats.triang,
        3,
        len,
        _triangular,
        lambda m, a, w: c.Triangular(low=a, mode=a + m * w, high=a + w),
        bounds=2,
    ),
    Family(
        "beta",
        stats.beta,
        2,
        lambda x: x.min() > 0 and x.max() < 1,
        lambda x: stats.beta.fit(x, floc=0, fscale=1),
        lambda a, b, *_: c.Beta(alpha=a, beta=b),
        bounds=1,
    ),
    Family(
        "shifted exponential",
        stats.expon,
        2,
        _positive,
        stats.expon.fit,
        solve_censored=censoring.shifted_exponential,
        bounds=1,
    ),
    Family("shifted gamma", stats.gamma, 3, _positive, _shifted(stats.gamma, _gamma), bounds=1),
    Family("shifted lognormal", stats.lognorm, 3, _positive, _shifted(stats.lognorm, _lognormal), bounds=1),
    Family(
        "shifted weibull",
        stats.weibull_min,
        3,
        _positive,
        _shifted(stats.weibull_min, _weibull),
        solve_censored=_shifted_censored(stats.weibull_min, censoring.weibull),
        bounds=1,
    ),
    Family(
        "bernoulli",
        stats.bernoulli,
        1,
        lambda x: x.max() == 1,
        lambda x: (x.mean(),),
        lambda p: discrete.Bernoulli(p=p),
        counts=True,
    ),
    Family(
        "poisson",
        stats.poisson,
        1,
        lambda x: x.max() < 1e9,
        lambda x: (x.mean(),),
        lambda m: discrete.Poisson(mean=m),
        censoring.poisson,
        counts=True,
    ),
    Family("geometric", stats.geom, 1, len, _geometric, counts=True),
    Family(
        "negative binomial",
        stats.nbinom,
        2,
        len,
        _negative_binomial,
        solve_censored=censoring.negative_binomial,
        counts=True,
    ),
    Family("binomial", stats.binom, 2, lambda x: x.var() < x.mean(), _binomial, counts=True),
)
