"""Mixtures of two families, fitted by Dempster, Laird and Rubin's (1977) EM algorithm."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from simverdict.randomness.censoring import Arguments, Flags
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.families import FAMILIES, Family
from simverdict.randomness.mixture import Mixture
from simverdict.stats.estimate import Array

MOST_VALUES, MOST_STEPS = 1000, 150
LEAST_GAIN = 0.005  # in log likelihood, for another step
LEAST_IN_PART = 3  # values
NARROWEST = 0.01  # of the spread of all values; a part that closed in on one value would have no limit
SPLITS = (0.15, 0.5, 0.85)  # the first part's share at the start


class Weighted(NamedTuple):
    """A part's claim on each value. `step` is the resolution."""

    x: Array
    censored: Flags
    weights: Array
    step: float

    def mean(self, of: Array) -> float:
        return float(self.weights @ of / self.weights.sum())


def _moments(own: Weighted, y: Array, before: Arguments | None, step: float) -> tuple[float, float]:
    """Of a normal `y`. A censored value counts by what the last estimate expects of it."""
    expected, doubt = y.copy(), np.zeros(len(y))
    if before and own.censored.any():
        mean, sd = before
        z = (y[own.censored] - mean) / sd
        hazard = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
        expected[own.censored] = mean + sd * hazard
        doubt[own.censored] = sd**2 * (1 + z * hazard - hazard**2)
    mean = own.mean(expected)
    return mean, max(math.sqrt(own.mean((expected - mean) ** 2 + doubt)), NARROWEST * y.std(), step / 3)


def _normal(own: Weighted, before: Arguments | None) -> Arguments:
    return _moments(own, own.x, before, own.step)


def _lognormal(own: Weighted, before: Arguments | None) -> Arguments:
    of_logs = before and (math.log(before[2]), before[0])
    mu, sigma = _moments(own, np.log(own.x), of_logs, own.step / own.mean(own.x))
    return sigma, 0, math.exp(mu)


def _exponential(own: Weighted, before: Arguments | None) -> Arguments:
    return 0, own.mean(own.x + own.censored * (before[1] if before else 0))


def _gamma(own: Weighted, _: Arguments | None) -> Arguments:
    """The shape by Minka's closed form, which is within 1.5% of the root."""
    mean, logs = own.mean(own.x), np.log(own.x)
    narrowest = max(NARROWEST * logs.std(), own.step / mean / 3)
    spread = max(math.log(mean) - own.mean(logs), narrowest**2 / 2)
    shape = (3 - spread + math.sqrt((spread - 3) ** 2 + 24 * spread)) / (12 * spread)
    return shape, 0, mean / shape


def _poisson(own: Weighted, _: Arguments | None) -> Arguments:
    return (max(own.mean(own.x), NARROWEST),)


class Part(NamedTuple):
    family: Family
    size: int  # of its arguments
    improve: Callable[[Weighted, Arguments | None], Arguments]
    takes_censored: bool = True

    def logs(self, x: Array, censored: Flags, arguments: Arguments) -> Array:
        law = self.family.law
        logs = law.logpmf(x, *arguments) if self.family.counts else law.logpdf(x, *arguments)
        if censored.any():
            logs[censored] = law.logsf(x[censored], *arguments)
        return logs


class Pair(NamedTuple):
    """It answers as a law of scipy's does. Its arguments are the first part's share, then each part's own."""

    first: Part
    second: Part

    def _apart(self, arguments: Arguments) -> list[tuple[float, Part, Arguments]]:
        share, cut = arguments[0], 1 + self.first.size
        return [(share, self.first, arguments[1:cut]), (1 - share, self.second, arguments[cut:])]

    def _blend(self, function: str, x: Array, arguments: Arguments) -> Any:
        parts = self._apart(arguments)
        return sum(share * getattr(part.family.law, function)(x, *own) for share, part, own in parts)

    def cdf(self, x: Array, *arguments: float) -> Array:
        return self._blend("cdf", x, arguments)

    def sf(self, x: Array, *arguments: float) -> Array:
        return self._blend("sf", x, arguments)

    def logpdf(self, x: Array, *arguments: float) -> Array:
        return np.log(self._blend("pdf", x, arguments))

    def logsf(self, x: Array, *arguments: float) -> Array:
        return np.log(self.sf(x, *arguments))

    def rvs(self, *arguments: float, size: tuple[int, ...], random_state: np.random.Generator) -> Array:
        first, second = (
            part.family.law.rvs(*own, size=size, random_state=random_state)
            for _, part, own in self._apart(arguments)
        )
        return np.where(random_state.random(size) < arguments[0], first, second)

    def mixture(self, *arguments: float) -> Distribution:
        share = float(f"{arguments[0]:.4g}")
        parts = [part.family.distribution(own) for _, part, own in self._apart(arguments)]
        return Mixture(parts=parts, weights=[share, round(1 - share, 10)])

    def solve(self, x: Array, censored: Flags, step: float, start: Arguments | None) -> Arguments:
        """From `start`, or else the best from several splits into low and high values."""
        if censored.any() and not (self.first.takes_censored and self.second.takes_censored):
            raise ValueError("This pair is not fitted to censored values.")
        count = min(len(x), MOST_VALUES)
        evenly = np.argsort(x, kind="stable")[((np.arange(count) + 0.5) * len(x) / count).astype(int)]
        whole = Weighted(x[evenly], censored[evenly], np.ones(count), step)
        starts = [start] if start else [self._split(whole, share) for share in SPLITS]
        _, arguments = max(self._climb(whole, arguments) for arguments in starts)
        if min(arguments[0], 1 - arguments[0]) * len(x) < LEAST_IN_PART:
            raise ValueError("One part has next to no values.")
        return arguments

    def _split(self, whole: Weighted, share: float) -> Arguments:
        is_low = np.arange(len(whole.x)) < share * len(whole.x)
        return self._improved(whole, is_low.astype(float), None, None)

    def _improved(
        self, whole: Weighted, claims: Array, first: Arguments | None, second: Arguments | None
    ) -> Arguments:
        first = self.first.improve(whole._replace(weights=claims), first)
        second = self.second.improve(whole._replace(weights=1 - claims), second)
        return float(claims.mean()), *first, *second

    def _climb(self, whole: Weighted, arguments: Arguments) -> tuple[float, Arguments]:
        """The log likelihood at the top, and the arguments there."""
        height = -math.inf
        for _ in range(MOST_STEPS):
            parts = self._apart(arguments)
            logs = [np.log(share) + part.logs(whole.x, whole.censored, own) for share, part, own in parts]
            both = np.logaddexp(logs[0], logs[1])
            before, height = height, float(both.sum())
            if not height - before > LEAST_GAIN:
                break
            arguments = self._improved(whole, np.exp(logs[0] - both), parts[0][2], parts[1][2])
        return (height if math.isfinite(height) else -math.inf), arguments


def _family(first: Part, second: Part) -> Family:
    pair, a, b = Pair(first, second), first.family, second.family
    return Family(
        f"mixture of two {a.name}s" if a is b else f"mixture of {a.name} and {b.name}",
        pair,
        a.free + b.free + 1,
        lambda x: a.suits(x) and b.suits(x),
        lambda x: pair.solve(x, np.zeros(len(x), bool), 0.0, None),
        pair.mixture,
        counts=a.counts,
    )


_NAMED = {family.name: family for family in FAMILIES}
_EXPONENTIAL, _LOGNORMAL = (
    Part(_NAMED["exponential"], 2, _exponential),
    Part(_NAMED["lognormal"], 3, _lognormal),
)
_NORMAL, _GAMMA = Part(_NAMED["normal"], 2, _normal), Part(_NAMED["gamma"], 3, _gamma, takes_censored=False)
_POISSON = Part(_NAMED["poisson"], 1, _poisson, takes_censored=False)
PAIRS = (
    *(_family(part, part) for part in (_EXPONENTIAL, _LOGNORMAL, _GAMMA, _NORMAL, _POISSON)),
    _family(_EXPONENTIAL, _LOGNORMAL),
)
