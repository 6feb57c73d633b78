"""The best values of parameters, within a budget of replications."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from simverdict.experiments.caveats.averaging import refuse_per
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.objective import Limits
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result, frame
from simverdict.experiments.space import Over
from simverdict.modeling.model import Design, Model
from simverdict.presentation.page import Row
from simverdict.procedures.optimizing.methods import Method
from simverdict.procedures.optimizing.optimize.analysis import analyse
from simverdict.procedures.optimizing.optimize.description import describe
from simverdict.procedures.optimizing.optimize.question import check
from simverdict.procedures.optimizing.optimize.runs import run
from simverdict.procedures.optimizing.search import Where

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class Optimum(Result):
    """`r[output]` is estimated at `best`, on fresh numbers.

    Attributes:
        best: The value of each varied parameter, by name.
        replications: How many were used in all.
        feasibility: The confidence that `best` meets every bound in `subject_to`.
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


@recorded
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
    """Search a space of parameters for the best mean output.

    The search ends with a selection among its best points and a fresh estimate of the winner.

    Args:
        design: The design or model to vary, which gives the parameters that are not in `over`.
        over: By parameter, what it may be: an `Int`, `Real`, `Vector`, `Split` or `Order`, or a list of
            values.
        minimize: The output to make small. Give this or `maximize`, and leave the other None.
        maximize: The output to make large, or None with `minimize`.
        budget: The most replications in all, the ending included.
        method: "auto", "random", "random-visits", "tabu", "genetic" or "annealing" for any space; "enumerate"
            for one with no real range; "simplex", "pattern", "conjugate", "steepest", "spsa",
            "response-surface" or "gradient-surface" for ranges of numbers; or your own function of a
            `Search`.
        where: A function of a dict of all parameters; a point at which it is false is never simulated. None
            allows every point.
        subject_to: By output, (low, high) for its mean, with None for no bound: `{"wait": (None, 5)}`. The
            goal may then be a number in `over`. None sets no bounds.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    refuse_per(options)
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
