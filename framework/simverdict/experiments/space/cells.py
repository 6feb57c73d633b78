"""Values that are chosen one by one, each by a coordinate of its own."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from numbers import Real as Number
from typing import Any

import numpy as np

from simverdict.experiments.space.ranges import Int, Real

ROUNDING = 1e-12  # of a coordinate


class Cells:
    """One value, or a tuple of `length`. A listed or whole value owns an equal cell of its coordinate."""

    def __init__(self, each: Real | Sequence[Any], length: int | None = None) -> None:
        self.each = range(int(each.low), int(each.high) + 1) if isinstance(each, Int) else each
        self._is_tuple = length is not None
        self.width = length or 1
        self.levels = 0 if isinstance(self.each, Real) else len(self.each)
        self.cell = 1 / self.levels if self.levels else 0.0
        self.categorical = isinstance(each, list)
        self.size: int = self.levels**self.width

    def value(self, coordinates: Sequence[float]) -> Any:
        values = tuple(_value(self.each, coordinate) for coordinate in coordinates)
        return values if self._is_tuple else values[0]

    def coordinates(self, value: Any) -> list[float]:
        values = items(value, self.width) if self._is_tuple else [value]
        return [_coordinate(self.each, item) for item in values] or [math.nan] * self.width

    def every(self) -> Iterator[Sequence[float]]:
        return product(((np.arange(self.levels) + 0.5) * self.cell).tolist(), repeat=self.width)


def items(value: Any, length: int) -> list[Any]:
    """Those of a tuple, list or array of that length; none, for anything else."""
    value = value.tolist() if isinstance(value, np.ndarray) else value
    return list(value) if isinstance(value, (tuple, list, range)) and len(value) == length else []


def _value(axis: Real | Sequence[Any], coordinate: float) -> Any:
    if not isinstance(axis, Real):
        return axis[int(coordinate * len(axis))]
    if axis.log:
        value = axis.low ** (1 - coordinate) * axis.high**coordinate
        slope = value * math.log(axis.high / axis.low)
    else:
        slope = axis.high - axis.low
        value = axis.low + coordinate * slope
    short = float(f"{value:.8g}")  # such as the design's own 190, which rounding would make 190.00000000004
    return float(min(max(short if abs(short - value) < ROUNDING * slope else value, axis.low), axis.high))


def _coordinate(axis: Real | Sequence[Any], value: Any) -> float:
    value = value.tolist() if isinstance(value, (np.generic, np.ndarray)) else value
    if isinstance(axis, Real):
        if not (isinstance(value, Number) and axis.low <= float(value) <= axis.high):
            return math.nan
        scale = math.log if axis.log else float
        return (scale(float(value)) - scale(axis.low)) / (scale(axis.high) - scale(axis.low))
    if isinstance(axis, range):  # which looks through all its values for anything but an int
        if not (isinstance(value, Number) and float(value).is_integer()):
            return math.nan
        value = math.floor(value)
    return (axis.index(value) + 0.5) / len(axis) if value in axis else math.nan
