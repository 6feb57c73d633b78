"""Least squares on each replication alone, and a test of the fit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import complete
from simverdict.procedures.exploring.metamodel.plans import Plan
from simverdict.procedures.exploring.metamodel.polynomial import INTERCEPT, Polynomial
from simverdict.procedures.exploring.metamodel.question import Question
from simverdict.stats import surfaces
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import mean_interval


@dataclass(frozen=True)
class Runs:
    plan: Plan
    samples: Sequence[Samples]  # of each of the plan's designs


@dataclass(frozen=True)
class Fit:
    """`coefficients` are of the scaled terms, as [replication, term]."""

    polynomial: Polynomial
    coefficients: Array
    confidence: float

    def estimates(self) -> dict[str, Estimate]:
        """Each coefficient, in the parameters' own units."""
        return self._by_term(self.coefficients / self.polynomial.scales)

    def effects(self) -> dict[str, Estimate]:
        """What each term does from the middle to the edge, the largest first."""
        effects = self._by_term(self.coefficients)
        del effects[INTERCEPT]
        return dict(sorted(effects.items(), key=lambda item: -abs(item[1].mean)))

    def at(self, parameters: Mapping[str, Any]) -> Estimate:
        return self._interval(self.coefficients @ self.polynomial.row(parameters))

    def _by_term(self, values: Array) -> dict[str, Estimate]:
        return dict(zip(self.polynomial.terms, map(self._interval, values.T), strict=True))

    def _interval(self, values: Array) -> Estimate:
        return mean_interval(values, self.confidence)


@dataclass(frozen=True)
class Findings:
    fit: Fit
    estimates: dict[str, Estimate]
    effects: dict[str, Estimate]
    swings: dict[str, float]  # by parameter, the largest first
    lack_of_fit: float  # a p-value; NaN if the plan has no point to spare
    largest_miss: float
    plan: Plan
    samples: Sequence[Samples]


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    matrix = runs.plan.matrix
    responses = _responses(runs, question.output)
    coefficients = _least_squares(matrix, responses)
    residuals = responses - coefficients @ matrix.T
    fit = Fit(question.polynomial, coefficients, confidence)
    return Findings(
        fit=fit,
        lack_of_fit=_lack_of_fit(matrix, responses, residuals),
        estimates=fit.estimates(),
        effects=fit.effects(),
        swings=_swings(fit, matrix),
        largest_miss=float(np.abs(residuals.mean(axis=0)).max()),
        plan=runs.plan,
        samples=runs.samples,
    )


def _responses(runs: Runs, output: str) -> Array:
    """As [replication, design]."""
    pairs = zip(runs.samples, runs.plan.designs, strict=True)
    return np.column_stack([complete(samples, output, design) for samples, design in pairs])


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
