"""The chosen design, how far the others are behind it, and whether the choice is guaranteed."""

from dataclasses import dataclass, replace

from simverdict.experiments.estimation import mean_of
from simverdict.procedures.choosing.select.question import INDIFFERENCE_ZONE_METHODS, Question
from simverdict.procedures.choosing.select.runs import Runs
from simverdict.stats.estimate import Estimate, Trouble
from simverdict.stats.selection import against_the_best


@dataclass(frozen=True)
class Findings:
    """`gaps` are each design less the best of the others: the chosen one first, and then the closest.

    `too_uneven` says that the guarantee fell because the `first_stage` could grow no further.
    """

    best: str
    subset: list[str]
    replications: int
    guaranteed: bool
    estimates: dict[str, Estimate]
    gaps: dict[str, Estimate]
    first_stage: int
    budget_ended: bool
    variation_unseen: bool
    too_uneven: bool


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    labels = list(question.designs)
    estimates, gaps = _intervals(question, runs, confidence)
    return Findings(
        best=labels[runs.choice.best],
        subset=[labels[design] for design in runs.choice.contenders],
        replications=question.budget - runs.ledger.left,
        guaranteed=_guaranteed(question.method, runs),
        estimates=estimates,
        gaps=gaps,
        first_stage=runs.first_stage,
        budget_ended=not runs.choice.complete,
        variation_unseen=runs.variation_unseen,
        too_uneven=question.method in INDIFFERENCE_ZONE_METHODS and not runs.choice.is_sound,
    )


def _intervals(
    question: Question, runs: Runs, confidence: float
) -> tuple[dict[str, Estimate], dict[str, Estimate]]:
    """The means, which hold together by Bonferroni's inequality; and Hsu's gaps, in order of rank."""
    labels = list(question.designs)
    each = 1 - (1 - confidence) / len(labels)
    best = labels[runs.choice.best]
    means = {
        label: mean_of(values, each, f"{question.goal.output} for {label}", asked=label == best)
        for label, values in runs.values.items()
    }
    if not runs.variation_unseen:
        means[best] = allowed_to_be_constant(means[best])
    behind, _ = against_the_best(runs.ledger, confidence)
    ranked = sorted(range(len(labels)), key=lambda i: (i != runs.choice.best, behind[i].mean))
    gaps = {labels[i]: behind[i] if question.goal.sign > 0 else -behind[i] for i in ranked}
    return means, gaps


def allowed_to_be_constant(estimate: Estimate) -> Estimate:
    doubts = tuple(doubt for doubt in estimate._doubts if doubt.trouble is not Trouble.CONSTANT)
    return replace(estimate, _doubts=doubts)


def _guaranteed(method: str, runs: Runs) -> bool:
    if runs.variation_unseen or not runs.choice.complete:
        return False
    if method == "subset":
        return len(runs.choice.contenders) == 1
    return method in INDIFFERENCE_ZONE_METHODS and runs.choice.is_sound
