"""Charts as matplotlib figures. Only `plot()` and reports import this module."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simverdict.presentation import heat_maps
from simverdict.presentation.page import (
    Bars,
    Chart,
    Curve,
    Curves,
    HeatMap,
    Histogram,
    Intervals,
    Shares,
    Surface,
    printable,
)
from simverdict.presentation.ticks import Spaced
from simverdict.stats.estimate import Array

# Okabe and Ito's colours, which stay apart under colour blindness; dashes tell lines apart as well.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
DASHES: list[Any] = ["-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 2))]
GREY = "#6b7280"
# These differ in lightness or in hatching, so they need no colour at all.
FILLS: list[dict[str, Any]] = [
    {"facecolor": COLOURS[0], "edgecolor": "white"},
    {"facecolor": "#c6dbef", "edgecolor": "white"},
    {"facecolor": COLOURS[1], "edgecolor": "white", "hatch": "////"},
    {"facecolor": "white", "edgecolor": GREY, "hatch": "..."},
]
WIDTH, MOST_INTERVALS, MOST_IN_LEGEND = 7.0, 60, 8
STYLE: Any = {
    "text.parse_math": False,  # a label such as $x$ stays text
    "text.usetex": False,
    "font.size": 10.5,
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11.5,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e5e7eb",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "simverdict",
}


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(STYLE):
        yield


def draw(charts: Sequence[Chart], figure: Figure, width: float = WIDTH) -> Figure:
    """The charts one above another."""
    heights = [_height(chart) for chart in charts]
    figure.set_size_inches(width, sum(heights))
    figure.set_layout_engine("constrained")
    with styled():
        panels = figure.subfigures(len(charts), squeeze=False, height_ratios=heights)[:, 0]
        for chart, panel in zip(charts, panels, strict=True):
            axes = panel.subplots()
            if callable(chart):
                chart(axes)
                continue
            _DRAWERS[type(chart)](axes, chart)
            panel.suptitle(_wrapped(chart.title, int(width * 11)), x=0.01, ha="left", fontsize=11.5)
    return figure


def _height(chart: Chart) -> float:
    if isinstance(chart, Intervals):
        return 1.3 + 0.26 * min(len(chart.estimates), MOST_INTERVALS)
    if isinstance(chart, Shares):
        return 1.7 + 0.26 * min(len(chart.rows), MOST_INTERVALS)
    if isinstance(chart, HeatMap):
        return heat_maps.height(chart)
    return 3.8


def _wrapped(text: str, width: int = 48) -> str:
    return textwrap.fill(printable(text), width)


def _short(label: str, most: int = 36) -> str:
    label = printable(label)
    return label if len(label) <= most else f"{label[: most // 2 - 1]}…{label[-most // 2 :]}"


def _told_apart(labels: list[str]) -> list[str]:
    """Where cutting them short would hide what differs, they keep only their values, as "20, 60 − 30, 60"."""
    short = [_short(label) for label in labels]
    if len(set(short)) == len(labels):
        return short
    return [_short(re.sub(r"[^\s=]+=", "", label)) for label in labels]


def _intervals(axes: Axes, chart: Intervals) -> None:
    shown = dict(list(chart.estimates.items())[:MOST_INTERVALS])
    for row, (label, estimate) in enumerate(shown.items()):
        colour, marker = (COLOURS[1], "D") if label == chart.highlight else (COLOURS[0], "o")
        axes.plot([estimate.low, estimate.high], [row, row], "|-", color=colour, linewidth=2)
        axes.plot([estimate.mean], [row], marker, color=colour, markersize=5)
    if chart.reference is not None:
        axes.axvline(chart.reference, color=GREY, linestyle="--", linewidth=1)
    axes.set_yticks(range(len(shown)), _told_apart(list(shown)))
    axes.set_ylim(len(shown) - 0.4, -0.6)
    axes.xaxis.set_major_locator(Spaced(axes))
    if axes.figure.bbox.width / axes.figure.dpi < 5:
        axes.tick_params(axis="y", labelsize=8.5)
    cut = f"; the first {len(shown)} of {len(chart.estimates):,}" if len(shown) < len(chart.estimates) else ""
    axes.set_xlabel(_wrapped(chart.axis + cut, 36), loc="right")  # centred, long labels push it off a phone


def _curve(axes: Axes, curve: Curve) -> Any:
    looks: dict[str, dict[str, Any]] = {
        "line": {},
        "steps": {"drawstyle": "steps-post"},
        "points": {"linestyle": "none", "marker": "o", "markersize": 3.5},
        "answer": {"linestyle": "none", "marker": "D", "markersize": 7, "color": COLOURS[1], "zorder": 3},
        "faint": {"color": "#b8bec7", "linestyle": "-", "linewidth": 0.8, "zorder": 1},
    }
    (line,) = axes.plot(curve.x, curve.y, **looks[curve.style])
    if curve.low is not None and curve.high is not None:
        if curve.style == "points":
            axes.vlines(curve.x, curve.low, curve.high, color=line.get_color(), linewidth=1)
        else:
            step: Any = "post" if curve.style == "steps" else None
            band = {"color": line.get_color(), "alpha": 0.18, "linewidth": 0, "step": step}
            axes.fill_between(curve.x, curve.low, curve.high, **band)
    return line


def _legend(axes: Axes, entries: list[tuple[Any, str]], most_columns: int = 3) -> None:
    named = [(handle, _short(label)) for handle, label in entries if label][:MOST_IN_LEGEND]
    if named:
        wide = axes.figure.bbox.width / axes.figure.dpi > 5
        handles, labels = zip(*named, strict=True)
        columns = 2 if max(map(len, labels)) > 18 else most_columns
        if not wide:
            columns = min(columns - 1, 2)
        axes.figure.legend(handles, labels, loc="outside lower center", ncols=columns, fontsize=9.5)


def _curves(axes: Axes, chart: Curves) -> None:
    entries = [(_curve(axes, curve), curve.label) for curve in chart.curves]
    for line, marks in ((axes.axvline, chart.cuts), (axes.axhline, chart.levels)):
        for label, at in marks.items():
            dash = DASHES[len(entries) % 3 + 1] if label else entries[-1][0].get_linestyle()
            entries.append((line(at, color="#111827", linestyle=dash, linewidth=1), label))
    axes.set(xlabel=_wrapped(chart.x_axis), ylabel=_wrapped(chart.y_axis, 30))
    is_whole = not any((np.asarray(curve.x, dtype=float) % 1).any() for curve in chart.curves)
    axes.locator_params(axis="x", nbins=6, integer=is_whole)
    _legend(axes, entries if len(entries) > 1 else [])


def _bins(values: Array) -> Any:
    """One bin about a constant, one for each of a few whole numbers, or else how many to make."""
    spread, size = np.ptp(values), abs(values[0])
    if spread <= 1e-9 * size:
        return values[0] + np.array([-0.5, 0.5]) * max(1.0, 1e-3 * size)
    if spread <= 50 and (values % 1 == 0).all():
        return np.arange(values.min() - 0.5, values.max() + 1)
    return int(np.clip(np.sqrt(len(values)), 8, 50))


def _histogram(axes: Axes, chart: Histogram) -> None:
    values = np.asarray(chart.values, dtype=float)
    axes.hist(values, _bins(values), density=bool(chart.curves), color="#c6dbef", edgecolor="white")
    entries = [(_curve(axes, curve), curve.label) for curve in chart.curves]
    if estimate := chart.estimate:
        band = axes.axvspan(estimate.low, estimate.high, color=COLOURS[1], alpha=0.25, linewidth=0)
        mean = axes.axvline(estimate.mean, color=COLOURS[1])
        entries += [(mean, chart.centre), (band, f"{100 * estimate.confidence:g}% interval")]
    axes.set(xlabel=_wrapped(chart.axis), ylabel="density" if chart.curves else "count")
    _legend(axes, entries)


def _shares(axes: Axes, chart: Shares) -> None:
    labels = list(chart.rows)[:MOST_INTERVALS]
    shares = np.array([chart.rows[label] for label in labels])
    starts, rows = shares.cumsum(axis=1) - shares, np.arange(len(labels))
    entries = []
    for part, fill, widths, lefts in zip(chart.parts, FILLS, shares.T, starts.T, strict=False):
        if (has := widths > 0).any():
            entries.append((axes.barh(rows[has], widths[has], left=lefts[has], linewidth=0.5, **fill), part))
    axes.set_yticks(rows, [_short(label, 24) for label in labels])
    axes.set(xlim=(0, 1), ylim=(len(labels) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(visible=False, axis="y")
    cut = f"; the first {len(labels)} of {len(chart.rows):,}" if len(labels) < len(chart.rows) else ""
    axes.set_xlabel(_wrapped(chart.axis + cut, 36), loc="right")
    _legend(axes, entries, most_columns=len(FILLS))


def _bars(axes: Axes, chart: Bars) -> None:
    if chart.width:
        axes.bar(chart.starts, chart.shares, chart.width, align="edge", linewidth=0.5, **FILLS[0])
    else:
        axes.bar(chart.starts, chart.shares, color=COLOURS[0])
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel=_wrapped(chart.x_axis), ylabel=_wrapped(chart.y_axis, 30))


def _surface(axes: Axes, chart: Surface) -> None:
    filled = axes.contourf(chart.x, chart.y, chart.z, levels=12, cmap="cividis")
    axes.figure.colorbar(filled, ax=axes, label=_wrapped(chart.z_axis, 30))
    axes.set(xlabel=_wrapped(chart.x_axis), ylabel=_wrapped(chart.y_axis, 30))


_DRAWERS: dict[type, Any] = {
    Intervals: _intervals,
    Curves: _curves,
    Histogram: _histogram,
    Shares: _shares,
    Bars: _bars,
    Surface: _surface,
    HeatMap: heat_maps.draw,
}
