"""How well each family fits, and signs that the values are not independent draws or are too coarse."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from simverdict.procedures.data.fit.question import LEAST_VALUES
from simverdict.procedures.data.fit.runs import Runs, Trial
from simverdict.procedures.data.fit.screening import Screened
from simverdict.procedures.data.fit.sense import Gap, gaps
from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array

if TYPE_CHECKING:
    from simverdict.randomness.censoring import Survival
    from simverdict.randomness.fitting import Fitted

CLEAR_P, CLEAR_CORRELATION = 0.005, 0.08
ENOUGH_VALUES = 30
UNSEEN_TAIL = 0.25  # the share beyond the largest value, from which the mean rests on the family's word


@dataclass(frozen=True)
class Candidate:
    fitted: Fitted
    distribution: Distribution
    family: str
    bic_above_best: float
    distance: float  # Kolmogorov and Smirnov's
    p_value: float


@dataclass(frozen=True)
class Findings:
    """`candidates` are best first. `trend` and `serial` are rank correlations, and 0 unless clear.

    `negative_share` is of the best fit's draws, if no value is negative. `unseen_share` is of those beyond
    the largest value, if censoring hides many.
    """

    data: Screened
    survival: Survival
    candidates: list[Candidate]
    rejected: bool
    mixed: bool
    is_sorted: bool
    trend: float
    serial: float
    heavily_rounded: bool
    too_few: bool
    negative_share: float
    unseen_share: float
    gaps: list[Gap]

    @property
    def best(self) -> Candidate:
        return self.candidates[0]


def analyse(runs: Runs) -> Findings:
    from simverdict.randomness.censoring import kaplan_meier

    data, best = runs.data, runs.trials[0]
    values = data.values
    candidates = [_candidate(trial, best, data) for trial in runs.trials]
    survival = kaplan_meier(values, data.censored)
    is_censored = bool(data.censored.any())  # late values are cut shorter, which would pass for a trend
    can_show_order = not is_censored and len(values) >= LEAST_VALUES and bool(np.ptp(values))
    is_sorted = can_show_order and _is_sorted(values)
    has_order = can_show_order and not is_sorted
    order = np.arange(len(values), dtype=float)
    return Findings(
        data,
        survival,
        candidates,
        rejected=best.is_rejected,
        mixed=runs.mixed,
        is_sorted=is_sorted,
        trend=_clear_correlation(order, values) if has_order else 0.0,
        serial=_clear_correlation(values[:-1], values[1:]) if has_order else 0.0,
        heavily_rounded=not best.fitted.family.counts and data.step > values.std() / 4 > 0,
        too_few=(~data.censored).sum() < ENOUGH_VALUES,
        negative_share=_negative_share(candidates[0].distribution) if values.min() >= 0 else 0.0,
        unseen_share=float(survival.beyond[-1]) if survival.beyond[-1] >= UNSEEN_TAIL else 0.0,
        gaps=gaps(
            candidates[0].distribution, data.with_zeros, np.pad(data.censored, (0, data.zeros)), data.step
        ),
    )


def _candidate(trial: Trial, best: Trial, data: Screened) -> Candidate:
    name = trial.fitted.family.name
    return Candidate(
        trial.fitted,
        data.distribution(trial.fitted, data.zero_share),
        f"{name} with zeros" if data.zeros else name,
        trial.bic - best.bic,
        trial.fitted.distance(data.values, data.censored),
        trial.p_value,
    )


def _negative_share(distribution: Distribution) -> float:
    return float(distribution._cdf(np.array([-1e-300]))[0]) if distribution.support[0] < 0 else 0.0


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
