"""Designs that are a grid of one or two numeric parameters, and the chart of an output over it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from simverdict.experiments.experiment import Experiment
from simverdict.modeling.model import Design
from simverdict.presentation.page import Curve, Curves, HeatMap
from simverdict.stats.estimate import Estimate, figure

Point = tuple[float, ...]
LEAST_DESIGNS = 3


@dataclass(frozen=True)
class Grid:
    parameters: list[str]
    labels: dict[Point, str]

    def levels(self, place: int) -> list[float]:
        return sorted({point[place] for point in self.labels})


def grid_of(designs: Mapping[str, Design]) -> Grid | None:
    """None unless the designs are of one model, and fill at least half of such a grid."""
    first, *others = designs.values()
    if len(designs) < LEAST_DESIGNS or any(other.model is not first.model for other in others):
        return None
    varied = [
        name
        for name, value in first.parameters.items()
        if any(repr(other.parameters[name]) != repr(value) for other in others)
    ]
    points = {label: tuple(design.parameters[name] for name in varied) for label, design in designs.items()}
    if len(varied) not in (1, 2) or not all(_is_number(x) for point in points.values() for x in point):
        return None
    grid = Grid(varied, {point: label for label, point in points.items()})
    size = math.prod(len(grid.levels(place)) for place in range(len(varied)))
    return grid if len(grid.labels) == len(designs) >= size / 2 else None


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def chart(lab: Experiment, grid: Grid, output: str, estimates: Mapping[str, Estimate]) -> Curves | HeatMap:
    known = {point: estimates[label] for point, label in sorted(grid.labels.items()) if label in estimates}
    return (_curve if len(grid.parameters) == 1 else _heat_map)(lab, grid, output, known)


def _curve(lab: Experiment, grid: Grid, output: str, known: Mapping[Point, Estimate]) -> Curves:
    (parameter,) = grid.parameters
    x = [point[0] for point in known]
    means, lows, highs = np.array([(e.mean, e.low, e.high) for e in known.values()]).T
    curves = [Curve("", x, means, lows, highs, "points"), Curve("", x, means, style="faint")]
    return Curves(f"{output} by {parameter}: {lab.level} intervals", parameter, lab.axis(output), curves)


def _heat_map(lab: Experiment, grid: Grid, output: str, known: Mapping[Point, Estimate]) -> HeatMap:
    across, up = sorted((0, 1), key=lambda place: len(grid.levels(place)))  # rows have the more room
    columns, rows = grid.levels(across), grid.levels(up)
    cells = [[known.get((y, x) if across else (x, y)) for x in columns] for y in rows]
    return HeatMap(
        title=f"{output} by {' and '.join(grid.parameters)}",
        x_axis=grid.parameters[across],
        y_axis=grid.parameters[up],
        columns=[f"{x:g}" for x in columns],
        rows=[f"{y:g}" for y in rows],
        z=[[cell.mean if cell else math.nan for cell in row] for row in cells],
        texts=[[figure(cell.mean, cell.half_width) if cell else "" for cell in row] for row in cells],
        z_axis=lab.axis(output),
    )
