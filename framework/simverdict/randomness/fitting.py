"""Ranking the families on data, and testing the fit."""

import math
import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from simverdict.randomness.families import FAMILIES, Arguments, Family
from simverdict.stats.estimate import Array

BOOTSTRAPS, MOST_TESTED = 99, 1000
UNSUITABLE = (ValueError, ArithmeticError, RuntimeError)  # a solver found no maximum


def resolution(x: Array) -> float:
    """The step to which values were rounded, or 0 if there is no sign of one."""
    values = np.unique(x)
    if len(values) < 2 or (len(values) > 0.95 * len(x) and (x % 1).any()):
        return 0.0
    if not (x % 1).any() and np.abs(x).max() < 2**53:
        return float(np.gcd.reduce(values.astype(np.int64))) if len(values) > 2 else 1.0
    step = np.diff(values).min()
    return float(step) if np.abs(values / step - np.round(values / step)).max() < 0.01 else 0.0


class Fitted(NamedTuple):
    """`step` is the resolution of the data."""

    family: Family
    arguments: Arguments
    step: float

    @classmethod
    def to(cls, x: Array, family: Family, step: float) -> "Fitted":
        if not family.counts and x.min() == 0:  # a rounded 0 stands for something below half a step
            x = np.where(x == 0, step / 4, x)
        if not family.suits(x):
            raise ValueError(f"The {family.name} family does not suit these values.")
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            arguments = tuple(a if type(a) is int else float(a) for a in family.solve(x))
        return cls(family, arguments, step)

    def _between(self, x: Array) -> tuple[Array, Array]:
        """The distribution function at both ends of what each value may have been before rounding."""
        cdf, half_step = self.family.law.cdf, self.step / 2
        return cdf(x - half_step, *self.arguments), cdf(x + half_step, *self.arguments)

    def _cell_chances(self, x: Array) -> Array:
        """Of rounding to each value. In the upper half the survival function keeps more digits."""
        below, above = self._between(x)
        sf, half_step = self.family.law.sf, self.step / 2
        from_the_top = sf(x - half_step, *self.arguments) - sf(x + half_step, *self.arguments)
        return np.where(below > 0.5, from_the_top, above - below)

    def bic(self, x: Array) -> float:
        """Rounded values count by the chance of their cell, so that counts and measures compete fairly."""
        values, times = np.unique(x, return_counts=True)
        with np.errstate(all="ignore"):
            if self.step:
                logs = np.log(self._cell_chances(values))
            else:
                logs = self.family.law.logpdf(values, *self.arguments)
        return float(self.family.free * math.log(len(x)) - 2 * times @ logs)

    def distance(self, x: Array) -> float:
        """Kolmogorov and Smirnov's."""
        values, times = np.unique(x, return_counts=True)
        below, above = self._between(values)
        share_up_to = np.cumsum(times) / len(x)
        share_below = share_up_to - times / len(x)
        return float(max(np.abs(share_up_to - above).max(), np.abs(share_below - below).max()))

    def p_value(self, x: Array, rng: np.random.Generator) -> float:
        """By a parametric bootstrap that rounds and refits, so it allows for the estimated parameters.

        A large sample is thinned, since it would reject any family for a misfit too small to matter.
        """
        x = rng.choice(x, MOST_TESTED, replace=False) if len(x) > MOST_TESTED else x
        distances = []
        with suppress(*UNSUITABLE):
            own = Fitted.to(x, self.family, self.step)
            for drawn in self.family.law.rvs(*own.arguments, size=(BOOTSTRAPS, len(x)), random_state=rng):
                drawn = np.round(drawn / self.step) * self.step if self.step else drawn
                with suppress(*UNSUITABLE):
                    distances.append(Fitted.to(drawn, self.family, self.step).distance(drawn))
            return (1 + sum(d >= own.distance(x) for d in distances)) / (1 + len(distances))
        return math.nan


def ranked_fits(x: Array, kind: str | None) -> list[tuple[float, Fitted]]:
    """(BIC, fit) for each family that suits, best first."""
    step = 1.0 if kind == "counts" else resolution(x)
    may_be_counts = step == 1 and x.min() >= 0 and kind != "continuous"
    may_be_continuous = kind != "counts"
    found = []
    for family in FAMILIES:
        if may_be_counts if family.counts else may_be_continuous:
            with suppress(*UNSUITABLE):
                fitted = Fitted.to(x, family, step)
                family.distribution(fitted.arguments)
                bic = fitted.bic(x)
                if math.isfinite(bic):
                    found.append((bic, fitted))
    return sorted(found, key=lambda pair: pair[0])
