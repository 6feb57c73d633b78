"""The winner's estimates, whether it meets the bounds, and how the search went."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simverdict.experiments.estimation import mean_of
from simverdict.procedures.optimizing.feasibility import bounds_of, confidence_within
from simverdict.procedures.optimizing.observations import Failure
from simverdict.procedures.optimizing.optimize.question import Question
from simverdict.procedures.optimizing.optimize.runs import Runs
from simverdict.stats.estimate import Array, Estimate


@dataclass(frozen=True)
class Progress:
    """For each evaluation: the replications spent by then, and its objective."""

    spent: Array
    means: Array


@dataclass(frozen=True)
class Findings:
    """`objective` has the winner's values.

    `doubtful` is the output least sure to meet its bounds, if `feasibility` is short of the confidence.
    The winner `seems_feasible` if its means are within the bounds, however unsure that is.
    """

    best: dict[str, Any]
    estimates: dict[str, Estimate]
    objective: Array
    feasibility: float
    doubtful: str | None
    seems_feasible: bool
    replications: int
    failures: list[Failure]
    progress: Progress
    interrupted: bool
    goal_is_a_parameter: bool


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    merit, seen = question.merit, runs.seen
    columns = zip(merit.outputs, runs.values.T, strict=True)
    estimates = {output: _interval(values, confidence, output) for output, values in columns}
    if seen.goal_is_a_parameter:
        value = float(runs.values[0, 0])
        estimates[question.goal.output] = Estimate(value, value, value, confidence, len(runs.values))
    bounds = bounds_of(merit, seen) if merit.bounded else []
    sure = np.array([confidence_within(bound, runs.values) for bound in bounds])
    feasibility = max(1 - float((1 - sure).sum()), 0.0)  # by Bonferroni's inequality
    return Findings(
        best=question.space.parameters(runs.winner),
        estimates=estimates,
        objective=runs.values[:, 0],
        feasibility=feasibility,
        doubtful=bounds[np.argmin(sure)].output if feasibility < confidence else None,
        seems_feasible=not merit.violations(runs.values.mean(axis=0, keepdims=True)).any(),
        replications=seen.replications,
        failures=list(seen.failures.values()),
        progress=_progress(question.goal.output, seen.history),
        interrupted=runs.interrupted,
        goal_is_a_parameter=seen.goal_is_a_parameter,
    )


def _interval(values: Array, confidence: float, output: str) -> Estimate:
    if len(values) == 1:  # Ctrl-C can leave so few
        return Estimate(values[0], -math.inf, math.inf, confidence, 1)
    return mean_of(values, confidence, output)


def _progress(objective: str, history: Sequence[dict[str, Any]]) -> Progress:
    rows = [row for row in history if row["stage"] == "search"]
    spent = np.array([row["replications"] for row in rows])
    return Progress(spent, np.array([row[objective] for row in rows], dtype=float))
