"""Welch's plot, with the cuts that the two warm-up rules choose."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from simverdict.errors import InputError
from simverdict.experiments import windows
from simverdict.experiments.caveats import Grave
from simverdict.experiments.estimation import check_n
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.experiments.wording import with_unit
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Chart, Curve, Curves, Page, Table
from simverdict.stats.estimate import Array, figure

HALF_WINDOW = 10


@dataclass(repr=False, eq=False)
class Warmup(Result):
    """`warmup` is the longer of the two rules' times."""

    warmup: float
    _IN_DICT = ("warmup",)


def find_warmup(design: Design | Model, output: str, n: int = 20, **options: Unpack[Options]) -> Warmup:
    """Average `output` over `n` runs from time 0, and mark where MSER-5 and Abate–Whitt would cut."""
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
class Runs:
    slices: Array  # (total, weight), by replication and slice of time
    length: float
    abate_whitt: float | None


def _run(lab: Experiment, question: Question) -> Runs:
    design, output = question.design, question.output
    length = windows.pilot_length(design, lab.window.length)
    job = windows.pilot_job(design, length, lab.seed, [output])
    (pilots,) = lab.run([(job, range(question.n))], [output])
    return Runs(pilots[output], length, _abate_whitt_time(design, lab.seed))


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
    times: Array
    means: Array
    moving_average: Array

    @property
    def warmup(self) -> float:
        return max(self.cuts.values())


def _analyse(runs: Runs) -> Findings:
    share = windows.mser_share(runs.slices)
    cuts = {"MSER-5": share * runs.length}
    if runs.abate_whitt is not None:
        cuts["Abate–Whitt"] = runs.abate_whitt
    totals, weights = runs.slices.sum(axis=0).T
    midpoints = (np.arange(windows.SLICES) + 0.5) * runs.length / windows.SLICES
    observed = weights > 0
    return Findings(
        cuts,
        runs.length,
        unsettled=share >= windows.NEAR_MIDDLE,
        times=midpoints[observed],
        means=totals[observed] / weights[observed],
        moving_average=_moving_sum(totals)[observed] / _moving_sum(weights)[observed],
    )


def _moving_sum(x: Array) -> Array:
    """Over Welch's window, which is centred, and so narrows towards the ends."""
    sums = np.concatenate([[0], np.cumsum(x)])
    centres = np.arange(len(x))
    to_nearer_end = np.minimum(centres, centres[::-1])
    reach = np.minimum(HALF_WINDOW, to_nearer_end)
    return sums[centres + reach + 1] - sums[centres - reach]


def _describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"Warm-up of {question.design}",
        _conclusion(lab, question.output, findings),
        _tables(lab, findings),
        _charts(lab, question, findings),
        _caveats(question, findings),
        f"{question.n} pilot runs in {windows.SLICES} slices of time. MSER-5 is applied to their average.",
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
    return [Grave(windows.unsettled(question.design, findings.length))] if findings.unsettled else []
