"""The replications that a selection rule asks for."""

from dataclasses import dataclass

import numpy as np

from simverdict.experiments.estimation import complete
from simverdict.experiments.experiment import Experiment
from simverdict.modeling.model import Design
from simverdict.modeling.run import Run
from simverdict.procedures.choosing.select.question import Question
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import is_binary
from simverdict.stats.selection import METHODS, Choice, Ledger, choose

EXTREME_UNIFORMS = np.array([2.0**-53, 1 - 2.0**-53])


@dataclass(frozen=True)
class Runs:
    """`values` are those of the output, and the `ledger` has them signed so that smaller is better.

    `first_stage` is the size to which that grew. `variation_unseen` says that the best design never varied,
    though it could have, and by an amount of which nothing is known.
    """

    choice: Choice
    ledger: Ledger
    values: dict[str, Array]
    first_stage: int
    variation_unseen: bool


def run(lab: Experiment, question: Question) -> Runs:
    sampler = _Sampler(lab, question)
    rule = METHODS[question.method]
    sizes = question.first_stage, question.most_first_stage
    choice, first_stage = choose(rule, sampler.ledger, *sizes, question.indifference, lab.confidence)
    values = sampler.values()
    best = sampler.labels[choice.best]
    unseen = not (np.ptp(values[best]) or is_share(values) or deterministic(lab, question.designs[best]))
    return Runs(choice, sampler.ledger, values, first_stage, unseen)


class _Sampler:
    """Fills a ledger with replications."""

    def __init__(self, lab: Experiment, question: Question) -> None:
        self._lab, self._goal = lab, question.goal
        self._jobs = [lab.job(design) for design in question.designs.values()]
        self.labels = list(question.designs)
        self.ledger = Ledger(self._draw, len(self.labels), question.budget)

    def values(self) -> dict[str, Array]:
        signed = zip(self.labels, self.ledger.values, strict=True)
        return {label: self._goal.sign * values for label, values in signed}

    def _draw(self, requests: list[tuple[int, range]]) -> list[Array]:
        output, sign = self._goal
        is_first_stage = not self.ledger.counts.any()
        pieces = [(self._jobs[design], replications) for design, replications in requests]
        found = self._lab.run(pieces, needs=[output] if is_first_stage else [])
        labelled = dict(zip((self.labels[design] for design, _ in requests), found, strict=True))
        if is_first_stage:
            self._lab.known = self.values  # from here on, Ctrl-C shows the whole ledger
        return [sign * complete(samples, output, label) for label, samples in labelled.items()]


def is_share(values: dict[str, Array]) -> bool:
    """Whether the output has shown itself to be 0 or 1, by being both in some design."""
    return all(map(is_binary, values.values())) and any(map(np.ptp, values.values()))


def deterministic(lab: Experiment, design: Design) -> bool:
    """Whether a run draws nothing that could have come out otherwise. A black box cannot show that."""
    if not design.model._has_streams:
        return False
    pilot = Run(design, Key(lab.seed))
    pilot.observe(lab.window)
    drawn_from = (stream.distribution for stream in pilot.streams.values() if stream.drawn)
    return not any(np.ptp(distribution.ppf(EXTREME_UNIFORMS)) for distribution in drawn_from)
