"""The terms of a polynomial over a space."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from simverdict.errors import InputError, listing, one_of
from simverdict.experiments.space import Real, Space
from simverdict.stats.estimate import Array

INTERCEPT = "intercept"


class Factor(NamedTuple):
    """A number; or, for a parameter with listed values, the indicator of one `level`."""

    parameter: str
    level: Any = None


class Polynomial:
    """Terms in each number less the middle of its range; a listed value is set against the first listed.

    A number on a log scale enters by its natural logarithm, and its middle is the geometric mean.
    """

    def __init__(self, space: Space, degree: int) -> None:
        self.space = space
        axes = dict(zip(space.names, space.axes, strict=True))
        self._listed = {name: axis for name, axis in axes.items() if isinstance(axis, list)}
        self.ranges = {name: _ends(axis) for name, axis in axes.items() if name not in self._listed}
        self.logarithmic = {name for name, axis in axes.items() if isinstance(axis, Real) and axis.log}
        self.middle = {
            name: math.sqrt(low * high) if name in self.logarithmic else (low + high) / 2
            for name, (low, high) in self.ranges.items()
        }
        self._reference = {name: levels[0] for name, levels in self._listed.items()} | self.middle
        self._factors = self._labelled_factors()
        self.terms = {INTERCEPT: [], **{label: [label] for label in self._factors}}  # each a list of factors
        if degree == 2:
            self.terms |= self._squares() | self._interactions()
        self.scales = self._products({self._label(name): self._half_range(name) for name in self.ranges})

    def _label(self, name: str) -> str:
        return f"log({name})" if name in self.logarithmic else name

    def _half_range(self, name: str) -> float:
        low, high = self.ranges[name]
        return (math.log(high / low) if name in self.logarithmic else high - low) / 2

    def _labelled_factors(self) -> dict[str, Factor]:
        factors: dict[str, Factor] = {}
        for name in self.space.names:
            if name in self._listed:
                factors |= {f"{name}={level}": Factor(name, level) for level in self._listed[name][1:]}
            else:
                factors[self._label(name)] = Factor(name)
        return factors

    def _squares(self) -> dict[str, list[str]]:
        """A number with only two values cannot show a curve."""
        levels = dict(zip(self.space.names, self.space.levels, strict=True))
        labels = [self._label(name) for name in self.ranges if levels[name] != 2]
        return {f"{label}^2": [label, label] for label in labels}

    def _interactions(self) -> dict[str, list[str]]:
        """Two levels of one parameter never occur together."""
        parameters = {label: factor.parameter for label, factor in self._factors.items()}
        return {f"{a}*{b}": [a, b] for a, b in combinations(parameters, 2) if parameters[a] != parameters[b]}

    def _products(self, factors: Mapping[str, float]) -> Array:
        """Each term's product of these values of its factors; one that is left out counts as 1."""
        return np.array([math.prod(factors.get(label, 1) for label in term) for term in self.terms.values()])

    def row(self, parameters: Mapping[str, Any]) -> Array:
        """Each term there, scaled to ±1 over the region. What is left out is at its middle or first value."""
        values = {**self._reference, **parameters}
        factors = {label: self._value(factor, values) for label, factor in self._factors.items()}
        return self._products(factors) / self.scales

    def _value(self, factor: Factor, values: Mapping[str, Any]) -> float:
        value = values[factor.parameter]
        if factor.parameter in self._listed:
            return float(value == factor.level)
        if factor.parameter in self.logarithmic:
            return math.log(value / self.middle[factor.parameter])
        return value - self.middle[factor.parameter]

    def involves(self, name: str) -> list[bool]:
        """For each term, whether the parameter is in it."""
        own = {label for label, factor in self._factors.items() if factor.parameter == name}
        return [not own.isdisjoint(term) for term in self.terms.values()]

    def check_inside(self, name: str, value: Any) -> None:
        one_of("parameter", name, self.space.names)
        if name in self._listed:
            inside = value in self._listed[name]
            region = listing(self._listed[name])
        else:
            low, high = self.ranges[name]
            inside = bool(np.isreal(value) and low <= value <= high)
            region = f"{low:g} to {high:g}"
        if not inside:
            raise InputError(f"{name}={value!r} is outside what was fitted ({region}); widen over=.")


def _ends(axis: Real | Sequence[Any]) -> tuple[float, float]:
    if isinstance(axis, Real):
        return axis.low, axis.high
    return min(axis), max(axis)
