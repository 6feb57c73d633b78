"""The page of an optimization."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from simverdict.experiments import wording
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.objective import Goal
from simverdict.presentation.page import Curve, Curves, Page, Table, interval_cells, shortened
from simverdict.procedures.optimizing.observations import Failure
from simverdict.procedures.optimizing.optimize.analysis import Findings, Progress
from simverdict.procedures.optimizing.optimize.question import Question
from simverdict.stats.estimate import figure

HOPELESS = 0.01  # a confidence that the bounds are met
SHARE_SHOWN, MOST_SHOWN = 0.8, 1000  # of the points tried


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    goal = wording.aim(question.goal, findings.goal_is_a_parameter)
    page = lab.page(
        f"Search for the {goal} of {question.design}",
        _conclusion(lab, question, findings),
        _tables(findings),
        _charts(lab, question.goal, findings),
        _caveats(findings),
        _method(question, findings),
    )
    page.interrupted = findings.interrupted
    if findings.goal_is_a_parameter:  # readers see it in the best point, and programs among the estimates too
        estimates, point = page.data = page.tables
        outputs = [row for row in estimates.rows if row["output"] != question.goal.output]
        page.tables = [estimates._replace(rows=outputs), point]
    return page


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    output, point = question.goal.output, _point(findings.best)
    value = wording.amount(findings.estimates[output], lab.unit(output))
    feasibility = _feasibility(findings.feasibility) if question.merit.bounded else ""
    if findings.interrupted:
        rough = figure(findings.objective.mean())
        found = f"The best so far is {point}, with a mean {output} of about {rough}.{feasibility}"
    elif not findings.seems_feasible:
        mean = "" if findings.goal_is_a_parameter else f", with a mean {output} of {value}"
        found = f"No point was found that meets the bounds. The closest is {point}{mean}."
    elif findings.goal_is_a_parameter:
        found = f"The best found is {point}.{feasibility}"
    else:
        estimate = f"with {lab.level} confidence its mean {output} is {value}"
        found = f"The best found is {point}: {estimate}.{feasibility}"
    return f"{found} A search cannot prove that nothing is better."


def _point(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={shortened(value)}" for name, value in parameters.items())


def _feasibility(confidence: float) -> str:
    return f" The confidence that it meets the bounds is {math.floor(100 * confidence)}%."


def _tables(findings: Findings) -> list[Table]:
    rows = [
        {"output": output, **interval_cells(estimate), "n": estimate.n}
        for output, estimate in findings.estimates.items()
    ]
    return [Table("At the best point", rows), Table("The best point", [findings.best])]


def _charts(lab: Experiment, goal: Goal, findings: Findings) -> list[Curves]:
    """There is no line of the best so far: points run on different numbers, so it would trace their luck."""
    final = findings.estimates[goal.output]
    curves = [_tried(findings.progress, goal.sign)]
    if math.isfinite(final.half_width):
        mean, low, high = ([value] * 2 for value in (final.mean, final.low, final.high))
        label = "best so far, too good" if findings.interrupted else "winner, afresh"
        curves.append(Curve(label, [0, findings.replications], mean, low, high))
    title = "The points tried, each with the luck of a few runs"
    return [Curves(title, "replications spent", lab.axis(goal.output), curves)]


def _tried(progress: Progress, sign: int) -> Curve:
    """The worst points are left out, because they would flatten the rest."""
    signed = sign * progress.means
    worst_shown = np.quantile(signed, SHARE_SHOWN) if len(signed) else math.inf
    every = len(signed) // MOST_SHOWN + 1
    shown = np.flatnonzero(signed <= worst_shown)[::every]
    label = f"tried (the best {SHARE_SHOWN:.0%})"
    return Curve(label, progress.spent[shown], progress.means[shown], style="points")


def _caveats(findings: Findings) -> list[str]:
    warnings = []
    if findings.interrupted:
        warnings.append("Ctrl-C came before the winner was estimated afresh, so its figures are too good.")
    if findings.doubtful is not None:
        warnings.append(_doubt(findings.doubtful, findings))
    if findings.failures:
        warnings.append(_failed(findings.failures))
    return warnings


def _doubt(output: str, findings: Findings) -> str:
    if findings.seems_feasible:
        mend = "To be sure, replicate that point or raise the budget."
    elif findings.feasibility > HOPELESS:
        mend = "Tighten it a little, or raise the budget."
    else:
        mend = "Loosen it, or widen over=."
    return f"It may not meet the bound on {output}, whose mean is {findings.estimates[output]}. {mend}"


def _failed(failures: list[Failure]) -> str:
    first = " ".join(str(failures[0]).split())
    points = wording.counted(len(failures), "point")
    return f"The model failed at {points}, which the search left out. The first was {first}"


def _method(question: Question, findings: Findings) -> str:
    retreat = ", and a search for a margin inside the bounds" if question.merit.bounded else ""
    return (
        f"The method {question.method_name!r} searched under common random numbers. Then came a selection "
        f"among its best points{retreat}. The winner had {len(findings.objective):,} fresh replications, "
        f"which made {findings.replications:,} replications in all. Each point of the chart rests on a few "
        "replications, so the luckiest look better than they are."
    )
