"""Judging one long run: what to delete, the interval, and whether it can be trusted."""

import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simverdict.stats.batches import adjusted_batch_means, area, independent_cycles, lag_one, whole_periods
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.heavy_tails import is_lopsided, with_tail_allowance
from simverdict.stats.intervals import skew_of_mean
from simverdict.stats.series import Series
from simverdict.stats.warmup import mser_statistic

METHODS = {"batch-means": adjusted_batch_means, "area": area, "regenerative": independent_cycles}
PROBE_BATCHES = 256
MOST_CORRELATION = 0.35  # between probe batches; the real ones are eight times as long or more
MOST_SKEW = 0.5
CLEAR_TRANSIENT = 0.7  # a cut that leaves less than this share of the MSER statistic
CLEAR_AMONG_FEW = 0.5  # the same among few periods, where chance does more
LEAST_PERIODS = 20

SHORT = "the run is short for how strongly the output depends on its past"
RARE = "a few rare episodes dominate the run"
DRIFTING = "the output keeps drifting one way"
UNSETTLED = "the start of the run still shows"
CONSTANT = "the output never varied"
EMPTY = "the run is too short to judge"
FEW_PERIODS = "the run holds too few whole periods of its schedules"


@dataclass(frozen=True)
class SteadyEstimate(Estimate):
    """An `Estimate` from one long run.

    Attributes:
        deleted: The share of the run, at its start, that was left out.
        problem: None if the interval can be trusted. Otherwise it says why not.
        lengthen: If there is a problem, a run about so many times as long should do.
    """

    deleted: float = 0.0
    problem: str | None = None
    lengthen: float = 1.0
    _lopsided: bool = field(default=False, kw_only=True, repr=False, compare=False)


def judge(
    series: Series, method: str, confidence: float, delete: bool = True, periodic: bool = False
) -> SteadyEstimate:
    """The long-run mean. Without `delete`, the caller has removed the warm-up, and that is only checked.

    If `periodic`, each slice is whole periods of a pattern in time.
    """
    least = 4 if periodic else 8
    if np.count_nonzero(series.weights) < least or not series.after(series.size // 2).weights.any():
        mean = series.mean if series.weights.any() else math.nan
        why = FEW_PERIODS if periodic and series.size < LEAST_PERIODS else EMPTY
        return SteadyEstimate(mean, -math.inf, math.inf, confidence, 0, 0.0, why, 100.0)
    transient = 0 if method == "regenerative" else _transient(series, periodic)
    cut = max(transient, series.size // 50, int(periodic)) if delete and method != "regenerative" else 0
    kept = series.after(cut)
    unsettled = transient > cut or transient > 0.45 * series.size
    problem, lengthen = _problem(kept, method, unsettled, periodic)
    if problem and series.size >= 8 and drifts(series):
        problem, lengthen = DRIFTING, max(lengthen, 10.0)
    estimate = with_tail_allowance(
        _interval(kept, method, confidence, periodic), kept, method == "regenerative"
    )
    judged = SteadyEstimate(**asdict(estimate), deleted=cut / series.size, problem=problem, lengthen=lengthen)
    return replace(judged, _lopsided=is_lopsided(kept, method == "regenerative"))


def judge_quantile(
    x: Array,
    edges: NDArray[np.int_],
    p: float,
    method: str,
    confidence: float,
    delete: bool = True,
    periodic: bool = False,
) -> SteadyEstimate:
    """A long-run quantile, by Woodruff's inversion of the interval for the share of values above it.

    The slices of the run lie between these `edges` in x.
    """

    def sliced(values: NDArray[Any], edges: NDArray[np.int_]) -> Series:
        sums = np.concatenate([[0.0], np.cumsum(values)])
        return Series.between(np.column_stack([sums[edges], edges]))

    whole = judge(sliced(x, edges), method, confidence, delete, periodic)
    edges = edges[round(whole.deleted * (len(edges) - 1)) :]
    kept = x[edges[0] : edges[-1]]
    value = float(np.quantile(kept, p)) if len(kept) else math.nan
    if whole.half_width == math.inf:
        return replace(whole, mean=value)
    above = sliced(kept > value if (kept > value).any() else kept >= value, edges - edges[0])
    share = _interval(above, method, confidence, periodic)
    margin = max(share.high - share.mean, share.mean - share.low)
    low, high = np.quantile(kept, np.clip([p - margin, p + margin], 0, 1)).tolist()
    found = replace(whole, mean=value, low=low, high=high, _lopsided=False)
    if whole.problem:
        return found
    if margin > min(p, 1 - p) / 2:
        return replace(found, problem=RARE, lengthen=4.0)
    problem, lengthen = _problem(above, method, False, periodic)
    return replace(found, problem=problem, lengthen=lengthen)


def are_few_periods(series: Series, periodic: bool) -> bool:
    """Whether there are too few for the methods, which need many slices to a batch."""
    return periodic and series.size < PROBE_BATCHES


def _interval(series: Series, method: str, confidence: float, periodic: bool) -> Estimate:
    return (whole_periods if are_few_periods(series, periodic) else METHODS[method])(series, confidence)


def _transient(series: Series, periodic: bool) -> int:
    """MSER's cut and half as much again, if it is clear.

    A queue has excursions also in steady state. Cutting off every early one would bias the mean
    downwards, so an unclear cut is ignored. So is one of which the first half gains nothing, since that is
    an excursion after a calm start.
    """
    statistic = mser_statistic(series)
    cut = int(np.argmin(statistic))
    clear = CLEAR_AMONG_FEW if are_few_periods(series, periodic) else CLEAR_TRANSIENT
    is_transient = statistic[cut] < clear * statistic[0] and statistic[(cut + 1) // 2] < statistic[0]
    return min(cut * 3 // 2, series.size // 2) if is_transient else 0


def _problem(series: Series, method: str, unsettled: bool, periodic: bool) -> tuple[str | None, float]:
    if periodic and series.size < LEAST_PERIODS:
        return FEW_PERIODS, 1.5 * LEAST_PERIODS / series.size
    deviations = series.merged(PROBE_BATCHES).deviations()
    if not deviations.any():
        return CONSTANT, 10.0
    count = int(np.count_nonzero(series.weights))
    least = max(LEAST_PERIODS, series.size // 2) if are_few_periods(series, periodic) else PROBE_BATCHES
    if count < least:
        return EMPTY, 2 * PROBE_BATCHES / count
    correlation, skew = lag_one(deviations), abs(skew_of_mean(deviations))
    if correlation > MOST_CORRELATION and method != "regenerative":
        # The output's memory is about 1 / (1 − r) batches long, and a short run understates it.
        return SHORT, 5 / (1 - min(correlation, 0.995)) * PROBE_BATCHES / len(deviations)
    if skew > MOST_SKEW:
        return RARE, 2 * (skew / MOST_SKEW) ** 2
    return (UNSETTLED, 4.0) if unsettled else (None, 1.0)


def drifts(series: Series) -> bool:
    totals, weights = series.merged(6)
    steps = np.diff(totals / np.where(weights > 0, weights, np.nan))
    return bool((steps > 0).all() or (steps < 0).all())
