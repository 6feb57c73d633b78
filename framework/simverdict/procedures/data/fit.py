"""A distribution for a model's input, from data."""

from __future__ import annotations

import math
import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError, one_of, whole
from simverdict.experiments.experiment import versions
from simverdict.experiments.result import Result
from simverdict.presentation.page import Curve, Curves, Histogram, Page, Table
from simverdict.procedures.data.reading import File, read_sample
from simverdict.randomness.continuous import Normal
from simverdict.randomness.distribution import Distribution, FromScipy
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array, figure, observations

if TYPE_CHECKING:
    from simverdict.randomness.fitting import Fitted

LEAST_VALUES, TESTED, REJECTED = 8, 3, 0.02


@dataclass(repr=False, eq=False)
class Fit(Result):
    """`best` is the distribution of the `family` that ranks first, and `code` the Python that makes it."""

    best: Distribution
    family: str
    code: str
    _data: Array
    _fitted: Fitted
    _IN_DICT = ("family", "code")

    def _resampled(self, rng: np.random.Generator) -> Distribution:
        """The same family, fitted to a bootstrap resample of the data."""
        from simverdict.randomness.fitting import UNSUITABLE, Fitted

        for _ in range(100):
            try:
                x = rng.choice(self._data, len(self._data))
                return _distribution(Fitted.to(x, self._fitted.family, self._fitted.step), self._data)
            except UNSUITABLE:
                continue
        raise InputError(
            f"The {self.family} family cannot be fitted to resamples of so few different values."
        )


def values_of(
    source: ArrayLike | File, column: str | int | None, least: int, **reading: Any
) -> tuple[Array, list[str]]:
    """The values themselves or those of a file; and the reader's notes."""
    if not isinstance(source, (str, os.PathLike)):
        if reading:
            raise InputError(f"{next(iter(reading))}= applies to a file, and these are values.")
        return observations(source if column is None else source[column], least, "The data"), []  # type: ignore[index]
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", UserWarning)
        x = read_sample(source, column, **reading)
    return observations(x, least, str(source)), [str(note.message) for note in notes]


def fit(
    values_or_path: ArrayLike | File,
    column: str | int | None = None,
    *,
    kind: str | None = None,
    seed: int = 0,
    **reading: Any,
) -> Fit:
    """Fit each family by maximum likelihood, rank them by BIC, and test the first three.

    Whole numbers may be counts or rounded measures; `kind` is "counts" or "continuous" to say which.
    A file is read by `read_sample`, which gets any further arguments.
    """
    from simverdict.randomness.fitting import ranked_fits

    x, notes = values_of(values_or_path, column, LEAST_VALUES, **reading)
    if not np.ptp(x):
        raise InputError(
            f"Every value is {x[0]:g}, so there is nothing to fit; use sv.Constant(value={x[0]:g})."
        )
    if kind and one_of("kind", kind, ("counts", "continuous")) == "counts" and ((x % 1).any() or x.min() < 0):
        raise InputError("Counts are whole numbers of 0 or more, and these are not; leave kind= out.")
    if not (ranked := ranked_fits(x, kind)):
        raise InputError("No family can be fitted to these values; use sv.Empirical(data=...).")
    rng, (least, first) = Key(whole("seed", seed)).generator("fit"), ranked[0]
    ps = [fitted.p_value(x, rng) if place < TESTED else math.nan for place, (_, fitted) in enumerate(ranked)]
    rows = [
        {
            "family": f.family.name,
            "bic_above_best": bic - least,
            "ks": f.distance(x),
            "p": p,
            "code": _code(_distribution(f, x)),
        }
        for (bic, f), p in zip(ranked, ps, strict=True)
    ]
    best, name = _distribution(first, x), first.family.name
    sentence = (
        f"The {name} family fits best, and its fit is not rejected (p = {ps[0]:.2f}). Paste: {_code(best)}"
    )
    if not ps[0] > REJECTED:
        sentence = (
            f"No family fits well; the closest is {_code(best)}. Use the data themselves: "
            "sv.Empirical(data=values)"
        )
        notes.append(
            f"The best fit is rejected (p = {ps[0]:.2f}). Use Empirical, "
            "or split data that mix different groups."
        )
    file = isinstance(values_or_path, (str, os.PathLike))
    settings = {
        "data": str(values_or_path) if file else None,
        "column": column,
        "kind": kind,
        "seed": seed,
        **reading,
    }
    given = "".join(f", {k}={v!r}" for k, v in list(settings.items())[1:] if v is not None)
    axis = str(column or "value")
    page = Page(
        f"Fit to {len(x):,} values, with mean {figure(x.mean())} and standard deviation "
        f"{figure(x.std(ddof=1))}",
        sentence,
        [Table("Families, best first", rows)],
        [_histogram(x, [fitted for _, fitted in ranked[:TESTED]], axis), _quantiles(x, best, name, axis)],
        notes + _doubts(x, first),
        "Maximum likelihood, ranked by the Bayesian information criterion; within 2 of the best is as "
        "good. p is of the Kolmogorov–Smirnov distance on at most 1,000 values, by a bootstrap that refits "
        "the parameters.",
        {"procedure": "fit", "settings": settings, "versions": versions()},
        f"sv.fit({repr(settings['data']) if file else 'values'}{given})",
    )
    return Fit(page, {}, best, name, _code(best), x, first)


def _distribution(fitted: Fitted, x: Array) -> Distribution:
    made = fitted.family.distribution(fitted.arguments)
    if isinstance(made, Normal) and x.min() >= 0 and made.mean > 2.5 * made.sd:  # or a rare draw is negative
        return Normal(**made.keywords, low=0)
    return made


def _code(distribution: Distribution) -> str:
    return repr(distribution) if isinstance(distribution, FromScipy) else f"sv.{distribution!r}"


def _doubts(x: Array, fitted: Fitted) -> list[str]:
    """Signs that the values are not independent draws from one distribution, or are too coarse."""
    from scipy.stats import spearmanr

    def clear(a: Array, b: Array) -> float:
        found = spearmanr(a, b) if np.ptp(a) and np.ptp(b) else None
        return (
            float(found.statistic) if found and found.pvalue < 0.005 and abs(found.statistic) > 0.08 else 0.0
        )

    doubts, steps = [], np.diff(x)
    if (steps >= 0).all() or (steps <= 0).all():
        doubts.append(
            "The values are sorted, so trend and correlation cannot be checked. Keep the order of time."
        )
    else:
        if trend := clear(np.arange(len(x), dtype=float), x):
            doubts.append(
                f"The values have a trend (rank correlation with their order {trend:.2f}). Fit a steady "
                "part of them, or for arrivals use read_schedule."
            )
        if serial := clear(x[:-1], x[1:]):
            doubts.append(
                f"The values have serial correlation ({serial:.2f} between neighbours), which independent "
                "draws lack, so queues may be misjudged. Model its cause, or replay them with Trace."
            )
    if not fitted.family.counts and fitted.step > x.std() / 4:
        doubts.append(
            f"The values are heavily rounded, to {fitted.step:g}, which blurs their shape. Get finer data."
        )
    if len(x) < 30:
        doubts.append(
            f"{len(x)} values cannot tell families apart. See what that costs with input_uncertainty."
        )
    return doubts


def _histogram(x: Array, fits: list[Fitted], axis: str) -> Histogram:
    curves = []
    for family, arguments, _ in fits:
        at = np.linspace(x.min(), x.max(), 200)
        at = np.unique(at.round()) if family.counts else at[1:]
        heights = (family.law.pmf if family.counts else family.law.pdf)(at, *arguments)
        curves.append(Curve(family.name, at, heights, style="points" if family.counts else "line"))
    return Histogram("The data, and the families that fit best", axis, x, curves=curves)


def _quantiles(x: Array, best: Distribution, name: str, axis: str) -> Curves:
    ranks = np.unique(np.linspace(0, len(x) - 1, 400).round().astype(int))
    fitted, observed = best.ppf((ranks + 0.5) / len(x)), np.sort(x)[ranks]
    ends = [fitted[0], fitted[-1]]
    curves = [Curve("data", fitted, observed, style="points"), Curve("a perfect fit", ends, ends)]
    return Curves("Q–Q plot", f"quantile of the fitted {name}", axis, curves)
