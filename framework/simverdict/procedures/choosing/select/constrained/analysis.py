"""Which designs keep the limits, which is chosen, and whether that is guaranteed."""

from dataclasses import dataclass, replace

import numpy as np

from simverdict.experiments.estimation import mean_of
from simverdict.procedures.choosing.select.analysis import allowed_to_be_constant
from simverdict.procedures.choosing.select.constrained.question import Question
from simverdict.procedures.choosing.select.constrained.runs import Runs
from simverdict.stats.estimate import Estimate, Trouble
from simverdict.stats.feasibility import Limit, Verdict

Means = dict[str, dict[str, Estimate]]


@dataclass(frozen=True)
class Findings:
    """`means` are by output and label. `near_misses` are infeasible, with no interval clear of a limit.

    `in_doubt` are the limited outputs that are too rare or too skewed for their verdicts to be guaranteed.
    """

    best: str | None
    subset: list[str]
    feasible: list[str]
    within_tolerance: list[str]
    infeasible: list[str]
    near_misses: list[str]
    undecided: list[str]
    means: Means
    replications: int
    budget_ended: bool
    too_uneven: bool
    variation_unseen: bool
    in_doubt: list[str]

    @property
    def guaranteed(self) -> bool:
        return not (self.budget_ended or self.too_uneven or self.variation_unseen or self.in_doubt)


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    labels, choice = list(question.designs), runs.outcome.choice
    feasible, undecided, infeasible = ([labels[i] for i in runs.outcome.designs(v)] for v in Verdict)
    best = labels[choice.best] if choice else None
    means = _means(runs, best, confidence)

    def excesses(label: str) -> list[Estimate]:
        return [_excess(limit, means[limit.output][label]) for limit in question.limits]

    in_doubt = [limit.output for limit in question.limits if _is_in_doubt(limit, runs, means, best)]
    return Findings(
        best=best,
        subset=[labels[design] for design in choice.contenders] if choice else [],
        feasible=feasible,
        within_tolerance=[label for label in feasible if any(x.high > 0 for x in excesses(label))],
        infeasible=infeasible,
        near_misses=[label for label in infeasible if all(x.low <= 0 for x in excesses(label))],
        undecided=undecided,
        means=means,
        replications=runs.replications,
        budget_ended=bool(undecided or (choice and not choice.complete)),
        too_uneven=bool(choice and not choice.is_sound),
        variation_unseen=bool(runs.unseen),
        in_doubt=list(dict.fromkeys(in_doubt)),
    )


def _means(runs: Runs, best: str | None, confidence: float) -> Means:
    """They hold together by Bonferroni's inequality."""
    each = 1 - (1 - confidence) / sum(map(len, runs.values.values()))

    def mean(output: str, label: str) -> Estimate:
        is_unseen = (output, label) in runs.unseen
        values, name = runs.values[output][label], f"{output} for {label}"
        estimate = mean_of(values, each, name, asked=is_unseen or label == best)
        return estimate if is_unseen else allowed_to_be_constant(estimate)

    return {output: {label: mean(output, label) for label in found} for output, found in runs.values.items()}


def _is_in_doubt(limit: Limit, runs: Runs, found: Means, best: str | None) -> bool:
    """No design has shown how large a rare value may be, or the chosen one's tail may break the tolerance."""

    def has(mean: Estimate, *troubles: Trouble) -> bool:
        return any(doubt.trouble in troubles for doubt in mean._doubts)

    values, means = runs.values[limit.output], found[limit.output]
    varied = [mean for label, mean in means.items() if np.ptp(values[label])]
    if varied and all(has(mean, Trouble.RARE) for mean in varied):
        return True
    if best is None or not has(means[best], Trouble.RARE, Trouble.SKEWED):
        return False
    return _excess(limit, means[best]).high > limit.tolerance


def _excess(limit: Limit, mean: Estimate) -> Estimate:
    beyond = replace(
        mean, mean=mean.mean - limit.bound, low=mean.low - limit.bound, high=mean.high - limit.bound
    )
    return beyond if limit.sign > 0 else -beyond
