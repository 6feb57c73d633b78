"""The charts of `fit`. They show the values that a family was fitted to."""

import numpy as np
from numpy.typing import NDArray

from simverdict.presentation.page import Chart, Curve, Curves, Histogram
from simverdict.procedures.data.fit.analysis import Findings
from simverdict.procedures.data.fit.runs import TESTED
from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array

DENSITY_POINTS, QUANTILE_POINTS = 200, 400
ALIKE = 0.04  # the area between two curves, as a share of that under the best


def charts(findings: Findings, axis: str) -> list[Chart]:
    data = findings.data
    best = {c.fitted.family.name: data.distribution(c.fitted, 0.0) for c in findings.candidates[:TESTED]}
    subject = "The data without the zeros" if data.zeros else "The data"
    title = f"{subject}, and the families that fit best"
    if data.censored.any():  # a histogram would count the censored values as if they had ended
        first: Chart = Curves(title, axis, "share that lasts longer", _survival_curves(findings, best))
    else:
        densities = [_density(name, distribution, data.values) for name, distribution in best.items()]
        first = Histogram(title, axis, data.values, curves=_best_on_top(densities))
    return [first, _quantile_plot(findings, *next(iter(best.items())), axis)]


def _density(name: str, distribution: Distribution, values: Array) -> Curve:
    grid = np.linspace(values.min(), values.max(), DENSITY_POINTS)
    grid = np.unique(grid.round()) if distribution.discrete else grid[1:]  # it may be infinite at its end
    with np.errstate(all="ignore"):
        heights = np.exp(distribution.logpdf(grid))
    return Curve(name, grid, heights, style="points" if distribution.discrete else "line")


def _best_on_top(curves: list[Curve]) -> list[Curve]:
    """A runner-up that would hide the best is drawn faintly beneath it."""
    best, *others = curves
    return [best, *(curve._replace(style="faint") if _are_alike(best, curve) else curve for curve in others)]


def _are_alike(best: Curve, other: Curve) -> bool:
    heights = np.asarray(best.y)
    return best.style == other.style and bool(np.abs(heights - other.y).sum() < ALIKE * heights.sum())


def _evenly(count: int) -> NDArray[np.intp]:
    return np.unique(np.linspace(0, count - 1, QUANTILE_POINTS).round().astype(int))


def _survival_curves(findings: Findings, best: dict[str, Distribution]) -> list[Curve]:
    values, beyond = findings.survival
    shown, start = _evenly(len(values)), min(values[0], 0)
    seen = Curve("data (Kaplan–Meier)", [start, *values[shown]], [1, *beyond[shown]], style="steps")
    grid = np.linspace(start, values[-1], DENSITY_POINTS)
    fits = [Curve(name, grid, 1 - distribution._cdf(grid)) for name, distribution in best.items()]
    return [seen, *_best_on_top(fits)]


def _quantile_plot(findings: Findings, name: str, distribution: Distribution, axis: str) -> Curves:
    """Values that ended, each at the middle of its own share of the Kaplan–Meier curve's step."""
    data, survival = findings.data, findings.survival
    ended = np.sort(data.values[~data.censored])
    ranks = _evenly(len(ended))
    observed = ended[ranks]
    first, after = np.searchsorted(ended, observed), np.searchsorted(ended, observed, "right")
    places = np.searchsorted(survival.values, observed)
    top, bottom = survival.reaching[places], survival.beyond[places]
    fitted = distribution.ppf(1 - top + (top - bottom) * (ranks - first + 0.5) / (after - first))
    ends = [fitted[0], fitted[-1]]
    curves = [Curve("data", fitted, observed, style="points"), Curve("a perfect fit", ends, ends)]
    return Curves("Q–Q plot", f"quantile of the fitted {name}", axis, curves)
