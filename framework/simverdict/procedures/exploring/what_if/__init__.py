"""The response near a design, from one experiment."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model
from simverdict.procedures.exploring.applicability import NotApplicableError
from simverdict.procedures.exploring.derivatives.differences import by_difference
from simverdict.procedures.exploring.derivatives.score import reweigh, score_nudges
from simverdict.procedures.exploring.derivatives.task import Task
from simverdict.procedures.exploring.derivatives.wide_step import checked_widely
from simverdict.procedures.exploring.what_if.analysis import Runs, analyse
from simverdict.procedures.exploring.what_if.description import describe
from simverdict.procedures.exploring.what_if.question import Question, check, label
from simverdict.stats.estimate import Estimate


@dataclass(repr=False, eq=False)
class WhatIf(Result):
    """`r[value]` is the mean output at that value: reweighted where that can be trusted, else by Taylor."""

    _digits: int
    _KEYS = "value"

    def __getitem__(self, name: Any) -> Estimate:
        return super().__getitem__(name if isinstance(name, str) else label(name, self._digits))


@recorded
def what_if(
    design: Design | Model,
    output: str,
    vary: str,
    values: Sequence[float],
    *,
    n: int = 1000,
    **options: Unpack[Options],
) -> WhatIf:
    """Estimate the mean `output` at other `values` of `vary` without simulating them.

    The table has a second-order Taylor expansion and a likelihood-ratio reweighting, and says where they
    can be trusted. Where the score does not apply, there is only the expansion, from differences.

    Args:
        design: A design, or a model, which stands for its defaults.
        output: The name of the output that responds.
        vary: The name of one numeric parameter.
        values: The values to ask about, which should lie near the design's own.
        n: How many replications to run at the design's own value.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = check(design, output, vary, values, n)
    with Experiment("what_if", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    return WhatIf(describe(lab, question, findings), findings.estimates, question.digits)


def run(lab: Experiment, question: Question) -> Runs:
    task = Task(lab, question.design, question.output, [question.vary], question.n)
    lab.at_stake = lab.designs
    try:
        nudges = score_nudges(task)
        distant = [task.influence.changed(question.vary, value) for value in question.values]
        if not any(distant) and question.values != [question.simulated]:
            raise NotApplicableError(f"{question.vary} changes no stream")
        for changed in distant:
            task.influence.require_same_support(question.vary, changed)
        slopes, reweightings = reweigh(task, nudges, distant)
    except NotApplicableError as refusal:
        return Runs(checked_widely(task, by_difference(task), order=2), {}, refusal)
    return Runs(slopes, dict(zip(question.values, reweightings, strict=True)))
