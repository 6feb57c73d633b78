"""Least squares on each replication alone, and a test of the fit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import complete, mean_of
from simverdict.procedures.exploring.combinations import exact, holding, without_rounding
from simverdict.procedures.exploring.metamodel.plans import Plan
from simverdict.procedures.exploring.metamodel.polynomial import INTERCEPT, Polynomial
from simverdict.procedures.exploring.metamodel.question import Question
from simverdict.stats import surfaces
from simverdict.stats.estimate import Array, Estimate

MISFITS = 2  # root mean squares, which the polynomial's error at a point seldom passes


@dataclass(frozen=True)
class Runs:
    plan: Plan
    samples: Sequence[Samples]  # of each of the plan's designs


@dataclass(frozen=True)
class Fit:
    """`coefficients` are of the scaled terms, as [replication, term]. A prediction may be off by `misfit`."""

    polynomial: Polynomial
    coefficients: Array
    confidence: float
    output: str
    misfit: float

    def estimates(self) -> dict[str, Estimate]:
        """Each coefficient, in the parameters' own units."""
        return self._by_term(self.coefficients / self.polynomial.scales)

    def effects(self) -> dict[str, Estimate]:
        """What each term does from the middle to the edge, the largest first."""
        effects = self._by_term(self.coefficients)
        del effects[INTERCEPT]
        return dict(sorted(effects.items(), key=lambda item: -abs(item[1].mean)))

    def at(self, parameters: Mapping[str, Any]) -> Estimate:
        values = self.coefficients @ self.polynomial.row(parameters)
        plain = mean_of(values, self.confidence, self.output, share=False)
        below, above = np.hypot([plain.mean - plain.low, plain.high - plain.mean], self.misfit)
        return holding(plain, plain.mean - below, plain.mean + above)

    def _by_term(self, values: Array) -> dict[str, Estimate]:
        return {
            term: self._interval(term, x) for term, x in zip(self.polynomial.terms, values.T, strict=True)
        }

    def _interval(self, term: str, values: Array) -> Estimate:
        if term == INTERCEPT:
            return mean_of(values, self.confidence, self.output, share=False)
        if not np.ptp(values):
            return exact(values[0], self.confidence, len(values))
        return mean_of(values, self.confidence, f"the term {term}", asked=False, share=False)


@dataclass(frozen=True)
class Findings:
    fit: Fit
    estimates: dict[str, Estimate]
    effects: dict[str, Estimate]
    swings: dict[str, float]  # by parameter, the largest first
    lack_of_fit: float  # a p-value; NaN if the plan has no point to spare
    largest_miss: float
    checks: int  # the points outside the fit that could be set against it
    plan: Plan


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    fitted = runs.plan.fitted
    matrix, responses = _observed(runs, question.output)
    size = float(np.abs(responses).max())
    solution = _least_squares(matrix[:fitted], responses[:, :fitted])
    coefficients = np.column_stack([without_rounding(values, size * 1e-2) for values in solution.T])
    residuals = responses - solution @ matrix.T
    lack_of_fit = _lack_of_fit(matrix, responses, residuals)
    largest_miss = float(np.abs(residuals.mean(axis=0)).max())
    misfit = _misfit(residuals.mean(axis=0), fitted, largest_miss if lack_of_fit < 1 - confidence else 0.0)
    fit = Fit(question.polynomial, coefficients, confidence, question.output, misfit)
    return Findings(
        fit=fit,
        lack_of_fit=lack_of_fit,
        estimates=fit.estimates(),
        effects=fit.effects(),
        swings=_swings(fit, matrix[:fitted]),
        largest_miss=largest_miss,
        checks=len(matrix) - fitted,
        plan=runs.plan,
    )


def _observed(runs: Runs, output: str) -> tuple[Array, Array]:
    """The terms [design, term] and responses [replication, design], without any check that failed."""
    plan = runs.plan
    for samples, design in zip(runs.samples[: plan.fitted], plan.designs, strict=False):
        complete(samples, output, design)
    responses = np.column_stack([samples.column(output) for samples in runs.samples])
    kept = ~np.isnan(responses).any(axis=0)
    return plan.matrix[kept], responses[:, kept]


def _misfit(misses: Array, fitted: int, proven: float) -> float:
    """Their noise is not taken off the points' misses, since it may hide a real one from the test."""
    groups = [group for group in np.split(misses, [fitted]) if group.size]
    return max(proven, MISFITS * math.sqrt(max(np.mean(group**2) for group in groups)))


def _least_squares(matrix: Array, responses: Array) -> Array:
    solution, *_ = np.linalg.lstsq(matrix, responses.T, rcond=None)
    return np.asarray(solution.T, dtype=float)


def _lack_of_fit(matrix: Array, responses: Array, residuals: Array) -> float:
    points, terms = matrix.shape
    if points <= terms:
        return math.nan
    return surfaces.lack_of_fit(residuals, float(np.abs(responses).max()))


def _swings(fit: Fit, matrix: Array) -> dict[str, float]:
    """How far the fitted response moves, over the plan, with the terms that involve each parameter."""
    means = fit.coefficients.mean(axis=0)
    swings = {}
    for name in fit.polynomial.space.names:
        own_terms = means * fit.polynomial.involves(name)
        swings[name] = float(np.ptp(matrix @ own_terms))
    return dict(sorted(swings.items(), key=lambda item: -item[1]))
