"""The parameters that may vary, as a unit cube."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simverdict.errors import InputError, one_of, real, whole
from simverdict.modeling.model import Design
from simverdict.stats.estimate import Array


@dataclass(frozen=True)
class Real:
    """Any number from `low` to `high`."""

    low: float
    high: float

    def __post_init__(self) -> None:
        if real("Real's low", self.low) >= real("Real's high", self.high):
            raise InputError(f"{self} needs low < high; to fix a parameter, set it on the design.")

    def __repr__(self) -> str:
        return f"sv.{type(self).__name__}({self.low}, {self.high})"


@dataclass(frozen=True, repr=False)
class Int(Real):
    """A whole number from `low` to `high`, both included."""

    def __post_init__(self) -> None:
        for end in (self.low, self.high):
            whole("A bound of Int", end, -(2**50), 2**50)
        super().__post_init__()


Over = Mapping[str, Real | Sequence[Any]]


class Space:
    """Each parameter is a coordinate from 0 to 1; a listed or whole value owns an equal cell of it."""

    def __init__(self, design: Design, over: Over) -> None:
        if not isinstance(over, Mapping) or not over:
            raise InputError(
                'over must name what may vary, as in {"nurses": sv.Int(1, 5), "rule": ["a", "b"]}.'
            )
        self.names = [one_of("parameter", name, design.model.parameters) for name in over]
        self.axes = [_axis(design, name, axis) for name, axis in over.items()]
        self.levels = np.array([0 if isinstance(axis, Real) else len(axis) for axis in self.axes])
        self.categorical = np.array([isinstance(axis, list) for axis in self.axes])
        self.cell = np.where(self.levels > 0, 1 / np.maximum(self.levels, 1), 0)
        self.size = math.prod(self.levels.tolist()) or math.inf

    def snap(self, points: Array) -> Array:
        """Into the cube, and to the middle of their cells; reals are rounded, so that they recur."""
        points = np.minimum(np.maximum(points, 0), 1)  # np.clip is several times slower on one point
        cells = np.minimum(np.floor(points * self.levels), self.levels - 1)
        return np.where(self.levels > 0, (cells + 0.5) * self.cell, points.round(12))

    def parameters(self, point: Iterable[float]) -> dict[str, Any]:
        """The values at a snapped point."""
        return {name: _value(axis, u) for name, axis, u in zip(self.names, self.axes, point, strict=True)}

    def point(self, parameters: Mapping[str, Any]) -> Array:
        """The point of these values; a coordinate is NaN where its value is not in the space."""
        values = [parameters.get(name) for name in self.names]
        return np.array([_coordinate(axis, value) for axis, value in zip(self.axes, values, strict=True)])


def _value(axis: Real | Sequence[Any], coordinate: float) -> Any:
    if isinstance(axis, Real):
        return min(axis.low + float(coordinate) * (axis.high - axis.low), axis.high)
    return axis[int(coordinate * len(axis))]


def _coordinate(axis: Real | Sequence[Any], value: Any) -> float:
    if isinstance(axis, Real):
        inside = isinstance(value, (int, float)) and axis.low <= value <= axis.high
        return (value - axis.low) / (axis.high - axis.low) if inside else math.nan
    return (axis.index(value) + 0.5) / len(axis) if value in axis else math.nan


def _axis(design: Design, name: str, axis: Any) -> Real | Sequence[Any]:
    parameter = design.model.parameters[name]
    if isinstance(axis, Int):
        axis = range(int(axis.low), int(axis.high) + 1)
    if isinstance(axis, Real):
        if parameter.kind is int and parameter.declared:
            raise InputError(f"{name} is a whole number, so its range is sv.Int, not {axis}.")
        parameter.check(axis.low)
        return axis
    if not isinstance(axis, (list, range)) or not len(axis):
        raise InputError(
            f"{name} needs sv.Int(low, high), sv.Real(low, high) or a list of values, not {axis!r}."
        )
    for value in axis if isinstance(axis, list) else axis[:1]:
        parameter.check(value)
    return axis
