"""Whether a fit has about the mean and the 90th percentile of its data, which its test does not ensure."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array

if TYPE_CHECKING:
    from simverdict.randomness.censoring import Flags, Survival

NEAR, FAR = 0.05, 0.2  # of the values' size; between these, sampling or rounding may excuse a gap
STANDARD_ERRORS = 2
HIGH = 0.9
POINTS = 1000


class Gap(NamedTuple):
    """A figure of the fit that is far from the data's."""

    measure: str
    fitted: float
    observed: float


def gaps(distribution: Distribution, values: Array, censored: Flags, step: float) -> list[Gap]:
    """The data's figures are those of Kaplan and Meier's curve, so they allow for censoring."""
    from simverdict.randomness.censoring import kaplan_meier

    survival = kaplan_meier(values, censored)
    found = (
        _of_the_mean(distribution, survival, values, step),
        _of_the_tail(distribution, survival, values, step),
    )
    return [gap for gap in found if gap]


def _of_the_mean(distribution: Distribution, survival: Survival, values: Array, step: float) -> Gap | None:
    """If some outlast the longest value, both means stop there."""
    longest, unseen = survival.values[-1], survival.beyond[-1]
    observed = float(survival.values @ (survival.reaching - survival.beyond) + longest * unseen)
    measure, fitted = "mean", distribution.mean
    if unseen:
        draws = distribution.ppf((np.arange(POINTS) + 0.5) / POINTS)
        measure, fitted = f"mean up to {longest:g}", float(np.minimum(draws, longest).mean())
    size = max(np.abs(values).mean(), abs(observed))
    by_sampling = STANDARD_ERRORS * values.std() / math.sqrt(len(values))
    by_rounding = (values == 0).mean() * step / 4  # as a rounded 0 is fitted
    allowed = np.clip(by_sampling + by_rounding, NEAR * size, FAR * size)
    return None if abs(fitted - observed) <= allowed else Gap(measure, fitted, observed)


def _of_the_tail(distribution: Distribution, survival: Survival, values: Array, step: float) -> Gap | None:
    """The data's percentile may be any value within a standard error of its rank."""
    error = math.sqrt(HIGH * (1 - HIGH) / len(values))
    places = np.searchsorted(1 - survival.beyond, np.minimum([HIGH - error, HIGH, HIGH + error], 1) - 1e-9)
    if places[-1] == len(survival.values):  # censoring hides it
        return None
    low, observed, high = survival.values[places].tolist()
    fitted = float(distribution.ppf(np.array([HIGH]))[0])
    allowed = FAR * max(abs(observed), np.abs(values).mean()) + step / 2
    return None if low - allowed <= fitted <= high + allowed else Gap("90th percentile", fitted, observed)
