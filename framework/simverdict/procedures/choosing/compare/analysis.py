"""The means of one output, and the differences between them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.experiments import per_observation
from simverdict.experiments.estimation import (
    independent_difference,
    mean_of,
    missing,
    observed,
    paired_difference,
    with_hidden_skew,
)
from simverdict.experiments.variance_reduction import Reduced, Reduction
from simverdict.procedures.choosing.compare.common_numbers import CommonNumbers
from simverdict.procedures.choosing.compare.question import Pair, Question
from simverdict.procedures.choosing.compare.runs import Runs
from simverdict.stats.estimate import Array, Doubt, Estimate
from simverdict.stats.intervals import is_binary

# Far out in the tails, even a lengthened interval may miss more often than it says.
# So over several outputs, only one part in this many of the allowed error is shared out.
RESERVE = 2


@dataclass(frozen=True)
class Column:
    """One output of one design. `values` are the `measured` ones, or those that Little's law gives.

    It is `pooled` if it is to be estimated over all observations.
    """

    samples: Samples
    measured: Array
    values: Array
    reduced: Reduced
    pooled: per_observation.Pooled | None


@dataclass(frozen=True)
class Estimator:
    """Makes every interval for one output. Its differences hold together with those of as many `outputs`."""

    question: Question
    output: str
    columns: Mapping[str, Column]
    confidence: float
    outputs: int

    @property
    def family(self) -> int:
        return self.outputs * len(self.question.pairs)

    @property
    def reserve(self) -> int:
        return RESERVE if self.outputs > 1 else 1

    def mean(self, label: str) -> Estimate:
        column, name = self.columns[label], f"{self.output} for {label}"
        if column.pooled:
            return column.pooled.estimate(self.confidence, name)
        observed(column.reduced.values, name, self.question.n)
        return mean_of(
            column.reduced.values if self.question.reduction else column.values, self.confidence, name
        )

    def difference(self, a: str, b: str) -> Estimate:
        """a − b, with Bonferroni's correction over the family."""
        question, first, second = self.question, self.columns[a], self.columns[b]
        name = f"{name_of((a, b))} in {self.output}" if question.is_scorecard else name_of((a, b))
        confidence = 1 - (1 - self.confidence) / (self.family * self.reserve)
        if question.method != "paired":
            pooled = question.method == "pooled"
            if first.pooled and second.pooled:
                return per_observation.independent_difference(
                    first.pooled, second.pooled, confidence, name, pooled=pooled
                )
            return independent_difference(
                first.reduced.values, second.reduced.values, confidence, name, pooled=pooled
            )
        if question.reduction:
            gaps = observed(self.paired(a, b).values, f"The difference {name}", question.n)
            gap = mean_of(gaps, confidence, name, share=False)
            return with_hidden_skew(gap, gaps, first.reduced.values, second.reduced.values)
        if first.pooled and second.pooled:
            x, y = first.pooled.values, second.pooled.values
            gap = per_observation.paired_difference(first.pooled, second.pooled, confidence, name)
        else:
            x, y = first.values, second.values
            gap = paired_difference(x, y, confidence, name)
        if repr(question.designs[a]) == repr(question.designs[b]):
            gap = replace(gap, _doubts=())  # one design twice is meant never to differ
        return with_hidden_skew(gap, x - y, x, y)

    def missing(self, label: str) -> list[Doubt]:
        """Over all observations, a run that had none is not left out."""
        column = self.columns[label]
        return [] if column.pooled else missing(column.measured, f"{self.output} for {label}")

    def per(self, label: str) -> dict[str, str]:
        """The cell that says what a row averages, if the question makes that vary."""
        unit = per_observation.OBSERVATION if self.columns[label].pooled else per_observation.REPLICATION
        return {"per": unit} if self.question.is_per_observation else {}

    def caveats(self) -> list[str]:
        """Those of the techniques that reduce variance."""
        reductions = self.question.reductions.items()
        return [c for label, way in reductions for c in way.doubts(self.columns[label].samples, self.output)]

    def compares_shares(self, a: str, b: str) -> bool:
        """Whether the difference has the interval for outputs that are 0 or 1."""
        if self.question.reduction and self.question.method == "paired":
            return False
        columns = self.columns[a], self.columns[b]
        return all(is_binary(c.pooled.values if c.pooled else c.reduced.values) for c in columns)

    @property
    def statistic(self) -> str:
        """What is estimated, for a sentence."""
        pooled = [column.pooled for column in self.columns.values() if column.pooled]
        if not pooled:
            return f"mean {self.output}"
        is_quantile = isinstance(pooled[0], per_observation.PooledQuantile)
        return f"{'' if is_quantile else 'mean '}{self.output} over all observations"

    def paired(self, a: str, b: str) -> Reduced:
        """Under importance sampling each design has weights of its own, so each is reduced alone."""
        first, second = self.columns[a], self.columns[b]
        reduction = self.question.reduction
        if reduction.sampling:
            gain = min(first.reduced.gain, second.reduced.gain)
            return Reduced(first.reduced.values - second.reduced.values, gain)
        return reduction.reduce(first.samples, first.values - second.values, first.measured - second.measured)


@dataclass(frozen=True)
class Ranking:
    """The design with the lowest mean, and each of the others less that one, from the next lowest up."""

    lowest: str
    gaps: dict[str, Estimate]


@dataclass(frozen=True)
class Findings:
    """`averaged` holds the values on which the differences rest: by pair if paired, and else by design.

    There is no `ranking` against a baseline.
    """

    output: str
    samples: Mapping[str, Samples]
    estimator: Estimator
    estimates: dict[str, Estimate]
    differences: dict[Pair, Estimate]
    ranking: Ranking | None
    averaged: dict[str, Reduced]
    common_numbers: CommonNumbers

    @property
    def further_gain(self) -> float:
        """That of the other techniques, beyond common random numbers."""
        return float(np.median([reduced.gain for reduced in self.averaged.values()]))

    @property
    def variance_reduction(self) -> float:
        return self.common_numbers.gain * self.further_gain


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    output, samples = question.outputs[0], runs.samples
    estimator = estimator_of(question, samples, output, confidence)
    estimates = {label: estimator.mean(label) for label in samples}
    return Findings(
        output=output,
        samples=samples,
        estimator=estimator,
        estimates=estimates,
        differences={pair: estimator.difference(*pair) for pair in question.pairs},
        ranking=None if question.baseline else _ranking(estimator, estimates),
        averaged=_averaged(question, estimator),
        common_numbers=runs.common_numbers,
    )


def estimator_of(
    question: Question, samples: Mapping[str, Samples], output: str, confidence: float, outputs: int = 1
) -> Estimator:
    columns = {label: _column(samples[label], output, question.reductions[label]) for label in samples}
    return Estimator(question, output, columns, confidence, outputs)


def name_of(pair: Pair) -> str:
    return " − ".join(pair)


def _column(samples: Samples, output: str, reduction: Reduction) -> Column:
    measured = samples.column(output)
    values = reduction.column(samples, output)
    pooled = per_observation.pooled(samples, output)
    return Column(samples, measured, values, reduction.reduce(samples, values, measured), pooled)


def _ranking(estimator: Estimator, estimates: Mapping[str, Estimate]) -> Ranking:
    lowest, *others = sorted(estimates, key=lambda label: estimates[label].mean)
    return Ranking(lowest, {label: estimator.difference(label, lowest) for label in others})


def _averaged(question: Question, estimator: Estimator) -> dict[str, Reduced]:
    if question.method == "paired":
        return {name_of(pair): estimator.paired(*pair) for pair in question.pairs}
    return {label: column.reduced for label, column in estimator.columns.items()}
