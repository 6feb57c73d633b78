"""The means of one output, and the differences between them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import independent_difference, mean_of, observed, paired_difference
from simverdict.experiments.variance_reduction import Reduced, Reduction
from simverdict.procedures.choosing.compare.common_numbers import CommonNumbers
from simverdict.procedures.choosing.compare.question import Pair, Question
from simverdict.procedures.choosing.compare.runs import Runs
from simverdict.stats.estimate import Array, Estimate


@dataclass(frozen=True)
class Column:
    """One output of one design. `values` are the `measured` ones, or those that Little's law gives."""

    samples: Samples
    measured: Array
    values: Array
    reduced: Reduced


@dataclass(frozen=True)
class Estimator:
    """Makes every interval for one output."""

    question: Question
    output: str
    columns: Mapping[str, Column]
    confidence: float

    def mean(self, label: str) -> Estimate:
        column, name = self.columns[label], f"{self.output} for {label}"
        observed(column.reduced.values, name, self.question.n)
        return mean_of(
            column.reduced.values if self.question.reduction else column.values, self.confidence, name
        )

    def difference(self, a: str, b: str) -> Estimate:
        """a − b, with Bonferroni's correction over the pairs in question."""
        question, first, second, name = self.question, self.columns[a], self.columns[b], name_of((a, b))
        confidence = 1 - (1 - self.confidence) / len(question.pairs)
        if question.method != "paired":
            pooled = question.method == "pooled"
            return independent_difference(
                first.reduced.values, second.reduced.values, confidence, name, pooled=pooled
            )
        if not question.reduction:
            gap = paired_difference(first.values, second.values, confidence, name)
            is_one_design = repr(question.designs[a]) == repr(question.designs[b])
            return replace(gap, _doubts=()) if is_one_design else gap  # which is meant never to vary
        gaps = observed(self.paired(a, b).values, f"The difference {name}", question.n)
        return mean_of(gaps, confidence, name, share=False)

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
    output, samples = question.output, runs.samples
    columns = {label: _column(samples[label], output, question.reductions[label]) for label in samples}
    estimator = Estimator(question, output, columns, confidence)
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


def name_of(pair: Pair) -> str:
    return " − ".join(pair)


def _column(samples: Samples, output: str, reduction: Reduction) -> Column:
    measured = samples.column(output)
    values = reduction.column(samples, output)
    return Column(samples, measured, values, reduction.reduce(samples, values, measured))


def _ranking(estimator: Estimator, estimates: Mapping[str, Estimate]) -> Ranking:
    lowest, *others = sorted(estimates, key=lambda label: estimates[label].mean)
    return Ranking(lowest, {label: estimator.difference(label, lowest) for label in others})


def _averaged(question: Question, estimator: Estimator) -> dict[str, Reduced]:
    if question.method == "paired":
        return {name_of(pair): estimator.paired(*pair) for pair in question.pairs}
    return {label: column.reduced for label, column in estimator.columns.items()}
