"""How an output responds to its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Unpack

from simverdict.errors import fraction
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model
from simverdict.procedures.exploring.derivatives.methods import checked_derivatives
from simverdict.procedures.exploring.derivatives.task import STEP, Task
from simverdict.procedures.exploring.gradient.analysis import Runs, analyse
from simverdict.procedures.exploring.gradient.description import describe
from simverdict.procedures.exploring.gradient.question import Question, check


@dataclass(repr=False, eq=False)
class Gradient(Result):
    """`r[parameter]` is the derivative of the mean output.

    Attributes:
        method: The one that was used.
    """

    method: str
    _KEYS = "parameter"
    _IN_DICT = ("method",)


@recorded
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
    """Estimate how fast the mean `output` changes with each of some parameters: its derivatives.

    A method that does not apply is refused, or corrected with a warning. Differences and IPA are checked for
    rare jumps, by a wide step.

    Args:
        design: A design, or a model, which stands for its defaults.
        output: The name of the output that responds.
        wrt: The name of a numeric parameter, or a list of them; short for "with respect to".
        method: "difference" suits any model; "score" many parameters of streams; "ipa" smooth outputs; and
            "frequency" screens many parameters of a long run. "auto" chooses between the score and
            differences by a pilot.
        n: How many replications to run of each design that the method needs.
        order: 1 for the slope, or 2 for the second derivative, which "ipa" and "frequency" do not give.
        step: The share of its value by which a parameter moves in a difference or an oscillation.
        **options: The options that every procedure takes, such as `seed` and `workers`.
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
