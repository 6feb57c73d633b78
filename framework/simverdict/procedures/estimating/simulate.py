"""One replication, for debugging."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

from simverdict.errors import InputError, one_of, whole
from simverdict.execution.samples import Samples
from simverdict.experiments.caveats import estimates
from simverdict.experiments.estimation import missing
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result, frame
from simverdict.modeling.logbook import LOGBOOK, Logbook
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import aloud, replication as plain
from simverdict.presentation.page import Chart, Intervals, Page, Table
from simverdict.probes.event_logs import event_log
from simverdict.probes.event_logs.spans import Trace, finished_trace
from simverdict.probes.logs import Logged, keeping_logs, tables
from simverdict.probes.trace import COLUMNS, traced_run
from simverdict.procedures.estimating.replicate.time_charts import time_charts
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Estimate

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class Simulation(Result):
    """One replication. `r[output]` is a plain number.

    Attributes:
        outputs: Each output's value by name, or NaN if it had no observation.
    """

    outputs: dict[str, float]
    _trace: Trace | None
    _logbooks: list[Logbook]
    _IN_DICT = ("outputs",)

    def __getitem__(self, name: str) -> Any:
        return self.outputs[one_of("output", name, self.outputs)]

    @property
    def trace(self) -> DataFrame:
        """Every draw, measurement and use of a resource: time, process, event, name, value and unit."""
        return frame(self._kept_trace().entries).reindex(columns=list(COLUMNS)).astype({"unit": "Int64"})

    def event_log(self, format: str, start: str | date | None = None) -> Any:
        """The trace in the format of another tool.

        Args:
            format: "vidigi" or "pm4py" for a DataFrame, or "perfetto" for data to save as JSON.
            start: The date of time 0, such as "2026-03-02 08:00". It needs the model's `time_unit`. With
                None, any dates count from 1970.
        """
        return event_log(self._kept_trace(), format, start)

    @property
    def logs(self) -> Mapping[str, DataFrame]:
        """By name, the rows that the model gave to `sim.log`, with their replication and time."""
        if not self._logbooks:
            raise InputError("A store keeps outputs and no logs; call simulate without store=.")
        return self._logs

    @cached_property
    def _logs(self) -> Mapping[str, DataFrame]:
        return tables(self._logbooks)

    def _kept_trace(self) -> Trace:
        if self._trace is None:
            raise InputError("This run kept no trace; call simulate with trace=True.")
        return self._trace


@recorded
def simulate(
    design: Design | Model, replication: int = 0, trace: bool = False, **options: Unpack[Options]
) -> Simulation:
    """Run the very replication that `replicate` and `compare` run under that number and seed.

    Args:
        design: A design, or a model, which stands for its defaults.
        replication: Its number, from 0.
        trace: Whether to keep every draw, measurement and use of a resource, for `.trace` and `.event_log`.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = _check(design, replication, trace)
    with Experiment("simulate", question.design, options, **question.arguments) as lab:
        runs = _run(lab, question)
    findings = _analyse(runs)
    page = _describe(lab, question, findings)
    return Simulation(page, {}, findings.outputs, runs.trace, runs.sample.logbooks)


@dataclass(frozen=True)
class Question:
    design: Design
    replication: int
    trace: bool

    @property
    def arguments(self) -> dict[str, Any]:
        return {"replication": self.replication, "trace": self.trace}


def _check(design: Design | Model, replication: int, trace: bool) -> Question:
    return Question(as_design(design), whole("replication", replication, 0), trace)


@dataclass(frozen=True)
class Runs:
    sample: Samples
    trace: Trace | None = None


def _run(lab: Experiment, question: Question) -> Runs:
    if question.trace:
        return _traced(lab, question.design, question.replication)
    only = range(question.replication, question.replication + 1)
    probe = aloud if question.design.model._is_script else plain
    job = lab.job(question.design, probe=probe if lab.settings.store else Logged(probe, required=False))
    (sample,) = lab.run([(job, only)])
    return Runs(sample)


def _traced(lab: Experiment, design: Design, replication: int) -> Runs:
    lab.in_one_run()
    key = Key(lab.seed, replication=replication)
    with keeping_logs(lab.window, key) as logbook:
        run, _ = traced_run(design, key)
        run.aloud = True
        outcome = run.observe(lab.window)
    sample = Samples.of([replication], [outcome.plus(LOGBOOK, logbook)])
    lab.evidence.add(design, "estimation", sample)
    return Runs(sample, finished_trace(run))


@dataclass(frozen=True)
class Findings:
    outputs: dict[str, float]
    sample: Samples


def _analyse(runs: Runs) -> Findings:
    outputs = {name: float(runs.sample[name][0]) for name in runs.sample.outputs}
    return Findings(outputs, runs.sample)


def _describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"Replication {question.replication} of {question.design}",
        "This is one random run: it shows what the model does, and supports no decision. Replicate it.",
        _tables(findings),
        [*_charts(findings), *time_charts(findings.sample)],
        _caveats(findings),
        "There was one replication.",
    )


def _tables(findings: Findings) -> list[Table]:
    units = findings.sample.units
    rows = [{"output": name, "value": x, "unit": units.get(name, "")} for name, x in findings.outputs.items()]
    return [Table("", rows)]


def _charts(findings: Findings) -> list[Chart]:
    points = {name: Estimate(x, x, x, 0.0, 1) for name, x in findings.outputs.items() if not math.isnan(x)}
    return [Intervals("The outputs of this run", "value, each in its own unit", points)] if points else []


def _caveats(findings: Findings) -> list[str]:
    sample = findings.sample
    return estimates.caveats(doubt for name in sample.outputs for doubt in missing(sample[name], name))
