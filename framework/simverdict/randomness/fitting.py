"""Ranking the families on data, and testing the fit. Wherever `censored` is left out, no value is."""

import math
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from simverdict.randomness.censoring import Flags, kaplan_meier, limits_like
from simverdict.randomness.continuous import Normal
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.families import FAMILIES, Arguments, Family
from simverdict.randomness.mixture import Mixture
from simverdict.randomness.pairs import Pair
from simverdict.randomness.rounding import resolution
from simverdict.stats.estimate import Array

BOOTSTRAPS, MOST_TESTED = 99, 1000
UNSUITABLE = (ValueError, ArithmeticError, RuntimeError)  # a solver found no maximum
CLEAR_OF_ZERO = 2.5  # standard deviations, from which cutting a normal off at 0 hardly changes it
HANDICAPS = (0.0, 6.0, 8.0)  # added to the BIC, by the number of hard bounds
FULL_HANDICAP_UP_TO = 40  # values; more begin to show a bound for themselves


def _flags(x: Array, censored: Flags | None) -> Flags:
    return np.zeros(len(x), bool) if censored is None else censored


class Fitted(NamedTuple):
    """`step` is the resolution of the data."""

    family: Family
    arguments: Arguments
    step: float

    @classmethod
    def to(
        cls,
        x: Array,
        family: Family,
        step: float,
        censored: Flags | None = None,
        start: Arguments | None = None,
    ) -> "Fitted":
        """`start` spares a mixture its search from several places."""
        censored = _flags(x, censored)
        if not family.counts and x.min() == 0:  # a rounded 0 stands for something below half a step
            x = np.where(x == 0, step / 4, x)
        if not family.suits(x) or censored.all():
            raise ValueError(f"The {family.name} family does not suit these values.")
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            if isinstance(family.law, Pair):
                solved = family.law.solve(x, censored, step, start)
            elif not censored.any():
                solved = family.solve(x)
            elif family.solve_censored:
                solved = family.solve_censored(x, censored)
            else:
                raise ValueError(f"The {family.name} family is not fitted to censored values.")
        return cls(family, tuple(a if type(a) is int else float(a) for a in solved), step)

    def again(self, x: Array, censored: Flags | None = None) -> "Fitted":
        """The same family, fitted to other values of the same sort."""
        return Fitted.to(x, self.family, self.step, censored, self.arguments)

    def distribution(self, least_clearance: float = math.inf) -> Distribution:
        """A normal is cut off at 0 if its mean is that many standard deviations above it."""
        return _cut_at_zero(self.family.distribution(self.arguments), least_clearance)

    def _between(self, x: Array) -> tuple[Array, Array]:
        """The distribution function at both ends of what each value may have been before rounding."""
        cdf, half_step = self.family.law.cdf, self.step / 2
        above = cdf(x + half_step, *self.arguments)
        return cdf(x - half_step, *self.arguments) if self.step else above, above

    def cell_chances(self, x: Array) -> Array:
        """Of rounding to each value. In the upper half the survival function keeps more digits."""
        below, above = self._between(x)
        sf, half_step = self.family.law.sf, self.step / 2
        from_the_top = sf(x - half_step, *self.arguments) - sf(x + half_step, *self.arguments)
        return np.where(below > 0.5, from_the_top, above - below)

    def bic(self, x: Array, censored: Flags | None = None) -> float:
        """Rounded values count by the chance of their cell, so that counts and measures compete fairly."""
        censored, law = _flags(x, censored), self.family.law
        values, times = np.unique(x[~censored], return_counts=True)
        with np.errstate(all="ignore"):
            logs = np.log(self.cell_chances(values)) if self.step else law.logpdf(values, *self.arguments)
            log_likelihood = times @ logs
            if censored.any():
                limits = x[censored] - 1 if self.family.counts else x[censored]
                log_likelihood += law.logsf(limits, *self.arguments).sum()
        return float(self.family.free * math.log(times.sum()) - 2 * log_likelihood)

    def distance(self, x: Array, censored: Flags | None = None) -> float:
        """Kolmogorov and Smirnov's."""
        if censored is not None and censored.any():
            return self._censored_distance(x, censored)
        values, times = np.unique(x, return_counts=True)
        below, above = self._between(values)
        share_up_to = np.cumsum(times) / len(x)
        share_below = share_up_to - times / len(x)
        return float(max(np.abs(share_up_to - above).max(), np.abs(share_below - below).max()))

    def _censored_distance(self, x: Array, censored: Flags) -> float:
        """From Kaplan and Meier's curve. It is noisy where few are still watched, so there it counts less."""
        survival, watched = kaplan_meier(x, censored), kaplan_meier(x, ~censored)
        below, above = self._between(survival.values)
        before = np.abs(1 - survival.reaching - below) * np.sqrt(watched.reaching)
        after = np.abs(1 - survival.beyond - above) * np.sqrt(watched.beyond)
        return float(max(before.max(), after.max()))

    def p_value(self, x: Array, rng: np.random.Generator, censored: Flags | None = None) -> float:
        """By a parametric bootstrap that censors, rounds and refits, so it allows for the estimates.

        A large sample is thinned, since it would reject any family for a misfit too small to matter.
        """
        censored = _flags(x, censored)
        if len(x) > MOST_TESTED:
            kept = rng.choice(len(x), MOST_TESTED, replace=False)
            x, censored = x[kept], censored[kept]
        distances = []
        with suppress(*UNSUITABLE):
            own = self.again(x, censored)
            for drawn in self.family.law.rvs(*own.arguments, size=(BOOTSTRAPS, len(x)), random_state=rng):
                seen, cut_short = self._as_recorded(drawn, x, censored, rng)
                with suppress(*UNSUITABLE):
                    distances.append(own.again(seen, cut_short).distance(seen, cut_short))
            observed = own.distance(x, censored) - 1e-12  # so that a tie stays one
            return (1 + sum(d >= observed for d in distances)) / (1 + len(distances))
        return math.nan

    def _as_recorded(
        self, drawn: Array, x: Array, censored: Flags, rng: np.random.Generator
    ) -> tuple[Array, Flags]:
        """Censored and rounded as `x` was."""
        if censored.any():
            limits = limits_like(x, censored, rng)
            drawn, censored = np.minimum(drawn, limits), drawn >= limits
        return np.round(drawn / self.step) * self.step if self.step else drawn, censored


def _cut_at_zero(made: Distribution, least_clearance: float) -> Distribution:
    if isinstance(made, Mixture):
        parts = [_cut_at_zero(part, least_clearance) for part in made.keywords["parts"]]
        return Mixture(parts=parts, weights=made.keywords["weights"])
    if isinstance(made, Normal) and made.mean > least_clearance * made.sd:
        return Normal(**made.keywords, low=0)
    return made


def ranked_fits(
    x: Array,
    kind: str | None,
    censored: Flags | None = None,
    step: float | None = None,
    families: Iterable[Family] = FAMILIES,
) -> list[tuple[float, Fitted]]:
    """(BIC with its handicap, fit) for each family that suits, best first.

    `kind` is "counts", "continuous", "durations" or, if that is not known, None.
    """
    censored = _flags(x, censored)
    if step is None:
        step = 1.0 if kind == "counts" else resolution(x)
    found = []
    for family in admitted(families, x, kind, censored, step):
        with suppress(*UNSUITABLE):
            fitted = Fitted.to(x, family, step, censored)
            is_negative = fitted.distribution(CLEAR_OF_ZERO).support[0] < 0
            bic = fitted.bic(x, censored) + _handicap(family, int((~censored).sum()))
            if math.isfinite(bic) and not (kind == "durations" and is_negative):
                found.append((bic, fitted))
    return sorted(found, key=lambda pair: pair[0])


def admitted(
    families: Iterable[Family], x: Array, kind: str | None, censored: Flags, step: float
) -> list[Family]:
    """Those that may stand for values of this kind. A beta ends at 1, which in time is no special value."""
    if kind == "counts":
        return [family for family in families if family.counts]
    may_be_counts = kind is None and step == 1 and x.min() >= 0 and not censored.any()
    of_the_kind = [family for family in families if may_be_counts or not family.counts]
    return [family for family in of_the_kind if (kind, family.name) != ("durations", "beta")]


def _handicap(family: Family, count: int) -> float:
    """A bound that hugs a few values gains much likelihood, and rules out the next value that comes."""
    return HANDICAPS[family.bounds] * min(1.0, FULL_HANDICAP_UP_TO / count)
