"""A distribution that is one of several others."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from simverdict.errors import InputError
from simverdict.randomness.discrete import Choice, Empirical, Trace
from simverdict.randomness.distribution import Distribution, as_distribution
from simverdict.stats.estimate import Array, observations

LEAST_UNIFORM = 2.0**-53
ALL_BUT_SIGN = np.int64(2**63 - 1)


class Mixture(Distribution):
    """A value from one of `parts`, in proportion to `weights`. A draw takes one uniform.

    If the parts all give numbers, a larger uniform never gives a smaller value. Otherwise the uniform picks a
    part and then a value in it, and `ppf` gives the part's position, as that of a `Choice` does.

    Args:
        parts: A list of distributions, none of them a `Trace`.
        weights: A number of 0 or more for each; they need not add up to 1. None means equal weights.
    """

    def __init__(self, *, parts: Iterable[Any], weights: Sequence[float] | None = None) -> None:
        given = _checked_parts(parts)
        shares = _checked_shares(weights, len(given))
        self._given = given, None if weights is None else np.asarray(weights).tolist()
        self.parts, self.weights = given, shares
        self._drawn = [_in_order(part) for part, share in zip(given, shares, strict=True) if share]
        self._shares = shares[shares > 0]
        self._numeric = all(getattr(part, "_numeric", True) for part in self._drawn)
        self._pick = Choice(values=range(len(self._drawn)), weights=self._shares.tolist())
        self.discrete = not self._numeric or all(part.discrete for part in self._drawn)
        self._has_atoms = any(map(_has_atoms, self._drawn))
        self.support = self._support() if self._numeric else tuple(self._drawn)

    def _support(self) -> tuple[Any, ...]:
        """The two ends, and then each part's own support, so that a move of any of them shows."""
        marks = [mark for part in self._drawn for mark in part.support]
        return min(marks), max(marks), *marks

    @property
    def mean(self) -> float:  # type: ignore[override]
        return float(self._shares @ [part.mean for part in self._drawn]) if self._numeric else self._pick.mean

    def _cdf(self, x: Array) -> Array:
        weighted = (weight * part._cdf(x) for weight, part in zip(self._shares, self._drawn, strict=True))
        return np.asarray(sum(weighted))

    def ppf(self, u: Array) -> Array:
        """The least float whose `_cdf` reaches u. Halving the floats by their rank hits an atom exactly."""
        if not self._numeric:
            return self._pick.ppf(u)
        of_parts = np.array([part.ppf(u) for part in self._drawn], dtype=float)
        low = _flipped(of_parts.min(axis=0).view(np.int64))
        high = _flipped(of_parts.max(axis=0).view(np.int64))
        with np.errstate(all="ignore"):
            while (is_open := low < high).any():
                middle = (low & high) + ((low ^ high) >> 1)  # their sum could overflow
                is_short = is_open & (self._cdf(_flipped(middle).view(float)) < u)
                low, high = np.where(is_short, middle + 1, low), np.where(is_short, high, middle)
        return _flipped(high).view(float) + 0.0  # not −0

    def logpdf(self, x: Array) -> Array:
        """The mass where there is an atom, and the density elsewhere."""
        if not self._numeric:
            return self._pick.logpdf(x)
        masses, densities = np.full(len(x), -np.inf), np.full(len(x), -np.inf)
        with np.errstate(all="ignore"):
            for weight, part in self._simple_parts():
                total = masses if _has_atoms(part) else densities
                np.logaddexp(total, np.log(weight) + _logpdf_anywhere(part, x), out=total)
        return np.where(masses > -np.inf, masses, densities)

    def _simple_parts(self) -> list[tuple[float, Distribution]]:
        """With their weights, and with any mixture among them taken apart."""
        found: list[tuple[float, Distribution]] = []
        for weight, part in zip(self._shares.tolist(), self._drawn, strict=True):
            inner = part._simple_parts() if isinstance(part, Mixture) else [(1.0, part)]
            found += [(weight * share, simple) for share, simple in inner]
        return found

    def _draws(self, u: Array, start: int) -> Sequence[Any]:
        if not self._numeric:
            return self._draws_by_part(u)
        values = self.ppf(u).tolist()
        return [int(x) if x.is_integer() else x for x in values] if self.discrete else values

    def _draws_by_part(self, u: Array) -> list[Any]:
        places = self._pick.ppf(u).astype(int)
        starts = np.cumsum(self._shares) - self._shares
        within = np.clip((u - starts[places]) / self._shares[places], LEAST_UNIFORM, 1 - LEAST_UNIFORM)
        by_part = [part._draws(within, 0) for part in self._drawn]
        return [by_part[place][row] for row, place in enumerate(places.tolist())]

    def __repr__(self) -> str:
        parts, weights = self._given
        return f"Mixture(parts={parts!r}{'' if weights is None else f', weights={weights!r}'})"


def _checked_parts(parts: Iterable[Any]) -> list[Distribution]:
    if not isinstance(parts, Iterable) or isinstance(parts, (str, set, frozenset)):
        raise InputError(f"Mixture's parts must be a list of distributions, not {parts!r}.")
    found = [as_distribution(part) for part in parts]
    if any(isinstance(part, Trace) for part in found):
        raise InputError("A Trace is not random, so it cannot be part of a Mixture; use Empirical(data=).")
    return found


def _checked_shares(weights: Sequence[float] | None, count: int) -> Array:
    shares = observations(np.ones(count) if weights is None else weights, 0, "Mixture's weights")
    if not count or len(shares) != count or shares.min() < 0 or shares.sum() == 0:
        raise InputError(
            "Mixture needs parts, and a weight of 0 or more for each, not all 0; "
            f"it got {count} parts and the weights {shares.tolist()}."
        )
    return shares / shares.sum()


def _in_order(part: Distribution) -> Distribution:
    """A choice among numbers gives them as listed, and a mixture needs them rising."""
    if not isinstance(part, Choice) or not part._numeric:
        return part
    order = np.argsort(part._codes, kind="stable")
    return Choice(values=[part.values[place] for place in order], weights=part.weights[order].tolist())


def _has_atoms(part: Distribution) -> bool:
    if isinstance(part, Mixture):
        return part._has_atoms
    return part.discrete or isinstance(part, Empirical) or part.support[0] == part.support[1]


def _logpdf_anywhere(part: Distribution, x: Array) -> Array:
    """Also outside the support, where a distribution's own formula need not hold."""
    if _has_atoms(part):
        inside = part._cdf(x) > part._cdf(np.nextafter(x, -np.inf))
    else:
        inside = (part.support[0] <= x) & (x <= part.support[1])
    logs = part.logpdf(x)
    return np.where(inside & ~np.isnan(logs), logs, -np.inf)


def _flipped(bits: Any) -> Any:
    """From the bits of floats to integers in the same order, and back."""
    return bits ^ ((bits >> 63) & ALL_BUT_SIGN)
