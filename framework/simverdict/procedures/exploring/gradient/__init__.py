"""How an output responds to its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Unpack

from simverdict.errors import fraction
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model
from simverdict.procedures.exploring.derivatives.methods import checked_derivatives
from simverdict.procedures.exploring.derivatives.task import STEP, Task
from simverdict.procedures.exploring.gradient.analysis import Runs, analyse
from simverdict.procedures.exploring.gradient.description import describe
from simverdict.procedures.exploring.gradient.question import Question, check


@dataclass(repr=False, eq=False)
class Gradient(Result):
    """`r[parameter]` is the derivative of the mean output; `method` is the one used."""

    method: str
    _KEYS = "parameter"
    _IN_DICT = ("method",)


def gradient(
    design: Design | Model,
    output: str,
    wrt: str | Sequence[str],
    *,
    method: str = "auto",
    n: int = 200,
    order: int = 1,
    step: float = STEP,
    **options: Unpack[Options],
) -> Gradient:
    """Estimate the derivative of the mean `output` in each parameter of `wrt`; the second, if `order` is 2.

    `method` is "score", "ipa", "difference" or "frequency"; "auto" chooses between the score and
    differences by a pilot. A method that does not apply is refused, or corrected with a warning.
    Differences and IPA are checked for rare jumps, by a wide step.
    `step` is the share of its value by which a parameter moves in a difference or an oscillation.
    """
    question = check(design, output, wrt, method, n, order, step)
    with Experiment("gradient", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    return Gradient(describe(lab, question, findings), findings.estimates, findings.method)


def run(lab: Experiment, question: Question) -> Runs:
    step = fraction("step", question.step, STEP)
    task = Task(lab, question.design, question.output, question.names, question.n, step)
    lab.at_stake = lab.designs
    return Runs(*checked_derivatives(task, question.method, question.order))
