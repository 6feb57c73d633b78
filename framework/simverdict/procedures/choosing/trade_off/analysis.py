"""Each design's place and means, and the steps along the front."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from simverdict.experiments.estimation import mean_of, paired_difference, with_hidden_skew
from simverdict.experiments.objective import Goal
from simverdict.procedures.choosing.trade_off.question import Question
from simverdict.procedures.choosing.trade_off.runs import Runs
from simverdict.stats.estimate import Array, Estimate, Trouble
from simverdict.stats.pareto import exact_objectives, undominated


@dataclass(frozen=True)
class Step:
    """The `changes` of each objective, in going from one design to the next."""

    start: str
    end: str
    changes: dict[str, Estimate]


@dataclass(frozen=True)
class Findings:
    """`goals` start with the one that orders the front, and `estimates` with the designs on it.

    The `path` has the sure designs, and the undecided ones that no other beats on the means or repeats.
    `exact` are the objectives that varied within no design.
    """

    goals: list[Goal]
    exact: list[str]
    front: list[str]
    sure: list[str]
    beaten_by: dict[str, str]
    tied_with: dict[str, str]
    estimates: dict[str, dict[str, Estimate]]
    path: list[str]
    steps: list[Step]


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    labels, places, goals = list(runs.designs), runs.places, question.goals
    means = np.array([values.mean(axis=0) for values in runs.values])
    is_exact = exact_objectives(runs.values)
    is_a_cost = is_exact & (np.ptp(means, axis=0) > 0)  # the natural thing to step along
    columns = sorted(range(len(goals)), key=lambda column: not is_a_cost[column])
    ranked = sorted(range(len(labels)), key=lambda i: (not places.front[i], *means[i, columns]))

    front = [i for i in ranked if places.front[i]]
    path = [
        i for i, looks_so in zip(front, undominated(means[front]), strict=True) if looks_so or places.sure[i]
    ]
    path = [i for step, i in enumerate(path) if places.tied_with[i] not in path[:step]]
    values = {
        labels[i]: {goals[c].output: goals[c].sign * runs.values[i][:, c] + 0.0 for c in columns}
        for i in ranked
    }
    exact = [goal.output for goal, flag in zip(goals, is_exact, strict=True) if flag]
    costs = [goal.output for goal, flag in zip(goals, is_a_cost, strict=True) if flag]
    front_labels, path_labels = [labels[i] for i in front], [labels[i] for i in path]
    return Findings(
        goals=[goals[column] for column in columns],
        exact=exact,
        front=front_labels,
        sure=[labels[i] for i in front if places.sure[i]],
        beaten_by={labels[i]: labels[rival] for i, rival in enumerate(places.beaten_by) if rival >= 0},
        tied_with={labels[i]: labels[places.tied_with[i]] for i in front if places.tied_with[i] >= 0},
        estimates=_means(values, {*costs, *runs.parameters}, front_labels, confidence),
        path=path_labels,
        steps=_steps(values, path_labels, exact, confidence),
    )


def _means(
    values: dict[str, dict[str, Array]], fixed: set[str], front: list[str], confidence: float
) -> dict[str, dict[str, Estimate]]:
    """They share the risk equally, by Bonferroni's inequality."""
    noisy = sum(name not in fixed for row in values.values() for name in row)
    each = 1 - (1 - confidence) / max(noisy, 1)
    varies = {name for row in values.values() for name, x in row.items() if np.ptp(x)}

    def mean(label: str, name: str, x: Array) -> Estimate:
        if name in fixed:
            return _exactly(x[0], each, len(x))
        estimate = mean_of(x, each, f"{name} for {label}")
        # The rule allows for a design that has not varied where others have.
        doubts = (
            doubt._replace(
                is_mild=label not in front or (doubt.trouble is Trouble.CONSTANT and name in varies)
            )
            for doubt in estimate._doubts
        )
        return replace(estimate, _doubts=tuple(doubts))

    return {label: {name: mean(label, name, x) for name, x in row.items()} for label, row in values.items()}


def _steps(
    values: dict[str, dict[str, Array]], path: list[str], exact: list[str], confidence: float
) -> list[Step]:
    """Each is paired over the replications that both designs have."""
    noisy = sum(name not in exact for label in path[1:] for name in values[label])
    each = 1 - (1 - confidence) / max(noisy, 1)

    def change(start: str, end: str, name: str) -> Estimate:
        before, after = values[start][name], values[end][name]
        n = min(len(before), len(after))
        if name in exact:
            return _exactly(after[0] - before[0], each, n)
        before, after = before[:n], after[:n]
        gap = paired_difference(after, before, each, f"{name} for {end} − {start}")
        return with_hidden_skew(gap, after - before, after, before)

    return [Step(a, b, {name: change(a, b, name) for name in values[a]}) for a, b in pairwise(path)]


def _exactly(value: float, confidence: float, n: int) -> Estimate:
    return Estimate(float(value), float(value), float(value), confidence, n)
