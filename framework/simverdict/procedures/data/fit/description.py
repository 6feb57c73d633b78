"""The page of `fit`."""

import numpy as np

from simverdict.experiments.experiment import versions
from simverdict.presentation.page import Chart, Curve, Curves, Histogram, Page, Table
from simverdict.procedures.data.fit.analysis import Candidate, Findings
from simverdict.procedures.data.fit.question import Question
from simverdict.procedures.data.fit.runs import TESTED
from simverdict.randomness.distribution import Distribution, FromScipy
from simverdict.stats.estimate import Array, figure

DENSITY_POINTS, QUANTILE_POINTS = 200, 400
METHOD = (
    "Maximum likelihood, ranked by the Bayesian information criterion; within 2 of the best is as "
    "good. p is of the Kolmogorov–Smirnov distance on at most 1,000 values, by a bootstrap that refits "
    "the parameters."
)


def describe(question: Question, findings: Findings, notes: list[str]) -> Page:
    """`notes` are the warnings of the file's reader."""
    return Page(
        _title(findings.values),
        _conclusion(findings),
        _tables(findings),
        _charts(question, findings),
        _caveats(findings, notes),
        METHOD,
        {"procedure": "fit", "settings": question.arguments, "versions": versions()},
        _command(question),
    )


def code_of(distribution: Distribution) -> str:
    return repr(distribution) if isinstance(distribution, FromScipy) else f"sv.{distribution!r}"


def _title(values: Array) -> str:
    mean, deviation = figure(values.mean()), figure(values.std(ddof=1))
    return f"Fit to {len(values):,} values, with mean {mean} and standard deviation {deviation}"


def _conclusion(findings: Findings) -> str:
    best = findings.best
    code = code_of(best.distribution)
    if findings.rejected:
        return (
            f"No family fits well; the closest is {code}. Use the data themselves: sv.Empirical(data=values)"
        )
    return (
        f"The {best.family} family fits best, and its fit is not rejected (p = {best.p_value:.2f}). "
        f"Paste: {code}"
    )


def _tables(findings: Findings) -> list[Table]:
    rows = [
        {
            "family": candidate.family,
            "bic_above_best": candidate.bic_above_best,
            "ks": candidate.distance,
            "p": candidate.p_value,
            "code": code_of(candidate.distribution),
        }
        for candidate in findings.candidates
    ]
    return [Table("Families, best first", rows)]


def _charts(question: Question, findings: Findings) -> list[Chart]:
    values = findings.values
    axis = str(question.column or "value")
    densities = [_density(candidate, values) for candidate in findings.candidates[:TESTED]]
    histogram = Histogram("The data, and the families that fit best", axis, values, curves=densities)
    return [histogram, _quantile_plot(findings.best, values, axis)]


def _density(candidate: Candidate, values: Array) -> Curve:
    family, arguments, _ = candidate.fitted
    grid = np.linspace(values.min(), values.max(), DENSITY_POINTS)
    if family.counts:
        counts = np.unique(grid.round())
        return Curve(family.name, counts, family.law.pmf(counts, *arguments), style="points")
    inside = grid[1:]  # a density may be infinite at its lower end
    return Curve(family.name, inside, family.law.pdf(inside, *arguments))


def _quantile_plot(best: Candidate, values: Array, axis: str) -> Curves:
    evenly_spread = np.linspace(0, len(values) - 1, QUANTILE_POINTS)
    ranks = np.unique(evenly_spread.round().astype(int))
    fitted = best.distribution.ppf((ranks + 0.5) / len(values))
    observed = np.sort(values)[ranks]
    ends = [fitted[0], fitted[-1]]
    curves = [Curve("data", fitted, observed, style="points"), Curve("a perfect fit", ends, ends)]
    return Curves("Q–Q plot", f"quantile of the fitted {best.family}", axis, curves)


def _caveats(findings: Findings, notes: list[str]) -> list[str]:
    found = list(notes)
    if findings.rejected:
        found.append(
            f"The best fit is rejected (p = {findings.best.p_value:.2f}). Use Empirical, "
            "or split data that mix different groups."
        )
    if findings.is_sorted:
        found.append(
            "The values are sorted, so trend and correlation cannot be checked. Keep the order of time."
        )
    if findings.trend:
        found.append(
            f"The values have a trend (rank correlation with their order {findings.trend:.2f}). Fit a steady "
            "part of them, or for arrivals use read_schedule."
        )
    if findings.serial:
        found.append(
            f"The values have serial correlation ({findings.serial:.2f} between neighbours), which "
            "independent draws lack, so queues may be misjudged. Model its cause, or replay them with Trace."
        )
    if findings.heavily_rounded:
        step = findings.best.fitted.step
        found.append(f"The values are heavily rounded, to {step:g}, which blurs their shape. Get finer data.")
    if findings.too_few:
        count = len(findings.values)
        found.append(
            f"{count} values cannot tell families apart. See what that costs with input_uncertainty."
        )
    return found


def _command(question: Question) -> str:
    keywords = question.arguments
    data = keywords.pop("data")
    source = "values" if question.path is None else repr(data)
    given = [f"{name}={value!r}" for name, value in keywords.items() if value is not None]
    return f"sv.fit({', '.join([source, *given])})"
