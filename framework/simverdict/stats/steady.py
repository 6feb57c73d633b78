"""Judging one long run: what to delete, the interval, and whether it can be trusted."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simverdict.stats.batches import adjusted_batch_means, area, independent_cycles, lag_one
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import skew_of_mean
from simverdict.stats.series import MOST_SLICES, Series
from simverdict.stats.warmup import mser_statistic

METHODS = {"batch-means": adjusted_batch_means, "area": area, "regenerative": independent_cycles}
PROBE_BATCHES = 256
MOST_CORRELATION = 0.35  # between probe batches; the real ones are eight times as long or more
MOST_SKEW = 0.5
CLEAR_TRANSIENT = 0.7  # a cut that leaves less than this share of the MSER statistic

SHORT = "the run is short for how strongly the output depends on its past"
RARE = "a few rare episodes dominate the run"
DRIFTING = "the output keeps drifting one way"
UNSETTLED = "the start of the run still shows"
CONSTANT = "the output never varied"
EMPTY = "the run is too short to judge"


@dataclass(frozen=True)
class SteadyEstimate(Estimate):
    """An estimate from one long run, of whose start the share `deleted` was left out.

    `problem` is None if the interval can be trusted. Otherwise it says why not, and a run about
    `lengthen` times as long should do.
    """

    deleted: float = 0.0
    problem: str | None = None
    lengthen: float = 1.0


def judge(series: Series, method: str, confidence: float, delete: bool = True) -> SteadyEstimate:
    """The long-run mean. Without `delete`, the caller has removed the warm-up, and that is only checked."""
    if np.count_nonzero(series.weights) < 8 or not series.after(series.size // 2).weights.any():
        mean = series.mean if series.weights.any() else math.nan
        return SteadyEstimate(mean, -math.inf, math.inf, confidence, 0, 0.0, EMPTY, 100.0)
    transient = 0 if method == "regenerative" else _transient(series)
    cut = max(transient, series.size // 50) if delete and method != "regenerative" else 0
    kept = series.after(cut)
    unsettled = transient > cut or transient > 0.45 * series.size
    problem, lengthen = _problem(kept, method, unsettled)
    if problem and drifts(series):
        problem, lengthen = DRIFTING, max(lengthen, 10.0)
    estimate = METHODS[method](kept, confidence)
    return SteadyEstimate(**asdict(estimate), deleted=cut / series.size, problem=problem, lengthen=lengthen)


def judge_quantile(x: Array, p: float, method: str, confidence: float, delete: bool = True) -> SteadyEstimate:
    """A long-run quantile, by Woodruff's inversion of the interval for the share of values above it."""

    def sliced(values: NDArray[Any]) -> Series:
        return Series(values.astype(float), np.ones(len(values))).merged(MOST_SLICES)

    if len(x) < 8:
        return judge(Series(np.zeros(0), np.zeros(0)), method, confidence)
    whole = judge(sliced(x), method, confidence, delete)
    kept = x[int(whole.deleted * len(x)) :]
    value = float(np.quantile(kept, p))
    above = sliced(kept > value if (kept > value).any() else kept >= value)
    share = METHODS[method](above, confidence)
    margin = max(share.high - share.mean, share.mean - share.low)
    low, high = np.quantile(kept, np.clip([p - margin, p + margin], 0, 1)).tolist()
    found = replace(whole, mean=value, low=low, high=high)
    if whole.problem:
        return found
    if margin > min(p, 1 - p) / 2:
        return replace(found, problem=RARE, lengthen=4.0)
    problem, lengthen = _problem(above, method, unsettled=False)
    return replace(found, problem=problem, lengthen=lengthen)


def _transient(series: Series) -> int:
    """MSER's cut and half as much again, if it is clear.

    A queue has excursions also in steady state. Cutting off every early one would bias the mean
    downwards, so an unclear cut is ignored.
    """
    statistic = mser_statistic(series)
    cut = int(np.argmin(statistic))
    return min(cut * 3 // 2, series.size // 2) if statistic[cut] < CLEAR_TRANSIENT * statistic[0] else 0


def _problem(series: Series, method: str, unsettled: bool) -> tuple[str | None, float]:
    deviations = series.merged(PROBE_BATCHES).deviations()
    if not deviations.any():
        return CONSTANT, 10.0
    count = int(np.count_nonzero(series.weights))
    if count < PROBE_BATCHES:
        return EMPTY, 2 * PROBE_BATCHES / count
    correlation, skew = lag_one(deviations), abs(skew_of_mean(deviations))
    if correlation > MOST_CORRELATION and method != "regenerative":
        # The output's memory is about 1 / (1 − r) batches long, and a short run understates it.
        return SHORT, 5 / (1 - min(correlation, 0.995))
    if skew > MOST_SKEW:
        return RARE, 2 * (skew / MOST_SKEW) ** 2
    return (UNSETTLED, 4.0) if unsettled else (None, 1.0)


def drifts(series: Series) -> bool:
    totals, weights = series.merged(6)
    steps = np.diff(totals / np.where(weights > 0, weights, np.nan))
    return bool((steps > 0).all() or (steps < 0).all())
