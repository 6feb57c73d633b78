"""An output by time of day."""

from typing import Unpack

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model
from simverdict.procedures.estimating.over_time.analysis import analyse
from simverdict.procedures.estimating.over_time.description import describe
from simverdict.procedures.estimating.over_time.question import check
from simverdict.procedures.estimating.over_time.runs import run


@recorded
def over_time(
    design: Design | Model,
    output: str,
    step: float | None = None,
    *,
    repeat: float | None = None,
    n: int = 100,
    **options: Unpack[Options],
) -> Result:
    """Estimate the mean `output` in each step of time, and the range of the middle 80% of runs.

    An observation counts when it is recorded: a wait, when service starts. A count is per unit of time.

    Args:
        design: A design, or a model, which stands for its defaults.
        output: The name of the output to follow.
        step: The length of a step, which must divide `repeat`, or else the run's length. None means a 24th of
            that.
        repeat: The length of a day, such as 1440, to lay the days of a longer run over each other. None takes
            the run as a whole.
        n: How many replications to run.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = check(design, output, step, repeat, n)
    with Experiment("over_time", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    return Result(describe(lab, question, findings), findings.estimates)
