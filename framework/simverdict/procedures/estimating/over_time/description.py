"""The page of `over_time`."""

import numpy as np

from simverdict.experiments import wording
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Chart, Curve, Curves, Page, Row, Table, interval_cells
from simverdict.procedures.estimating.over_time.analysis import Findings
from simverdict.procedures.estimating.over_time.question import Question
from simverdict.stats.estimate import Array


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    output = question.output
    return lab.page(
        f"{output} over time in {question.design}",
        _conclusion(lab, output, findings),
        _tables(lab, output, findings),
        _charts(lab, output, findings),
        [],
        _method(question),
    )


def _conclusion(lab: Experiment, output: str, findings: Findings) -> str:
    peak, rivals = findings.peak, findings.rivals
    digits = max(len(peak.name), 6)
    start, end = (f"{time:,.{digits}g}" for time in (peak.start, peak.start + findings.width))
    period = f"{start} to {end} {lab.time_unit}".rstrip()
    value = wording.amount(findings.height, lab.unit(output))
    highest = f"The mean {output} is highest from time {period}, at {value}."
    if not rivals:
        return highest
    others = "another step" if rivals == 1 else f"{rivals:,} other steps"
    return f"{highest} That interval allows for {others} that may be as high."


def _tables(lab: Experiment, output: str, findings: Findings) -> list[Table]:
    title = f"Mean {lab.axis(output)}, with {lab.level} intervals; p10 and p90 are across replications"
    rows = _rows(findings)
    half_widths = [row["half_width"] for row in rows]
    margins = {"p10": half_widths, "p90": half_widths}
    return [Table(title, rows, margins=margins)]


def _rows(findings: Findings) -> list[Row]:
    return [
        {
            "from": step.start,
            "to": step.start + findings.width,
            **interval_cells(step.estimate),
            "p10": step.p10,
            "p90": step.p90,
        }
        for step in findings.steps
    ]


def _charts(lab: Experiment, output: str, findings: Findings) -> list[Chart]:
    rows = _rows(findings)
    edges = np.array([row[edge] for row in rows for edge in ("from", "to")])

    def stairs(column: str) -> Array:
        return np.repeat([row[column] for row in rows], 2)

    curves = [
        Curve(f"mean, {lab.level} interval", edges, stairs("mean"), stairs("low"), stairs("high")),
        Curve("10% of runs above", edges, stairs("p90")),
        Curve("10% of runs below", edges, stairs("p10")),
    ]
    return [Curves(f"{output} over time", wording.with_unit("time", lab.time_unit), lab.axis(output), curves)]


def _method(question: Question) -> str:
    return (
        f"There were {question.n:,} replications. Each step's mean pools them, as a ratio estimator; "
        "the intervals hold singly."
    )
