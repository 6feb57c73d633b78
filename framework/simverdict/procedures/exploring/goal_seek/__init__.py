"""The parameter value at which an output meets a target."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

from simverdict.errors import one_of
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result, frame
from simverdict.modeling.model import Design, Model
from simverdict.presentation.page import Row
from simverdict.procedures.exploring.goal_seek.analysis import analyse
from simverdict.procedures.exploring.goal_seek.bisection import bisection
from simverdict.procedures.exploring.goal_seek.description import describe, history
from simverdict.procedures.exploring.goal_seek.newton import newton
from simverdict.procedures.exploring.goal_seek.question import METHODS, Bounds, Question, check
from simverdict.procedures.exploring.goal_seek.search import Search

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class GoalSeek(Result):
    """`r[parameter]` is where the target is met.

    Attributes:
        converged: Whether the target was met. If not, the answer is only the closest point tried.
    """

    converged: bool
    _history: list[Row]
    _KEYS = "parameter"
    _IN_DICT = ("converged",)

    @property
    def history(self) -> DataFrame:
        """Each point tried, with its mean outputs."""
        return frame(self._history)


@recorded
def goal_seek(
    design: Design | Model,
    output: str | Sequence[str],
    target: float | Sequence[float],
    vary: str | Sequence[str],
    bounds: Bounds | Sequence[Bounds] | Mapping[str, Bounds],
    *,
    n: int = 200,
    method: str = "auto",
    **options: Unpack[Options],
) -> GoalSeek:
    """Find the value of `vary`, within `bounds`, at which the mean `output` is `target`.

    Several outputs take as many targets, parameters and bounds. For an integer parameter, the answer is the
    smallest value at which the output has come down, or up, to the target.

    Args:
        design: A design, or a model, which stands for its defaults.
        output: The name of an output, or a list of them.
        target: The mean to reach, or a list with one for each output.
        vary: The name of a numeric parameter, or a list of them. An integer can only be sought alone.
        bounds: (low, high) for the parameter; for several, a list of such pairs or a dict by name.
        n: How many replications to run at each point tried; every point gets the same ones.
        method: How the slopes are found, as in `gradient`: "auto", "difference", "score" or "ipa".
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = check(design, output, target, vary, bounds, n, method)
    with Experiment("goal_seek", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    answer = question.design(**findings.answer)
    lab.at_stake = {str(answer): answer}
    page = describe(lab, question, findings)
    return GoalSeek(page, findings.estimates, findings.converged, history(findings))


def run(lab: Experiment, question: Question) -> Search:
    one_of("method", question.method, METHODS)
    return bisection(lab, question) if question.integer else newton(lab, question)
