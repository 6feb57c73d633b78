"""Choosing the best of many designs from replications."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Unpack, overload

from simverdict.experiments.caveats import Grave
from simverdict.experiments.caveats.averaging import refuse_per
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.objective import Goal, Limits
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.modeling.model import Designs
from simverdict.procedures.choosing.select.analysis import analyse
from simverdict.procedures.choosing.select.constrained import ConstrainedSelection, select_within
from simverdict.procedures.choosing.select.constrained.question import check as check_limited
from simverdict.procedures.choosing.select.description import describe
from simverdict.procedures.choosing.select.question import check
from simverdict.procedures.choosing.select.runs import run


@dataclass(repr=False, eq=False)
class Selection(Result):
    """Without limits: the intervals `r[label]` hold together, so the winner's is not too good to be true.

    Attributes:
        best: The label of the design that was chosen.
        subset: The labels of the designs not ruled out.
        replications: How many were used in all.
        guaranteed: Whether `best` is, with the stated confidence, the best or within the indifference zone of
            it.
    """

    best: str
    subset: list[str]
    replications: int
    guaranteed: bool
    _KEYS = "design"
    _IN_DICT = ("best", "subset", "replications", "guaranteed")


@overload
def select(
    designs: Designs,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    subject_to: None = None,
    tolerance: None = None,
    indifference: float | None = None,
    method: str = "kn",
    budget: int | None = None,
    **options: Unpack[Options],
) -> Selection: ...
@overload
def select(
    designs: Designs,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    subject_to: Limits,
    tolerance: Mapping[str, float] | None = None,
    indifference: float | None = None,
    method: str = "kn",
    budget: int | None = None,
    **options: Unpack[Options],
) -> ConstrainedSelection: ...
@recorded
def select(
    designs: Designs,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    subject_to: Limits | None = None,
    tolerance: Mapping[str, float] | None = None,
    indifference: float | None = None,
    method: str = "kn",
    budget: int | None = None,
    **options: Unpack[Options],
) -> Selection | ConstrainedSelection:
    """Find the design with the best mean, under common random numbers.

    With `subject_to`, the choice is among the feasible designs, and may be None. The goal may then be a
    parameter, which needs no `indifference`. Skewed, rare and 0/1 outputs get more replications; where those
    cannot be had, nothing is guaranteed.

    Args:
        designs: Two or more designs: a list, or a dict by label such as `model.grid` gives.
        minimize: The output to make small. Give this or `maximize`, and leave the other None.
        maximize: The output to make large, or None with `minimize`.
        subject_to: By output, (low, high) for its mean, with None for no limit: `{"wait": (None, 5)}`. It
            needs the method "kn". None sets no limits.
        tolerance: For each output in `subject_to`, the smallest miss that matters. None is for no limits.
        indifference: The smallest difference that matters, in the output's unit. None will do for "ocba" and
            "subset".
        method: "kn" and "two-stage" guarantee a design within `indifference` of the best, unless `budget`
            ends first. "ocba" spends `budget` where it helps most. "subset" shares `budget` equally, and
            keeps the designs that may be the best.
        budget: The most replications in all. None means a million, or for "subset" 20 a design to begin with;
            "ocba" needs a number.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    refuse_per(options)
    if subject_to or tolerance:
        goal = Goal.of(minimize, maximize)
        limited = check_limited(designs, goal, subject_to, tolerance, indifference, method, budget)
        return select_within(limited, options)
    question = check(designs, minimize, maximize, indifference, method, budget)
    with Experiment("select", question.designs, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    page = describe(lab, question, findings)
    guaranteed = findings.guaranteed and not any(isinstance(caveat, Grave) for caveat in page.warnings)
    return Selection(
        page, findings.estimates, findings.best, findings.subset, findings.replications, guaranteed
    )
