"""The replications that selection under limits asks for."""

from dataclasses import dataclass

import numpy as np

from simverdict.experiments.estimation import complete
from simverdict.experiments.experiment import Experiment
from simverdict.procedures.choosing.select.constrained.question import Question
from simverdict.procedures.choosing.select.runs import deterministic, is_share
from simverdict.stats.constrained import Outcome, choose_within
from simverdict.stats.estimate import Array
from simverdict.stats.feasibility import Verdict
from simverdict.stats.selection import Ledger


@dataclass(frozen=True)
class Runs:
    """`values` are by output and label.

    `unseen` has each output and label on which the choice rests, and that never varied though it could have.
    """

    outcome: Outcome
    values: dict[str, dict[str, Array]]
    replications: int
    unseen: list[tuple[str, str]]


def run(lab: Experiment, question: Question) -> Runs:
    lab.outputs = question.outputs
    sampler = _Sampler(lab, question)
    sizes = question.first_stage, question.most_first_stage
    outcome = choose_within(
        sampler.ledger, question.limits, sampler.columns, *sizes, question.indifference, lab.confidence
    )
    values = sampler.values()
    shares = {output for output, found in values.items() if is_share(found)}
    unseen = [
        (output, label)
        for output, label in _decisive(question, outcome)
        if output not in shares
        and not np.ptp(values[output][label])
        and not deterministic(lab, question.designs[label])
    ]
    return Runs(outcome, values, question.budget - sampler.ledger.left, unseen)


def _decisive(question: Question, outcome: Outcome) -> list[tuple[str, str]]:
    """Every output of the chosen design, and those that ruled out a design that might have beaten it."""
    labels, known, sign = list(question.designs), question.known, question.goal.sign
    failures = np.argwhere(outcome.verdicts == Verdict.FAILED)
    failed = [(question.limits[limit].output, labels[design]) for limit, design in failures]
    if outcome.choice is None:
        return failed
    best = labels[outcome.choice.best]
    rivals = [
        (output, label) for output, label in failed if not known or sign * known[label] < sign * known[best]
    ]
    return [(output, best) for output in question.outputs] + rivals


class _Sampler:
    """Fills a ledger with the objective, and keeps every output that is asked about in `columns`."""

    def __init__(self, lab: Experiment, question: Question) -> None:
        self._lab, self._question, self._labels = lab, question, list(question.designs)
        self._jobs = [lab.job(design) for design in question.designs.values()]
        self.columns = {output: [np.empty(0)] * len(self._jobs) for output in question.outputs}
        self.ledger = Ledger(self._draw, len(self._jobs), question.budget)

    def values(self) -> dict[str, dict[str, Array]]:
        return {output: dict(zip(self._labels, found, strict=True)) for output, found in self.columns.items()}

    def _so_far(self) -> dict[str, Array]:
        by_output = self.values().items()
        return {f"{output} in {label}": x for output, found in by_output for label, x in found.items()}

    def _draw(self, requests: list[tuple[int, range]]) -> list[Array]:
        pieces = [(self._jobs[design], replications) for design, replications in requests]
        found = self._lab.run(pieces, needs=[] if self.ledger.counts.any() else self._question.outputs)
        for (design, _), samples in zip(requests, found, strict=True):
            for output, column in self.columns.items():
                column[design] = np.append(column[design], complete(samples, output, self._labels[design]))
        self._lab.known = self._so_far  # from here on, Ctrl-C shows every finished stage
        return [self._objective(design, replications) for design, replications in requests]

    def _objective(self, design: int, replications: range) -> Array:
        (name, sign), known = self._question.goal, self._question.known
        if known:
            return np.full(len(replications), sign * float(known[self._labels[design]]))
        return sign * self.columns[name][design][replications.start :]
