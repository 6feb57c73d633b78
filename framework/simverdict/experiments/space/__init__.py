"""The parameters that may vary, as a unit cube."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate, chain, pairwise, product
from typing import Any

import numpy as np

from simverdict.errors import InputError, one_of
from simverdict.experiments.space.cells import Cells
from simverdict.experiments.space.ranges import (
    Int,
    Order,
    Over,
    Real,
    Several,
    Split,
    Vector,
    is_single,
    refuse_ranges_among,
)
from simverdict.experiments.space.ranks import Ranks
from simverdict.experiments.space.shares import Shares
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.parameters import REQUIRED, Parameter
from simverdict.stats.estimate import Array

__all__ = [
    "Int",
    "Order",
    "Over",
    "Ranks",
    "Real",
    "Several",
    "Shares",
    "Space",
    "Split",
    "Vector",
    "design_to_vary",
]


class Space:
    """Each parameter owns one coordinate from 0 to 1, or one for each place of its tuple.

    `names` and `axes` are by parameter. `owners`, `levels` (0 for a real), `cell` (about the least step that
    changes a value), `categorical` and `is_joint` are by coordinate. `joint` has the splits and the orders,
    whose coordinates have a meaning only together, with their columns.
    """

    def __init__(self, design: Design, over: Over) -> None:
        if not isinstance(over, Mapping) or not over:
            raise InputError(
                'over must name what may vary, as in {"nurses": sv.Int(1, 5), "rule": ["a", "b"]}.'
            )
        parameters = design.model.parameters
        self.names = [one_of("parameter", name, parameters) for name in over]
        codings = [_coding(parameters[name], axis) for name, axis in over.items()]
        self.axes: list[Any] = [
            coding.each if isinstance(coding, Cells) and is_single(axis) else axis
            for coding, axis in zip(codings, over.values(), strict=True)
        ]
        widths = [coding.width for coding in codings]
        columns = [slice(*ends) for ends in pairwise(accumulate(widths, initial=0))]
        self._blocks = list(zip(self.names, columns, codings, strict=True))
        self.joint = [(own, coding) for _, own, coding in self._blocks if not isinstance(coding, Cells)]
        self.dimension = sum(widths)
        self.owners = [name for name, width in zip(self.names, widths, strict=True) for _ in range(width)]
        self.levels = np.repeat([coding.levels for coding in codings], widths)
        self.cell = np.repeat([coding.cell for coding in codings], widths)
        self.categorical = np.repeat([coding.categorical for coding in codings], widths)
        self.is_joint = np.repeat([not isinstance(coding, Cells) for coding in codings], widths)
        size = math.prod(coding.size for coding in codings)
        self.size = size if 0 < size < sys.float_info.max else math.inf

    def snap(self, points: Array) -> Array:
        """Into the cube, and to the one point that stands for their values; reals are rounded, to recur."""
        points = np.minimum(np.maximum(points, 0), 1)  # np.clip is several times slower on one point
        cells = np.minimum(np.floor(points * self.levels), self.levels - 1)
        snapped = np.where(self.levels > 0, (cells + 0.5) * self.cell, points.round(12))
        for columns, coding in self.joint:
            own = points[..., columns]
            snapped[..., columns] = coding.encode(coding.decode(own.reshape(-1, coding.width))).reshape(
                own.shape
            )
        return snapped

    @staticmethod
    def mirrored(points: Array) -> Array:
        """Into the cube by reflection, where clipping would pile them on its faces."""
        return 1 - np.abs(1 - points % 2)

    def parameters(self, point: Iterable[float]) -> dict[str, Any]:
        """The values at a snapped point."""
        coordinates = [float(coordinate) for coordinate in point]
        return {name: coding.value(coordinates[columns]) for name, columns, coding in self._blocks}

    def point(self, parameters: Mapping[str, Any]) -> Array:
        """The point of these values; a coordinate is NaN where its value is not in the space."""
        return np.concatenate([coding.coordinates(parameters.get(name)) for name, _, coding in self._blocks])

    def every_point(self) -> Iterator[Array]:
        """Each distinct value once, of a space that has no reals."""
        for blocks in product(*(coding.every() for _, _, coding in self._blocks)):
            yield np.array(list(chain(*blocks)))

    def names_of(self, coordinates: Iterable[object]) -> list[str]:
        """The parameters that own the coordinates which are marked true."""
        return list(
            dict.fromkeys(name for name, marked in zip(self.owners, coordinates, strict=True) if marked)
        )


def design_to_vary(design: Design | Model, over: Over, **fixed: Any) -> Design:
    """A parameter that has no default needs none if it is varied: it starts from the middle of its range."""
    if not isinstance(design, Model):
        return as_design(design)
    lacking = [name for name, p in design.parameters.items() if p.default is REQUIRED and name not in fixed]
    if not lacking:
        return design(**fixed)
    space = Space(Design(design, {}), over)
    middle = space.parameters(space.snap(np.full(space.dimension, 0.5)))
    return design(**fixed, **{name: middle[name] for name in lacking if name in middle})


def _coding(parameter: Parameter, axis: Any) -> Cells | Shares | Ranks:
    if not isinstance(axis, Several):
        return _single(parameter, axis)
    if parameter.kind:
        raise InputError(
            f"{axis} gives the model a tuple, but {parameter.name} takes one {parameter.kind.__name__}. "
            f"Declare it as `{parameter.name}: tuple` in the model, or give it one range."
        )
    if isinstance(axis, Vector):
        return Cells(axis.each, axis.length)
    return Shares(axis) if isinstance(axis, Split) else Ranks(axis)


def _single(parameter: Parameter, axis: Any) -> Cells:
    name = parameter.name
    if isinstance(axis, (list, tuple)):
        refuse_ranges_among(f"The list for {name}", axis)
    if not is_single(axis):
        raise InputError(
            f"{name} needs sv.Int(low, high), sv.Real(low, high) or a list of values, not {axis!r}. "
            "For a tuple there are sv.Vector, sv.Split and sv.Order."
        )
    cells = Cells(axis)
    if isinstance(cells.each, Real):
        if parameter.kind is int and parameter.declared:
            raise InputError(f"{name} is a whole number, so its range is sv.Int, not {axis}.")
        parameter.check(axis.low)
    else:
        for value in cells.each if cells.categorical else cells.each[:1]:
            parameter.check(value)
    return cells
