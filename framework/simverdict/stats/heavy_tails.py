"""Allowing for the episodes that a run has been too short to meet.

With heavy tails most runs lack the largest episodes, and so have a low mean, a small variance and a small
skewness at once. The shape of the lesser episodes still shows the tail, so it is read by two measures that
do not depend on the largest few.
"""

import math
from dataclasses import replace
from typing import TypeVar

import numpy as np

from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.series import Series

E = TypeVar("E", bound=Estimate)

BATCHES, LARGEST, LEAST_SLICES = 120, 32, 256
LIGHT, HEAVY = 0.65, 0.85  # the two measures together: about 0.6 for M/M/1, and 0.9 for lognormal service
LOPSIDED = 0.32  # the L-skewness of batches; about 0.25 for M/M/1 at a precision of 10%
# Cycles keep a long episode whole where other slices cut it up, so both measures are higher for them.
HEAVIER_CYCLES, MORE_LOPSIDED_CYCLES = 0.35, 0.15


def with_tail_allowance(estimate: E, series: Series, cycles: bool) -> E:
    """The interval, lengthened on the side of a heavy tail by up to the margin of its other side."""
    if series.size < LEAST_SLICES:
        return estimate
    skewness = l_skewness(series.merged(BATCHES).deviations())
    if not skewness:
        return estimate
    heaviness = abs(skewness) + hill(np.sign(skewness) * series.deviations()) - HEAVIER_CYCLES * cycles
    share = float(np.clip((heaviness - LIGHT) / (HEAVY - LIGHT), 0, 1))
    if skewness > 0:
        return replace(estimate, high=estimate.high + share * (estimate.mean - estimate.low))
    return replace(estimate, low=estimate.low - share * (estimate.high - estimate.mean))


def is_lopsided(series: Series, cycles: bool) -> bool:
    """Whether episodes are still so few to a batch that larger ones may be unmet."""
    most = LOPSIDED + MORE_LOPSIDED_CYCLES * cycles
    return series.size >= LEAST_SLICES and abs(l_skewness(series.merged(BATCHES).deviations())) > most


def l_skewness(x: Array) -> float:
    """Hosking's, from −1 to 1; a third for exponential values."""
    ordered, ranks = np.sort(x - x.mean()), (np.arange(len(x)) + 0.5) / len(x)
    spread = ordered @ (2 * ranks - 1)
    return float(ordered @ (6 * ranks**2 - 6 * ranks + 1) / spread) if spread > 0 else 0.0


def hill(x: Array) -> float:
    """Hill's estimate of one over the tail's index, from the LARGEST excesses over the median."""
    ordered = np.sort(x)
    excesses = ordered[-LARGEST - 1 :] - ordered[len(x) // 2]
    return float(np.log(excesses[1:] / excesses[0]).mean()) if excesses[0] > 0 else math.inf
