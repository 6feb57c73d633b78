"""Draws a heat map, with as much lettering in its cells as they have room for."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch

from simverdict.presentation.page import HeatMap, printable

SHADES = ["#8ec4e8", "#f0a070", "#cfd3d9", "#f8f9fa"]  # for the kinds in a key
SIZE = 8.5  # points
LETTER = 0.64 * SIZE / 72  # inches
MOST_LETTERS, MOST_LABELS = 26, 60


def height(chart: HeatMap) -> float:
    return 2.6 + 0.22 * min(max(len(chart.rows), 4), MOST_LABELS)


def draw(axes: Axes, chart: HeatMap) -> None:
    z = np.ma.masked_invalid(np.asarray(chart.z, dtype=float))
    colours = ListedColormap(SHADES) if chart.key else colormaps["cividis"]
    scale = Normalize(-0.5, len(SHADES) - 0.5) if chart.key else _scale(z)
    cells = axes.pcolormesh(z, cmap=colours, norm=scale, edgecolors="white", linewidth=0.5)
    if chart.key:
        kinds = [Patch(facecolor=shade, edgecolor="#6b7280") for shade in SHADES]
        axes.figure.legend(kinds, chart.key, loc="outside lower center", ncols=2, fontsize=9.5)
        axes.invert_yaxis()
    else:
        axes.figure.colorbar(cells, ax=axes, label=textwrap.fill(printable(chart.z_axis), 30))
    rows, columns = _shortened(chart.rows), _shortened(chart.columns)
    margins = LETTER * max(map(len, rows)) + (0.3 if chart.key else 1.5)
    room = (axes.figure.bbox.width / axes.figure.dpi - margins) / len(columns) / LETTER  # letters in a cell
    _label(axes, rows, columns, room)
    axes.set(xlabel=printable(chart.x_axis), ylabel=printable(chart.y_axis))
    if len(rows) > MOST_LABELS:
        return
    fits = max(len(text) for row in chart.texts for text in row) <= room
    for (row, column), value in np.ndenumerate(z.filled(np.nan)):
        text = chart.texts[row][column]
        ink = "white" if not chart.key and scale(value) < 0.55 else "black"
        shown = text if fits else text[:1] if chart.key else ""  # under a key, a text opens with its sign
        axes.text(column + 0.5, row + 0.5, shown, ha="center", va="center", size=SIZE, color=ink)


def _scale(z: np.ma.MaskedArray) -> Normalize:
    """From 0 where that costs at most half of the colours, or the least value would look like none."""
    if not z.count() or z.min() <= 0:
        return Normalize()
    return Normalize(0, z.max()) if z.min() <= z.max() / 2 or z.min() == z.max() else Normalize()


def _shortened(labels: Sequence[str]) -> list[str]:
    half = MOST_LETTERS // 2
    return [x if len(x) <= MOST_LETTERS else f"{x[: half - 1]}…{x[-half:]}" for x in map(printable, labels)]


def _label(axes: Axes, rows: list[str], columns: list[str], room: float) -> None:
    down, across = math.ceil(len(rows) / MOST_LABELS), math.ceil(1.7 / max(room, 0.1))
    turn = 0 if max(map(len, columns)) < room else 90
    axes.set_yticks(np.arange(len(rows))[::down] + 0.5, rows[::down], size=SIZE)
    axes.set_xticks(np.arange(len(columns))[::across] + 0.5, columns[::across], size=SIZE, rotation=turn)
    axes.tick_params(length=0)
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
