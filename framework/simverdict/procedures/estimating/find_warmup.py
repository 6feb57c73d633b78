"""Welch's plot, with the cuts that the two warm-up rules choose."""

import math
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from simverdict.errors import InputError
from simverdict.execution.jobs import Job
from simverdict.execution.samples import Samples
from simverdict.experiments import windows
from simverdict.experiments.caveats import Grave
from simverdict.experiments.estimation import check_n
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.experiments.wording import with_unit
from simverdict.modeling import signs
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import Run, Window
from simverdict.presentation.page import Chart, Curve, Curves, Page, Table
from simverdict.probes.rhythm import ROUNDING, Rhythm, ScheduleWatch
from simverdict.probes.slices import SLICED, TimeSlices
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array, figure

HALF_WINDOW = 10
LEAST_PERIODS = 6
OPENING_EVENTS = 20_000  # in which to learn of the model's schedules


@dataclass(repr=False, eq=False)
class Warmup(Result):
    """How much of a run's start to delete.

    Attributes:
        warmup: The longest of the rules' times.
    """

    warmup: float
    _IN_DICT = ("warmup",)


@recorded
def find_warmup(design: Design | Model, output: str, n: int = 20, **options: Unpack[Options]) -> Warmup:
    """Average `output` over `n` runs from time 0, and mark where MSER-5 and Abate–Whitt would cut.

    With Schedules, a cut is whole periods of those that repeat, and comes after the last change of the rest.

    Args:
        design: A design, or a model, which stands for its defaults.
        output: The name of the output that should level off.
        n: How many runs to average.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = _check(design, output, n)
    with Experiment("find_warmup", question.design, options | {"warmup": 0}, **question.arguments) as lab:
        runs = _run(lab, question)
    findings = _analyse(runs)
    return Warmup(_describe(lab, question, findings), {}, findings.warmup)


@dataclass(frozen=True)
class Question:
    design: Design
    output: str
    n: int

    @property
    def arguments(self) -> dict[str, Any]:
        return {"output": self.output, "n": self.n}


def _check(design: Design | Model, output: str, n: int) -> Question:
    return Question(as_design(design), output, check_n(n))


@dataclass(frozen=True)
class Division:
    """A pilot's `length` as `stretches` of whole periods, if there are enough, each of so many `slices`."""

    length: float
    stretches: int = windows.SLICES
    slices: int = 1


def _periods(length: float, rhythm: Rhythm) -> float:
    return math.floor(length / rhythm.period + ROUNDING) if rhythm.period else math.inf


def _divide(length: float, rhythm: Rhythm) -> Division:
    periods = _periods(length, rhythm)
    if not LEAST_PERIODS <= periods < math.inf:
        return Division(length)
    in_a_stretch = math.ceil(periods / windows.SLICES)
    stretches = int(periods // in_a_stretch)
    odd = (windows.SLICES // stretches - 1) | 1  # so that a centred window can be one period long
    return Division(stretches * in_a_stretch * rhythm.period, stretches, odd)


@dataclass(frozen=True)
class Runs:
    slices: Array  # (total, weight), by replication and slice of time
    division: Division
    rhythm: Rhythm
    abate_whitt: float | None


def _run(lab: Experiment, question: Question) -> Runs:
    design, output = question.design, question.output
    lab.needs_length = True
    length = windows.pilot_length(design, lab.window.length)
    with ScheduleWatch(design) as schedules:
        Run(design, Key(lab.seed, "pilot")).advance(length, OPENING_EVENTS)
    rhythm = schedules.rhythm()
    division = _divide(length, rhythm)
    probe = TimeSlices((output,), division.stretches * division.slices)
    job = Job(design, Window(0.0, division.length), lab.seed, "pilot", probe)
    (pilots,) = lab.run([(job, range(question.n))], [output])
    lab.evidence.add(design, "estimation", _standstills(pilots))
    return Runs(pilots.columns[SLICED + output], division, rhythm, _abate_whitt_time(design, lab.seed))


def _standstills(pilots: Samples) -> Samples:
    """A deadlock looks like a steady state. Those left waiting at the end do not bear on a warm-up."""
    kinds = (signs.DEADLOCK, signs.FROZEN)
    return Samples(pilots.replications, {k: x for k, x in pilots.columns.items() if k.startswith(kinds)})


def _abate_whitt_time(design: Design, seed: int) -> float | None:
    try:
        return windows.abate_whitt_time(design, seed)
    except InputError:  # the rule is for queues with a steady state
        return None


@dataclass(frozen=True)
class Findings:
    """`cuts` has the warm-up by each rule. The arrays cover the slices of time that had an observation."""

    cuts: dict[str, float]
    length: float
    unsettled: bool
    rhythm: Rhythm
    slices: int
    times: Array
    means: Array
    moving_average: Array

    @property
    def warmup(self) -> float:
        return max(self.cuts.values())


def _analyse(runs: Runs) -> Findings:
    division, rhythm = runs.division, runs.rhythm
    by_stretch = runs.slices.reshape(len(runs.slices), division.stretches, division.slices, 2).sum(axis=2)
    share = windows.mser_share(by_stretch)
    cuts = {"MSER-5": share * division.length}
    if runs.abate_whitt is not None:
        cuts["Abate–Whitt"] = runs.abate_whitt
    if rhythm.last_change:
        cuts["Last change of a schedule"] = rhythm.last_change
    totals, weights = runs.slices.sum(axis=0).T
    midpoints = (np.arange(len(totals)) + 0.5) * division.length / len(totals)
    observed = weights > 0
    half_window = division.slices // 2 or HALF_WINDOW
    return Findings(
        {rule: rhythm.rounded_up(time) for rule, time in cuts.items()},
        division.length,
        unsettled=share >= windows.NEAR_MIDDLE,
        rhythm=rhythm,
        slices=len(totals),
        times=midpoints[observed],
        means=totals[observed] / weights[observed],
        moving_average=_moving_sum(totals, half_window)[observed]
        / _moving_sum(weights, half_window)[observed],
    )


def _moving_sum(x: Array, half_window: int) -> Array:
    """Over Welch's window, which is centred. It narrows towards the start, and stops short of the end."""
    sums = np.concatenate([[0], np.cumsum(x), np.full(half_window, np.nan)])
    centres = np.arange(len(x))
    reach = np.minimum(half_window, centres)
    return sums[centres + reach + 1] - sums[centres - reach]


def _describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"Warm-up of {question.design}",
        _conclusion(lab, question.output, findings),
        _tables(lab, findings),
        _charts(lab, question, findings),
        _caveats(question, findings),
        f"There were {question.n} pilot runs, in {findings.slices} slices of time. MSER-5 is applied to "
        "their average, and a clear cut is made half as long again.",
    )


def _conclusion(lab: Experiment, output: str, findings: Findings) -> str:
    return (
        f"Delete the first {figure(findings.warmup)} {lab.time_unit or 'time units'}, the longest that a "
        f"rule asks for, and check on the plot that {output} has levelled off by then."
    )


def _tables(lab: Experiment, findings: Findings) -> list[Table]:
    heading = with_unit("warm-up", lab.time_unit)
    return [Table("", [{"rule": rule, heading: time} for rule, time in findings.cuts.items()])]


def _charts(lab: Experiment, question: Question, findings: Findings) -> list[Chart]:
    curves = [
        Curve(f"mean of {question.n} runs", findings.times, findings.means, style="faint"),
        Curve("moving average", findings.times, findings.moving_average),
    ]
    time_axis = with_unit("time", lab.time_unit)
    return [Curves("Welch's plot", time_axis, lab.axis(question.output), curves, findings.cuts)]


def _caveats(question: Question, findings: Findings) -> list[str]:
    rhythm, length = findings.rhythm, findings.length
    if _periods(length, rhythm) < LEAST_PERIODS:
        return [Grave(_too_few_periods(rhythm.period, length))]
    if rhythm.last_change > windows.NEAR_MIDDLE * length:
        return [Grave(_still_changing(rhythm.last_change, length))]
    return [Grave(windows.unsettled(question.design, length))] if findings.unsettled else []


def _too_few_periods(period: float, length: float) -> str:
    return (
        f"The schedules repeat every {figure(period)}, and runs of length {figure(length)} hold too few "
        f"periods to tell a warm-up from their pattern. Give a length of {2 * LEAST_PERIODS * period:,.12g} "
        "or more."
    )


def _still_changing(time: float, length: float) -> str:
    return (
        f"A Schedule that does not repeat still changes at time {figure(time)}, so runs of length "
        f"{figure(length)} show too little of what follows. Give a length of {4 * time:,.12g} or more, or "
        "give the Schedule a repeat."
    )
