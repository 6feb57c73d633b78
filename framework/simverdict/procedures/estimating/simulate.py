"""One replication, for debugging."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from simverdict.errors import InputError, one_of, whole
from simverdict.execution.samples import Samples
from simverdict.experiments.caveats import estimates
from simverdict.experiments.estimation import missing
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result, frame
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import aloud
from simverdict.presentation.page import Chart, Intervals, Page, Table
from simverdict.probes.trace import COLUMNS, Entry, traced_run
from simverdict.procedures.estimating.replicate.time_charts import time_charts
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Estimate

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class Simulation(Result):
    """One replication. `outputs` maps each name to its value, or to NaN if it had no observation."""

    outputs: dict[str, float]
    _entries: list[Entry] | None
    _IN_DICT = ("outputs",)

    def __getitem__(self, name: str) -> Any:
        return self.outputs[one_of("output", name, self.outputs)]

    @property
    def trace(self) -> DataFrame:
        """Every draw, measurement and use of a resource: time, process, event, name, value and unit."""
        if self._entries is None:
            raise InputError("This run kept no trace; call simulate with trace=True.")
        return frame(self._entries).reindex(columns=list(COLUMNS)).astype({"unit": "Int64"})


def simulate(
    design: Design | Model, replication: int = 0, trace: bool = False, **options: Unpack[Options]
) -> Simulation:
    """Run the very replication that `replicate` and `compare` run under that number and seed."""
    question = _check(design, replication, trace)
    with Experiment("simulate", question.design, options, **question.arguments) as lab:
        runs = _run(lab, question)
    findings = _analyse(runs)
    return Simulation(_describe(lab, question, findings), {}, findings.outputs, runs.entries)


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
    entries: list[Entry] | None = None


def _run(lab: Experiment, question: Question) -> Runs:
    if question.trace:
        return _traced(lab, question.design, question.replication)
    only = range(question.replication, question.replication + 1)
    job = (
        lab.job(question.design, probe=aloud)
        if question.design.model._run_class
        else lab.job(question.design)
    )
    (sample,) = lab.run([(job, only)])
    return Runs(sample)


def _traced(lab: Experiment, design: Design, replication: int) -> Runs:
    lab.in_one_run()
    run, entries = traced_run(design, Key(lab.seed, replication=replication))
    run.aloud = True
    outcome = run.observe(lab.window)
    sample = Samples.of([replication], [outcome])
    lab.evidence.add(design, "estimation", sample)
    return Runs(sample, entries)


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
        "One replication.",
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
