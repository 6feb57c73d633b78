"""The best values of parameters, within a budget of replications."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from simverdict.errors import InputError, real, whole
from simverdict.experiments import caveats, wording
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.objective import Goal
from simverdict.experiments.options import MOST_REPLICATIONS, Options
from simverdict.experiments.result import Result, frame
from simverdict.experiments.space import Over, Space
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Curve, Curves, Row, Table, interval_cells
from simverdict.procedures.optimizing import final_selection
from simverdict.procedures.optimizing.methods import Method, method_for
from simverdict.procedures.optimizing.search import Point, Search, SpentError, Where
from simverdict.stats.estimate import Array, Estimate, figure
from simverdict.stats.intervals import skew_adjusted_interval

if TYPE_CHECKING:
    from pandas import DataFrame

Limits = Mapping[str, tuple[float | None, float | None]]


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
    bounds the means of other outputs, with None for no bound. `method` is a name, or a function of a
    `Search`. The search ends with a selection among its best points and a fresh estimate of the winner.
    """
    design, goal, limits = as_design(design), Goal.of(minimize, maximize), _limits(subject_to)
    space, budget = Space(design, over), whole("budget", budget, 10, MOST_REPLICATIONS)
    function, (selecting, confirming) = method_for(method, space), final_selection.reserves(budget)
    name = method if isinstance(method, str) else getattr(method, "__name__", "custom")
    arguments = {
        "over": dict(over),
        "budget": budget,
        "method": name,
        "subject_to": subject_to,
        "where": where,
    }
    with Experiment("optimize", design, options, **goal.arguments, **arguments) as lab:
        search = Search(
            lab, design, space, goal, _predicate(where, design), limits, budget - selecting - confirming
        )
        lab.runner.progress.total, interrupted = budget, False
        try:
            with suppress(SpentError):
                search._calibrate()
                function(search)
            search.left = budget - search._used
            winner, values = _conclude(search, search.left - confirming)
        except KeyboardInterrupt:
            if not (
                seen := [p for p in search._ranked() if ("search", p) in search._values] or _best_seen(search)
            ):
                raise
            winner, interrupted = seen[0], True
            values = np.array(list(search._values["search", winner].values()))
    return _result(lab, search, space.parameters(winner), values, interrupted)


def _limits(subject_to: Limits | None) -> dict[str, tuple[float, float]]:
    found = {}
    for name, pair in (subject_to or {}).items():
        if not isinstance(pair, (tuple, list)) or len(pair) != 2:
            raise InputError(f"subject_to needs (low, high) for {name}, such as (None, 5), not {pair!r}.")
        low = -math.inf if pair[0] is None else real(f"The lower bound of {name}", pair[0])
        found[name] = low, math.inf if pair[1] is None else real(f"The upper bound of {name}", pair[1], low)
    return found


def _predicate(where: Where | None, design: Design) -> Where | None:
    if where is None:
        return None

    def checked(parameters: dict[str, Any]) -> object:
        try:
            return where(parameters)
        except Exception as error:
            raise InputError(
                f"where= failed on {parameters} with {error!r}. It takes one dict, as in "
                f"lambda p: p[{next(iter(design.parameters))!r}] > 0."
            ) from error

    return checked


def _best_seen(search: Search) -> list[Point]:
    search.recommend([])
    return search._ranked()


def _conclude(search: Search, selecting: int) -> tuple[Point, Array]:
    """The winner, and its values on fresh numbers. If the model fails there, the runner-up takes over."""
    confirming = search.left - selecting
    for point in final_selection.finalists(search, selecting):
        if (count := min(max(search.left // 2, confirming), search.left)) < 2:
            break
        (values,) = search._observe([point], range(count), "confirmation")
        if not np.isnan(values).any():
            return point, values
    raise search._failure() if search._failures else InputError("The method evaluated no allowed point.")


def _result(
    lab: Experiment, search: Search, best: dict[str, Any], values: Array, interrupted: bool
) -> Optimum:
    goal, n = search._goal, len(values)
    estimates = {
        name: skew_adjusted_interval(x, lab.confidence)
        if n > 1
        else Estimate(x[0], -math.inf, math.inf, lab.confidence, 1)
        for name, x in zip(search._outputs, values.T, strict=True)
    }
    sure = (
        final_selection.confidence_within(values[:, 1:], search._low, search._high)
        if n > 1
        else 0 * search._low
    )
    feasibility = max(1 - float((1 - sure).sum()), 0.0)
    point = ", ".join(f"{k}={figure(v) if isinstance(v, float) else v}" for k, v in best.items())
    value = wording.amount(estimates[goal.output], lab.unit(goal.output))
    sentence = f"The best found is {point}: with {lab.level} confidence its mean {goal.output} is {value}."
    warnings = [] if interrupted else caveats.backlog({"": search._latest})  # those of the winner
    if interrupted:
        sentence = (
            f"The best so far is {point}, with a mean {goal.output} of about {figure(values[:, 0].mean())}."
        )
        warnings.append("Ctrl-C came before the winner was estimated afresh, so its figures are too good.")
    if feasibility < 0.5 and not interrupted:
        sentence = (
            f"No point was found that meets the bounds. The closest is {point}, "
            f"with a mean {goal.output} of {value}."
        )
    elif len(sure):
        sentence += f" The confidence that it meets the bounds is {math.floor(100 * feasibility)}%."
    if feasibility < lab.confidence:
        doubtful = search._outputs[1 + int(np.argmin(sure))]
        mend = (
            "Tighten it a little, or raise the budget."
            if feasibility > 0.01
            else "Loosen it, or widen over=."
        )
        warnings.append(
            f"It may not meet the bound on {doubtful}, whose mean is {estimates[doubtful]}. {mend}"
        )
    if failures := list(search._failures.values()):
        first = " ".join(failures[0].split())
        warnings.append(
            f"The model failed at {len(failures):,} point(s), which were left out. The first was {first}"
        )
    rows = [{"output": name, **interval_cells(e), "n": e.n} for name, e in estimates.items()]
    page = lab.page(
        f"Search for the {goal} of {search._design}",
        f"{sentence} A search cannot prove that nothing is better.",
        [Table("At the best point", rows), Table("The best point", [best])],
        [_progress(lab, search, estimates[goal.output])],
        warnings,
        f"The method {lab.arguments['method']!r} under common random numbers, then successive halving among "
        f"its best points, then {n:,} fresh replications of the winner: {search._used:,} replications in "
        "all.",
    )
    page.interrupted = interrupted
    return Optimum(page, estimates, best, search._used, feasibility, search._history)


def _progress(lab: Experiment, search: Search, final: Estimate) -> Curves:
    goal, rows = search._goal, [row for row in search._history if row["stage"] == "search"]
    spent = np.array([row["replications"] for row in rows])
    means = np.array([[row[name] for name in search._outputs] for row in rows]).reshape(
        -1, len(search._outputs)
    )
    signed = goal.sign * means[:, 0]
    shown = np.flatnonzero(signed <= np.quantile(signed, 0.8) if rows else signed)[:: len(rows) // 1000 + 1]
    feasible = np.where(search._violations(means).any(axis=1), np.nan, signed)
    curves = [
        Curve("tried (the best 80%)", spent[shown], means[shown, 0], style="points"),
        Curve("luckiest so far", spent, goal.sign * np.fmin.accumulate(feasible), style="steps"),
    ]
    if math.isfinite(final.half_width):
        curves.append(
            Curve("winner, afresh", [search._used], [final.mean], [final.low], [final.high], "points")
        )
    return Curves("Progress of the search", "replications spent", lab.axis(goal.output), curves)
