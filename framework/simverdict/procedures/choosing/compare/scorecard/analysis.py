"""Each output's means, and its changes from the baseline."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from simverdict.errors import InputError
from simverdict.execution.samples import Samples
from simverdict.experiments.variance_reduction import Reduction
from simverdict.procedures.choosing.compare.analysis import Estimator, estimator_of
from simverdict.procedures.choosing.compare.question import Question
from simverdict.stats.estimate import Estimate

BETTER, WORSE, LOWER, HIGHER, UNCLEAR = "better", "worse", "lower", "higher", "unclear"
# Only names that leave no doubt: a high utilization, say, may be thrift or strain.
BETTER_LOW = re.compile(
    r"(.*\.)?(wait|wait_priority_[^.]+|queue_length|reneged|blocked|still_waiting|overtime"
    r"|cost|delay|time_in_system)"
    r"([._](p[\d.]+|above_[\d.]+|max))?"
)
BETTER_HIGH = re.compile(r"(.*\.)?(profit|revenue|throughput)")
ROUNDING = 1e-12


@dataclass(frozen=True)
class Score:
    """One output. A design in which it was seen too seldom has no mean and no change.

    `aim` is −1 if less is better, 1 if more is, and 0 if that is not known.
    """

    estimator: Estimator
    aim: int
    means: dict[str, Estimate]
    changes: dict[str, Estimate]

    def direction(self, label: str) -> int:
        """The sign of a change, or 0 if it is not clear."""
        change = self.changes[label]
        if 0 in change or self._is_rounding(label):
            return 0
        return 1 if change.low > 0 else -1

    def verdict(self, label: str) -> str:
        direction = self.direction(label)
        if direction and self.aim:
            return BETTER if direction == self.aim else WORSE
        return {-1: LOWER, 0: UNCLEAR, 1: HIGHER}[direction]

    @property
    def clarity(self) -> float:
        """The clearest change, in lengths of its interval's arm towards 0: over 1 if it is clear."""
        real = [change for label, change in self.changes.items() if not self._is_rounding(label)]
        arms = [(abs(c.mean), c.mean - c.low if c.mean > 0 else c.high - c.mean) for c in real]
        return max((size / arm if arm else math.inf for size, arm in arms), default=0.0)

    def _is_rounding(self, label: str) -> bool:
        return abs(self.changes[label].mean) <= ROUNDING * abs(self.means[label].mean)


@dataclass(frozen=True)
class Card:
    baseline: str
    samples: Mapping[str, Samples]
    reduction: Reduction
    scores: dict[str, Score]

    @property
    def others(self) -> list[str]:
        return [label for label in self.samples if label != self.baseline]


def analyse(question: Question, samples: Mapping[str, Samples], confidence: float) -> Card:
    baseline = question.baseline or next(iter(samples))
    outputs = question.outputs or list(dict.fromkeys(name for s in samples.values() for name in s.outputs))
    if not outputs:
        design = question.designs[baseline]
        advice = design.model._why_no_output("") or "Add a sim.tally, resource, level or counter."
        raise InputError(f"{design} has no outputs. {advice}")
    comparable = sum(sum(output in s.columns for s in samples.values()) > 1 for output in outputs) or 1
    estimators = [estimator_of(question, samples, output, confidence, comparable) for output in outputs]
    scores = [_score(estimator, baseline) for estimator in estimators]
    if not question.outputs:
        scores.sort(key=lambda score: -score.clarity)
    return Card(baseline, samples, question.reduction, {score.estimator.output: score for score in scores})


def _score(estimator: Estimator, baseline: str) -> Score:
    means, changes = {}, {}
    for label in estimator.columns:
        with suppress(InputError):  # too few observations, which must not cost the rest of the scorecard
            means[label] = estimator.mean(label)
            if label != baseline:
                changes[label] = estimator.difference(label, baseline)
    return Score(estimator, _aim(estimator.question, estimator.output), means, changes)


def _aim(question: Question, output: str) -> int:
    if output in question.aims:
        return question.aims[output]
    return -1 if BETTER_LOW.fullmatch(output) else 1 if BETTER_HIGH.fullmatch(output) else 0
