"""The page of a comparison."""

import math

from simverdict.errors import listing
from simverdict.experiments import per_observation, wording
from simverdict.experiments.caveats import Minor
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Chart, Intervals, Page, Table, interval_cells
from simverdict.procedures.choosing.compare import grids
from simverdict.procedures.choosing.compare.analysis import Estimator, Findings, Ranking, name_of
from simverdict.procedures.choosing.compare.common_numbers import POOR_GAIN, Cause, CommonNumbers, Diagnosis
from simverdict.procedures.choosing.compare.question import Question
from simverdict.stats.estimate import figure


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"Comparison of {findings.output} in {len(question.designs)} designs",
        _conclusion(lab, question, findings),
        _tables(lab, findings),
        _charts(lab, findings),
        findings.estimator.caveats() + _poor_gain(findings.common_numbers),
        method(question, t_intervals(question), len(question.pairs)),
    )


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    if findings.ranking:
        sentence = _lowest(lab, findings.estimator, findings.ranking)
    else:
        sentence = _against_baseline(lab, question, findings)
    gain = findings.common_numbers.gain
    if POOR_GAIN <= gain < math.inf:
        sentence += f" Common random numbers cut the variance {figure(gain, gain)} times."
    return sentence + question.reduction.sentence(findings.further_gain)


def _against_baseline(lab: Experiment, question: Question, findings: Findings) -> str:
    gaps = {label: gap for (label, _), gap in findings.differences.items()}
    groups = {
        "lower in": [label for label, gap in gaps.items() if gap.high < 0],
        "higher in": [label for label, gap in gaps.items() if gap.low > 0],
        "not clearly different in": [label for label, gap in gaps.items() if 0 in gap],
    }
    statistic = findings.estimator.statistic
    found = "; ".join(f"{verdict} {listing(labels, 5)}" for verdict, labels in groups.items() if labels)
    return f"With {lab.level} confidence, against {question.baseline} the {statistic} is {found}."


def _lowest(lab: Experiment, estimator: Estimator, ranking: Ranking) -> str:
    lowest, gaps = ranking.lowest, ranking.gaps
    lower = [label for label, gap in gaps.items() if gap.high < 0]
    close = [label for label, gap in gaps.items() if 0 in gap]
    if lower:
        return (
            f"No design can be called lowest: {lowest} has the lowest {estimator.statistic}, but "
            f"{lower[0]} is lower in the replications in which both have a value."
        )
    if not close:
        return _clearly_lowest(lab, estimator, ranking)
    if not any(gaps[label].half_width for label in close):
        return f"{lowest} and {listing(close, 4)} gave the same {estimator.output} in every replication."
    return _too_close(lab, estimator, ranking, close)


def _clearly_lowest(lab: Experiment, estimator: Estimator, ranking: Ranking) -> str:
    runner_up, *rest = ranking.gaps
    margin = f"{wording.amount(ranking.gaps[runner_up], lab.unit(estimator.output))} below {runner_up}"
    opening = f"With {lab.level} confidence, {ranking.lowest} has"
    if rest:
        return f"{opening} the lowest {estimator.statistic}: {margin}, the next lowest."
    return f"{opening} a lower {estimator.statistic}: {margin}."


def _too_close(lab: Experiment, estimator: Estimator, ranking: Ranking, close: list[str]) -> str:
    far = [label for label in ranking.gaps if label not in close]
    clearly = f" It is clearly lower than in {listing(far, 4)}." if far else ""
    margin = wording.amount(ranking.gaps[close[0]], lab.unit(estimator.output))
    return (
        f"At {lab.level} confidence, the lowest {estimator.statistic}, that of {ranking.lowest}, cannot be "
        f"told apart from that of {listing(close, 4)}: {close[0]} is higher by {margin}.{clearly} "
        "If a difference in that range matters, raise n; four times as many halves the interval."
    )


def _tables(lab: Experiment, findings: Findings) -> list[Table]:
    means = [
        {"design": label, **interval_cells(estimate, *findings.estimator.missing(label)), "n": estimate.n}
        | findings.estimator.per(label)
        for label, estimate in findings.estimates.items()
    ]
    differences = [
        {"difference": name_of(pair), **interval_cells(gap), "clear": 0 not in gap}
        for pair, gap in findings.differences.items()
    ]
    title, centre = f"Mean {lab.axis(findings.output)}", "mean"
    if any(column.pooled for column in findings.estimator.columns.values()):
        title, centre = f"{lab.axis(findings.output)} over all observations", "estimate"
    return [
        Table(f"{title}, with {lab.level} intervals", means, centre),
        Table("Differences", differences, centre),
    ]


def _charts(lab: Experiment, findings: Findings) -> list[Chart]:
    axis = lab.axis(findings.output)
    differences = {name_of(pair): gap for pair, gap in findings.differences.items()}
    intervals = "interval" if len(differences) == 1 else "intervals that hold together"
    return [
        Intervals(f"Differences: {lab.level} {intervals}", f"difference in {axis}", differences, reference=0),
        _chart_of_means(lab, findings),
    ]


def _chart_of_means(lab: Experiment, findings: Findings) -> Chart:
    """Over the grid of parameters, unless that would hide the names that the user gave the designs."""
    grid = grids.grid_of(lab.designs)
    if grid and all(f"{name}=" in label for name in grid.parameters for label in lab.designs):
        return grids.chart(lab, grid, findings.output, findings.estimates)
    return Intervals(f"Each design: {lab.level} intervals", lab.axis(findings.output), findings.estimates)


def _poor_gain(common_numbers: CommonNumbers) -> list[str]:
    if common_numbers.diagnosis is None:
        return []
    return [
        Minor(
            f"Common random numbers did not help (a gain of {common_numbers.gain:.2f}); the intervals are "
            f"valid, but wider than they might be. {_advice(common_numbers.diagnosis)}"
        )
    ]


def _advice(diagnosis: Diagnosis) -> str:
    a, b = diagnosis.pair
    match diagnosis.cause:
        case Cause.BLACK_BOX:
            return "Give each source of randomness its own generator, made from the seed."
        case Cause.OUT_OF_STEP:
            return (
                f"The stream {diagnosis.stream!r} is the likely cause: {a} and {b} use its numbers for "
                "different things. Give each purpose its own stream, and draw all that a customer needs on "
                "arrival."
            )
        case Cause.DIFFERENT_RESPONSES:
            return "The streams are in step, so the designs respond differently to the same inputs."


def t_intervals(question: Question) -> str:
    kind = "Welch's" if question.method == "welch" else question.method
    return f"The differences have {kind} t intervals"


def method(question: Question, intervals: str, differences: int) -> str:
    numbers = "common" if question.crn else "independent"
    correction = f", with Bonferroni's correction over {differences:,} differences" if differences > 1 else ""
    return (
        f"Each design ran for {question.n:,} replications, with {numbers} random numbers. "
        f"{intervals}{correction}." + (f" {per_observation.METHOD}" if question.is_per_observation else "")
    )
