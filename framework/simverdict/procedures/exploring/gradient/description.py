"""The page of a gradient."""

from simverdict.errors import listing
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Chart, Intervals, Page, Table, interval_cells
from simverdict.procedures.exploring.derivatives.description import derivative_caveats
from simverdict.procedures.exploring.gradient.analysis import Findings
from simverdict.procedures.exploring.gradient.question import Question
from simverdict.stats.estimate import figure

ORDERS = {1: "slope", 2: "second derivative"}
METHODS = {
    "score": "the centred score function, from the streams' own distributions",
    "ipa": "infinitesimal perturbation analysis, corrected by differences on a part of the runs",
    "difference": "central differences under common random numbers",
    "frequency": "harmonic analysis, each parameter oscillating at its own frequency",
}


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"Gradient of {question.output} at {question.design}",
        _conclusion(lab, question, findings),
        _tables(lab, question, findings),
        _charts(lab, question, findings),
        derivative_caveats(findings.diagnostics),
        _method(question, findings),
    )


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    first, *others = findings.effects
    unclear = [name for name in findings.effects if 0 in findings.estimates[name]]
    derivative = f"the {ORDERS[question.order]} of the mean {question.output} in {first}"
    sentence = f"With {lab.level} confidence, {derivative} is {findings.estimates[first]}."
    if unclear:
        sentence += f" It cannot be told from 0 for {listing(unclear, 5)}."
    if others and first not in unclear:
        sentence += f" For the same relative change, {first} appears to matter most."
    return sentence


def _tables(lab: Experiment, question: Question, findings: Findings) -> list[Table]:
    mean = figure(findings.samples[question.output].mean())
    title = f"{ORDERS[question.order].capitalize()} of {lab.axis(question.output)}, whose mean is {mean}"
    rows = [
        {
            "parameter": name,
            "at": question.design.parameters[name],
            **interval_cells(findings.estimates[name]),
            "effect of +10%": effect.mean,
        }
        for name, effect in findings.effects.items()
    ]
    margins = {"effect of +10%": [effect.half_width for effect in findings.effects.values()]}
    return [Table(title, rows, margins=margins)]


def _charts(lab: Experiment, question: Question, findings: Findings) -> list[Chart]:
    title = f"What 10% more of a parameter does, by its {ORDERS[question.order]}"
    return [Intervals(title, f"change in {lab.axis(question.output)}", findings.effects, reference=0)]


def _method(question: Question, findings: Findings) -> str:
    return (
        f"The method was {METHODS[findings.method]}. It had {question.n:,} replications. "
        "The intervals are adjusted for skew, and hold singly."
    )
