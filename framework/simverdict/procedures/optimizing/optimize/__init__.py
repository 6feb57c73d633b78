"""The best values of parameters, within a budget of replications."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result, frame
from simverdict.experiments.space import Over
from simverdict.modeling.model import Design, Model
from simverdict.presentation.page import Row
from simverdict.procedures.optimizing.methods import Method
from simverdict.procedures.optimizing.optimize.analysis import analyse
from simverdict.procedures.optimizing.optimize.description import describe
from simverdict.procedures.optimizing.optimize.question import Limits, check
from simverdict.procedures.optimizing.optimize.runs import run
from simverdict.procedures.optimizing.search import Where

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class Optimum(Result):
    """`best` maps each varied parameter to its value; `r[output]` is estimated there on fresh numbers.

    `feasibility` is the confidence that `best` meets every bound in `subject_to`.
    """

    best: dict[str, Any]
    replications: int
    feasibility: float
    _history: list[Row]
    _IN_DICT = ("best", "replications", "feasibility")

    @property
    def history(self) -> DataFrame:
        """Each evaluation in order: the replications spent by then, the stage, the point and its means."""
        return frame(self._history)


def optimize(
    design: Design | Model,
    over: Over,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    budget: int = 500,
    method: str | Method = "auto",
    where: Where | None = None,
    subject_to: Limits | None = None,
    **options: Unpack[Options],
) -> Optimum:
    """Search `over` for the best mean output, with at most `budget` replications in all.

    `where` takes a dict of all parameters; a point at which it is false is never simulated. `subject_to`
    bounds the means of other outputs, with None for no bound; the goal may then be a number in `over`.
    `method` is a name, or a function of a `Search`. The search ends with a selection among its best points
    and a fresh estimate of the winner.
    """
    question = check(design, over, minimize, maximize, budget, method, where, subject_to)
    with Experiment("optimize", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    page = describe(lab, question, findings)
    return Optimum(
        page,
        findings.estimates,
        findings.best,
        findings.replications,
        findings.feasibility,
        runs.seen.history,
    )
