"""The long-run figure and its interval. The stopping rules look through `judge` and `group_estimates`."""

import math
from dataclasses import dataclass, replace

import numpy as np

from simverdict.experiments.variance_reduction import effective_size
from simverdict.probes.recording import ValueRecording
from simverdict.procedures.estimating.steady_state.observations import CycleGroups, Effect, LongRun, Readings
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.stats import steady
from simverdict.stats.controls import VALUES_A_CONTROL, controlled, variance_ratio
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import mean_interval, skewed_mean
from simverdict.stats.series import Series
from simverdict.stats.steady import SteadyEstimate

BATCHES, BATCHES_OF_CYCLES = 32, 256  # for control variates, and for measuring a gain
LITTLE_CONFIDENCE = 0.999  # with which Little's law must disagree with what was measured
RAN_OUT = "the model ran out of events"  # a `problem`, like those of stats.steady


@dataclass(frozen=True)
class Tail:
    """What the conjugate process showed."""

    groups: Array  # the estimate from each
    effective: float  # how many of the groups the weights are worth
    depth: float


@dataclass(frozen=True)
class Findings:
    estimate: Estimate
    gain: float
    shortfall: float  # how many times as much data the precision would take
    evidence: LongRun | Tail
    unit: str = ""
    warmup: float = 0.0
    length: float = math.nan
    problem: str | None = None
    lengthen: float = 1.0
    interrupted: bool = False


def analyse(question: Question, runs: LongRun | CycleGroups, confidence: float) -> Findings:
    if isinstance(runs, CycleGroups):
        return _of_cycle_groups(question, runs, confidence)
    return _of_long_run(question, runs)


def _shortfall(question: Question, estimate: Estimate) -> float:
    return question.target.shortfall(estimate) if question.target else 0.0


def _of_long_run(question: Question, run: LongRun) -> Findings:
    estimate = replace(run.estimate, problem=RAN_OUT, lengthen=math.inf) if run.ran_out else run.estimate
    warmup = _warmup(run)
    return Findings(
        estimate,
        run.effect.gain,
        _shortfall(question, estimate),
        evidence=run,
        unit=run.unit,
        warmup=warmup,
        length=run.end - warmup,
        problem=estimate.problem,
        lengthen=estimate.lengthen,
        interrupted=run.interrupted,
    )


def _warmup(run: LongRun) -> float:
    times = run.readings.times
    if not run.mser or not len(times):
        return run.start
    cut = round(run.estimate.deleted * (len(times) - 1))
    return float(times[cut])


def judge(
    question: Question, readings: Readings, confidence: float, mser: bool
) -> tuple[SteadyEstimate, Effect | None]:
    """The estimate from a long run so far; and the effect of variance reduction, if it can be measured."""
    if isinstance(readings.recording, ValueRecording) and question.quantile:
        values = readings.recording.values.items
        return steady.judge_quantile(values, question.quantile, question.method, confidence, mser), None
    series = readings.indirect() or readings.direct()
    # Whether the run can be trusted is judged before controls, whose noise would mask correlation.
    estimate = steady.judge(series, question.method, confidence, mser)
    if not question.reduction or estimate.half_width == math.inf:
        return estimate, None
    return _reduced(question, readings, series, estimate, confidence)


def _reduced(
    question: Question, readings: Readings, series: Series, estimate: SteadyEstimate, confidence: float
) -> tuple[SteadyEstimate, Effect]:
    cut = round(estimate.deleted * series.size)
    sums = readings.control_sums()
    batches = _batch_count(question, controls=sums.shape[1])
    plain = _linearised(readings.direct().after(cut), batches)
    values = _linearised(series.after(cut), batches)
    little_fails = 0 not in mean_interval(values - plain, LITTLE_CONFIDENCE)
    if sums.size:
        values = controlled(values, _batch_totals(sums[cut:], batches))
        narrower = skewed_mean(values, confidence)
        estimate = replace(estimate, mean=narrower.mean, low=narrower.low, high=narrower.high)
    return estimate, Effect(variance_ratio(plain.var(), values.var()), little_fails)


def _batch_count(question: Question, controls: int) -> int:
    usual = BATCHES_OF_CYCLES if question.by_cycles else BATCHES
    return max(usual, VALUES_A_CONTROL * controls)


def _linearised(series: Series, batches: int) -> Array:
    return series.mean + series.merged(batches).deviations()


def _batch_totals(columns: Array, batches: int) -> Array:
    return np.column_stack([Series(column, column).merged(batches).totals for column in columns.T])


def _of_cycle_groups(question: Question, groups: CycleGroups, confidence: float) -> Findings:
    values = group_estimates(groups)
    estimate = skewed_mean(values, confidence)
    plain_variance = groups.squared_hits.mean() / math.pow(groups.observations.mean(), 2)
    gain = variance_ratio(plain_variance, 2 * values.var())  # a group costs plain and tilted cycles
    tail = Tail(values, effective_size(groups.hits), groups.depth)
    return Findings(estimate, gain, _shortfall(question, estimate), tail)


def group_estimates(groups: CycleGroups) -> Array:
    """The share above the threshold by each group, linearised as for a ratio estimator."""
    series = Series(groups.hits, groups.observations)
    return series.mean + series.deviations()
