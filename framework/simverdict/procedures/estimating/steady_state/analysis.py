"""The long-run figure and its interval. The stopping rules look through `judge` and `group_estimates`."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from simverdict.experiments.estimation import mean_of
from simverdict.experiments.variance_reduction import effective_size
from simverdict.probes.recording import ValueRecording
from simverdict.procedures.estimating.steady_state.observations import CycleGroups, Effect, LongRun, Readings
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.stats import steady
from simverdict.stats.controls import VALUES_A_CONTROL, controlled, variance_ratio
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.heavy_tails import with_tail_allowance
from simverdict.stats.intervals import mean_interval, skewed_mean
from simverdict.stats.series import Series
from simverdict.stats.steady import SteadyEstimate

BATCHES, BATCHES_OF_CYCLES = 32, 256  # for control variates, and for measuring a gain
LITTLE_CONFIDENCE = 0.999  # with which Little's law must disagree with what was measured
RAN_OUT = "the model ran out of events"  # a `problem`, like those of stats.steady
CHANGING = "the run ended before the last change of a Schedule that does not repeat"
LEAST_GROWTH = 10  # in the length of a line, beyond doubling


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
    growing: dict[str, tuple[float, float]] = field(default_factory=dict)  # a line's first and last length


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
        growing=_growing_lines(run),
    )


def _growing_lines(run: LongRun) -> dict[str, tuple[float, float]]:
    """The lines that were longer in each sixth of the run than in the one before, and much so in all."""
    found = {}
    for resource, line in run.readings.lines().items():
        kept = line.after(round(run.estimate.deleted * line.size))
        if kept.size >= 6 and kept.merged(6).weights.all() and steady.drifts(kept):
            first, *_, last = np.divide(*kept.merged(6)).tolist()
            if last > 2 * first + LEAST_GROWTH:
                found[resource] = first, last
    return found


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
    recording, how = readings.recording, (readings.method, confidence, mser, readings.periodic)
    if isinstance(recording, ValueRecording) and question.quantile:
        return steady.judge_quantile(recording.sample.values, recording.edges, question.quantile, *how), None
    series = readings.indirect() or readings.direct()
    # Whether the run can be trusted is judged before controls, whose noise would mask correlation.
    estimate = steady.judge(series, *how)
    if not question.reduction or estimate.half_width == math.inf:
        return estimate, None
    return _reduced(readings, series, estimate, confidence)


def _reduced(
    readings: Readings, series: Series, estimate: SteadyEstimate, confidence: float
) -> tuple[SteadyEstimate, Effect]:
    cut = round(estimate.deleted * series.size)
    sums = readings.control_sums()
    batches = batch_count(readings.method, controls=sums.shape[1])
    plain = _linearised(readings.direct().after(cut), batches)
    values = _linearised(series.after(cut), batches)
    little_fails = 0 not in mean_interval(values - plain, LITTLE_CONFIDENCE)
    if sums.size:
        values = controlled(values, _batch_totals(sums[cut:], batches))
        cycles = readings.method == "regenerative"
        narrower = with_tail_allowance(skewed_mean(values, confidence), series.after(cut), cycles)
        estimate = replace(estimate, mean=narrower.mean, low=narrower.low, high=narrower.high)
    return estimate, Effect(variance_ratio(plain.var(), values.var()), little_fails)


def batch_count(method: str, controls: int) -> int:
    usual = BATCHES_OF_CYCLES if method == "regenerative" else BATCHES
    return max(usual, VALUES_A_CONTROL * controls)


def _linearised(series: Series, batches: int) -> Array:
    return series.mean + series.merged(batches).deviations()


def _batch_totals(columns: Array, batches: int) -> Array:
    return np.column_stack([Series(column, column).merged(batches).totals for column in columns.T])


def _of_cycle_groups(question: Question, groups: CycleGroups, confidence: float) -> Findings:
    values = group_estimates(groups)
    # The interval is the one on which the stopping rule ended.
    doubts = mean_of(values, confidence, question.output, share=False)._doubts
    estimate = replace(skewed_mean(values, confidence), _doubts=doubts)
    plain_variance = groups.squared_hits.mean() / math.pow(groups.observations.mean(), 2)
    gain = variance_ratio(plain_variance, 2 * values.var())  # a group costs plain and tilted cycles
    tail = Tail(values, effective_size(groups.hits), groups.depth)
    return Findings(estimate, gain, _shortfall(question, estimate), tail)


def group_estimates(groups: CycleGroups) -> Array:
    """The share above the threshold by each group, linearised as for a ratio estimator."""
    series = Series(groups.hits, groups.observations)
    return series.mean + series.deviations()
