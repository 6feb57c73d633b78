"""The page of a what-if."""

import math
from collections.abc import Mapping

import numpy as np

from simverdict.errors import listing
from simverdict.experiments import wording
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Chart, Curve, Curves, Page, Row, Table, interval_cells
from simverdict.procedures.exploring.derivatives.description import derivative_caveats
from simverdict.procedures.exploring.what_if.analysis import Findings
from simverdict.procedures.exploring.what_if.question import Question
from simverdict.stats.estimate import Estimate, figure


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"What if {question.vary} changed, in {question.design}?",
        _conclusion(lab, question, findings),
        _tables(lab, question, findings),
        _charts(lab, question, findings),
        _caveats(question, findings),
        _method(question),
    )


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    """The output at the lowest and at the highest of the trusted values."""
    trusted = [question.label(value) for value, response in findings.responses.items() if response.trusted]
    if not trusted:
        return (
            f"None of these values is near enough to {question.vary} = {figure(question.simulated)} to say."
        )
    unit = lab.unit(question.output)
    ends = dict.fromkeys([trusted[0], trusted[-1]])
    amounts = [f"{wording.amount(findings.estimates[end], unit)} at {question.vary} = {end}" for end in ends]
    return f"With {lab.level} confidence, the mean {question.output} is {' and '.join(amounts)}."


def _tables(lab: Experiment, question: Question, findings: Findings) -> list[Table]:
    rows: list[Row] = [
        {
            **interval_cells(response.best),
            "trusted": response.trusted,
            "taylor": response.taylor.mean,
            "taylor_half_width": response.taylor.half_width,
            "reweighted": response.reweighted.mean if response.reweighted else math.nan,
        }
        for response in findings.responses.values()
    ]
    column = f"at {question.vary}" if question.vary in rows[0] else question.vary
    rows = [{column: value} | row for value, row in zip(findings.responses, rows, strict=True)]
    of_taylor = [row["taylor_half_width"] for row in rows]
    of_best = [row["half_width"] for row in rows]
    margins = {"taylor": of_taylor, "taylor_half_width": of_taylor, "reweighted": of_best}
    return [Table(f"Mean {lab.axis(question.output)}", rows, margins=margins)]


def _charts(lab: Experiment, question: Question, findings: Findings) -> list[Chart]:
    responses = findings.responses.items()
    taylor = {value: response.taylor for value, response in responses}
    reweighted = {value: findings.estimates[question.label(value)] for value, r in responses if r.reweighted}
    curves = [_curve("Taylor expansion", taylor, "line")]
    if reweighted:
        curves.append(_curve("reweighted", reweighted, "points"))
    title = f"The response, with {lab.level} bands"
    return [
        Curves(title, question.vary, lab.axis(question.output), curves, {"simulated": question.simulated})
    ]


def _curve(name: str, estimates: Mapping[float, Estimate], style: str) -> Curve:
    mean, low, high = np.array([(e.mean, e.low, e.high) for e in estimates.values()]).T
    return Curve(name, list(estimates), mean, low, high, style)


def _caveats(question: Question, findings: Findings) -> list[str]:
    found = derivative_caveats(findings.diagnostics)
    if findings.refusal:
        found.append(f"Reweighting does not apply, because {findings.refusal}; the curve is Taylor's alone.")
    far = [question.label(value) for value, response in findings.responses.items() if not response.trusted]
    if far:
        found.append(
            f"At {question.vary} = {listing(far, 6)} the curve is too far from {question.simulated:g} to be "
            "trusted. Simulate there, with compare."
        )
    return found


def _method(question: Question) -> str:
    where = f"{question.vary} = {question.simulated:g}"
    return f"All {question.n:,} replications were at {where}. The bands are of sampling error alone."
