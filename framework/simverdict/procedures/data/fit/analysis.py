"""How well each family fits, and signs that the values are not independent draws or are too coarse."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from simverdict.procedures.data.fit.runs import Runs, Trial
from simverdict.randomness.continuous import Normal
from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array

if TYPE_CHECKING:
    from simverdict.randomness.fitting import Fitted

REJECTED = 0.02  # a p-value of this or less
CLEAR_P, CLEAR_CORRELATION = 0.005, 0.08
CLEAR_OF_ZERO = 2.5  # standard deviations, from which cutting a normal off at 0 hardly changes it
ENOUGH_VALUES = 30


@dataclass(frozen=True)
class Candidate:
    fitted: Fitted
    distribution: Distribution
    bic_above_best: float
    distance: float  # Kolmogorov and Smirnov's
    p_value: float

    @property
    def family(self) -> str:
        return self.fitted.family.name


@dataclass(frozen=True)
class Findings:
    """`candidates` are best first. `trend` and `serial` are rank correlations, and 0 unless clear."""

    values: Array
    candidates: list[Candidate]
    rejected: bool
    is_sorted: bool
    trend: float
    serial: float
    heavily_rounded: bool
    too_few: bool

    @property
    def best(self) -> Candidate:
        return self.candidates[0]


def analyse(runs: Runs) -> Findings:
    values = runs.values
    best = runs.trials[0]
    is_sorted = _is_sorted(values)
    order = np.arange(len(values), dtype=float)
    return Findings(
        values,
        [_candidate(trial, best, values) for trial in runs.trials],
        rejected=not best.p_value > REJECTED,  # so also if the test failed, and gave NaN
        is_sorted=is_sorted,
        trend=0.0 if is_sorted else _clear_correlation(order, values),
        serial=0.0 if is_sorted else _clear_correlation(values[:-1], values[1:]),
        heavily_rounded=not best.fitted.family.counts and best.fitted.step > values.std() / 4,
        too_few=len(values) < ENOUGH_VALUES,
    )


def _candidate(trial: Trial, best: Trial, values: Array) -> Candidate:
    distance = trial.fitted.distance(values)
    distribution = distribution_of(trial.fitted, values)
    return Candidate(trial.fitted, distribution, trial.bic - best.bic, distance, trial.p_value)


def distribution_of(fitted: Fitted, values: Array) -> Distribution:
    """A normal for values that are never negative is cut off at 0, or a rare draw would be."""
    made = fitted.family.distribution(fitted.arguments)
    if isinstance(made, Normal) and values.min() >= 0 and made.mean > CLEAR_OF_ZERO * made.sd:
        return Normal(**made.keywords, low=0)
    return made


def _is_sorted(values: Array) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _clear_correlation(a: Array, b: Array) -> float:
    from scipy.stats import spearmanr

    if not np.ptp(a) or not np.ptp(b):
        return 0.0
    found = spearmanr(a, b)
    is_clear = found.pvalue < CLEAR_P and abs(found.statistic) > CLEAR_CORRELATION
    return float(found.statistic) if is_clear else 0.0
