"""The charts of `read_log`."""

from functools import partial
from typing import Any

import numpy as np

from simverdict.presentation.page import Chart, Curve, HeatMap, Histogram
from simverdict.procedures.data.read_log.analysis import Findings
from simverdict.procedures.data.read_log.fits import Fitted
from simverdict.stats.estimate import Array

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
MOST_NAMED, MOST_MAPPED = 20, 50  # activities
DRAWN_SHARE, DENSITY_POINTS = 0.99, 200  # a far tail would squeeze the rest into one bar


def charts(findings: Findings) -> list[Chart]:
    by_weekday = [_by_weekday(findings)] if findings.days > 1 else []
    return [partial(_by_hour, findings.by_hour), *by_weekday, _routing(findings)]


def _by_hour(per_hour: Array, axes: Any) -> None:
    """It draws itself, since the ticks of a day are not round numbers."""
    hours, rates = np.arange(25), [*per_hour, per_hour[-1]]
    (line,) = axes.step(hours, rates, where="post")
    axes.fill_between(hours, rates, step="post", color=line.get_color(), alpha=0.18, linewidth=0)
    axes.set(title="Arrivals by hour of the day", xlabel="hour", ylabel="cases an hour")
    axes.set(xlim=(0, 24), xticks=hours[::3])


def _by_weekday(findings: Findings) -> HeatMap:
    rates = findings.by_weekday[::-1]  # a heat map's first row is its lowest
    hours, blank = [str(hour) for hour in range(24)], [[""] * 24] * 7
    return HeatMap("Arrivals by weekday", "hour", "", hours, WEEKDAYS[::-1], rates, blank, "cases an hour")


def _routing(findings: Findings) -> HeatMap:
    count = len(findings.names)
    shown = np.sort(np.argsort(-findings.visits, kind="stable")[:MOST_MAPPED])
    rows, columns = [*(shown + 1)[::-1], 0], [*shown, count]
    percent = 100 * findings.shares[np.ix_(rows, columns)]
    texts = [["" if not x else "<1" if x < 1 else f"{x:.0f}" for x in row] for row in percent]
    among = f", among the {MOST_MAPPED} most frequent of {count:,} activities" if count > MOST_MAPPED else ""
    sources, targets = [findings.sources[row] for row in rows], [findings.targets[i] for i in columns]
    is_numbered = len(shown) > MOST_NAMED
    if is_numbered:  # not every column has room for a label
        targets[:-1] = [str(number) for number in range(1, len(targets))]
        sources[:-1] = [f"{name} ({n})" for name, n in zip(sources[:-1], targets[-2::-1], strict=True)]
    return HeatMap(
        f"Where cases go next{among}",
        "to, by number; the last column is the end" if is_numbered else "to",
        "from",
        targets,
        sources,
        np.where(percent > 0, percent, np.nan),
        texts,
        "% of the row",
    )


def duration_chart(name: str, fit: Fitted, unit: str) -> Histogram:
    values = fit.values[fit.values <= np.quantile(fit.values, DRAWN_SHARE, method="higher")]
    curves = []
    if fit.distribution and np.ptp(values):  # by its cdf, since a density may be infinite or have a spike
        edges = np.linspace(values.min(), values.max(), DENSITY_POINTS)[1:]
        heights = np.diff(fit.distribution._cdf(edges)) / np.diff(edges)
        curves = [Curve(fit.family, (edges[1:] + edges[:-1]) / 2, heights)]
    tail = ", without the longest 1%" if len(values) < len(fit.values) else ""
    return Histogram(f"Durations of {name}{tail}", f"duration ({unit})", values, curves=curves)
