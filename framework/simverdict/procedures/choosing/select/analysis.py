"""The chosen design, how far the others are behind it, and whether the choice is guaranteed."""

from collections.abc import Mapping
from dataclasses import dataclass

from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import mean_of
from simverdict.procedures.choosing.select.question import INDIFFERENCE_ZONE_METHODS, Question
from simverdict.procedures.choosing.select.runs import Runs
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import is_binary
from simverdict.stats.selection import against_the_best

LEAST_DISAGREEMENTS = 3


@dataclass(frozen=True)
class Findings:
    """`gaps` are each design less the best of the others: the chosen one first, and then the closest.

    `runner_up_gaps` are the runner-up less the best, by replication.
    """

    best: str
    runner_up: str
    subset: list[str]
    replications: int
    guaranteed: bool
    estimates: dict[str, Estimate]
    gaps: dict[str, Estimate]
    values: Mapping[str, Array]
    runner_up_gaps: Array
    first_stage: Mapping[str, Samples]
    budget_ended: bool
    variation_unseen: bool
    hardly_differed: bool


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    labels, values = list(question.designs), runs.values
    estimates, gaps = _intervals(question, runs, confidence)
    best, runner_up, *_ = gaps
    return Findings(
        best=best,
        runner_up=runner_up,
        subset=[labels[design] for design in runs.choice.contenders],
        replications=question.budget - runs.ledger.left,
        guaranteed=_guaranteed(question.method, runs),
        estimates=estimates,
        gaps=gaps,
        values=values,
        runner_up_gaps=_paired_differences(values[runner_up], values[best]),
        first_stage=runs.first_stage,
        budget_ended=not runs.choice.complete,
        variation_unseen=runs.variation_unseen,
        hardly_differed=_hardly_differed(values[best], values[runner_up], question.first_stage),
    )


def _intervals(
    question: Question, runs: Runs, confidence: float
) -> tuple[dict[str, Estimate], dict[str, Estimate]]:
    """The means, which hold together by Bonferroni's inequality; and Hsu's gaps, in order of rank."""
    labels = list(question.designs)
    each = 1 - (1 - confidence) / len(labels)
    means = {
        label: mean_of(
            values, each, f"{question.goal.output} for {label}", asked=label == labels[runs.choice.best]
        )
        for label, values in runs.values.items()
    }
    behind, _ = against_the_best(runs.ledger, confidence)
    ranked = sorted(range(len(labels)), key=lambda i: (i != runs.choice.best, behind[i].mean))
    gaps = {labels[i]: behind[i] if question.goal.sign > 0 else -behind[i] for i in ranked}
    return means, gaps


def _guaranteed(method: str, runs: Runs) -> bool:
    if runs.variation_unseen or not runs.choice.complete:
        return False
    if method == "subset":
        return len(runs.choice.contenders) == 1
    return method in INDIFFERENCE_ZONE_METHODS


def _paired_differences(a: Array, b: Array) -> Array:
    shared = min(len(a), len(b))
    return a[:shared] - b[:shared]


def _hardly_differed(a: Array, b: Array, first_stage: int) -> bool:
    """Whether outputs of 0 or 1 agreed so often that the first stage says little of their variance."""
    disagreements = int((a[:first_stage] != b[:first_stage]).sum())
    return is_binary(a) and is_binary(b) and disagreements < LEAST_DISAGREEMENTS
