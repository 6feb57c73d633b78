"""The replications that settle each design's place."""

from dataclasses import dataclass

import numpy as np

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.objective import Goal
from simverdict.modeling.model import Design
from simverdict.procedures.choosing.trade_off.objectives import (
    outputs_needed,
    parameters_among,
    signed_values,
)
from simverdict.procedures.choosing.trade_off.question import Question
from simverdict.procedures.choosing.trade_off.search import Shortlist, shortlist
from simverdict.stats.estimate import Array
from simverdict.stats.pareto import Places, find_front


@dataclass(frozen=True)
class Runs:
    """`values` are by design, replication and objective, and signed so that smaller is better.

    `parameters` are the objectives that name one.
    """

    shortlist: Shortlist
    places: Places
    values: list[Array]
    parameters: list[str]

    @property
    def designs(self) -> dict[str, Design]:
        return self.shortlist.designs

    @property
    def replications(self) -> int:
        return self.shortlist.replications + sum(map(len, self.values))


def run(lab: Experiment, question: Question) -> Runs:
    listed = shortlist(lab, question, question.space) if question.space else Shortlist(question.designs)
    sampler = _Sampler(lab, question.goals, listed.designs)
    budget = question.budget - listed.replications
    places, values = find_front(sampler.draw, len(listed.designs), budget, lab.confidence)
    # A design that is ruled out may well be overloaded. One that is left, or that rules others out, may not.
    matters = places.front | np.isin(np.arange(len(values)), places.beaten_by)
    lab.at_stake = {
        label: design for (label, design), kept in zip(listed.designs.items(), matters, strict=True) if kept
    }
    return Runs(listed, places, values, sampler.parameters)


class _Sampler:
    def __init__(self, lab: Experiment, goals: list[Goal], designs: dict[str, Design]) -> None:
        self._lab, self._goals, self._designs = lab, goals, designs
        self._labels = list(designs)
        self._drawn: dict[str, list[Array]] = {}
        self.parameters: list[str] = []

    def draw(self, requests: list[tuple[int, range]]) -> list[Array]:
        lab, goals, designs = self._lab, self._goals, self._designs
        wanted = {self._labels[design]: replications for design, replications in requests}
        pieces = [(lab.job(designs[label]), replications) for label, replications in wanted.items()]
        found = lab.run(pieces, needs=[] if self._drawn else outputs_needed(goals, designs.values()))
        if not self._drawn:
            self.parameters = parameters_among(goals, designs.values(), found)
            lab.known = self._so_far  # from here on, Ctrl-C shows every finished stage
        for label, samples in zip(wanted, found, strict=True):
            values = signed_values(goals, self.parameters, label, designs[label], samples)
            self._drawn.setdefault(label, []).append(values)
        return [self._drawn[label][-1] for label in wanted]

    def _so_far(self) -> dict[str, Array]:
        return {
            f"{goal.output} for {label}": goal.sign * column
            for label, stages in self._drawn.items()
            for goal, column in zip(self._goals, np.concatenate(stages).T, strict=True)
            if goal.output not in self.parameters
        }
