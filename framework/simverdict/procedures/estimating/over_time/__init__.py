"""An output by time of day."""

from typing import Unpack

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model
from simverdict.procedures.estimating.over_time.analysis import analyse
from simverdict.procedures.estimating.over_time.description import describe
from simverdict.procedures.estimating.over_time.question import check
from simverdict.procedures.estimating.over_time.runs import run


def over_time(
    design: Design | Model,
    output: str,
    step: float | None = None,
    *,
    repeat: float | None = None,
    n: int = 100,
    **options: Unpack[Options],
) -> Result:
    """The mean `output` in each `step` of time (a 24th if left out), and the range of the middle 80% of runs.

    With `repeat`, such as 1440, the days of a longer run are laid over each other. An observation counts
    when it is recorded: a wait, when service starts. A count is per unit of time.
    """
    question = check(design, output, step, repeat, n)
    with Experiment("over_time", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    return Result(describe(lab, question, findings), findings.estimates)
