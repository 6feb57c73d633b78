"""One replication, for debugging."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from simverdict.errors import InputError, one_of, whole
from simverdict.execution.jobs import GlobalGenerators
from simverdict.execution.samples import Samples
from simverdict.experiments import caveats
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result, frame
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Intervals, Table
from simverdict.probes.trace import Entry, traced_run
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
        """Every draw, measurement and use of a resource: time, process, event, name and value."""
        if self._entries is None:
            raise InputError("This run kept no trace; call simulate with trace=True.")
        return frame(self._entries).reindex(columns=list(Entry._fields))


def simulate(
    design: Design | Model, replication: int = 0, trace: bool = False, **options: Unpack[Options]
) -> Simulation:
    """Run the very replication that `replicate` and `compare` run under that number and seed."""
    design, replication = as_design(design), whole("replication", replication, 0)
    with Experiment("simulate", design, options, replication=replication, trace=trace) as lab:
        entries, warnings = None, []
        if trace:
            watch = GlobalGenerators()
            lab.in_one_run()
            run, entries = traced_run(design, Key(lab.seed, replication=replication))
            sample = Samples.of([replication], [run.observe(lab.window)])
            warnings = watch.warnings(design)
        else:
            (sample,) = lab.run([(lab.job(design), range(replication, replication + 1))])
    outputs = {name: float(sample[name][0]) for name in sample.outputs}
    rows = [{"output": name, "value": x, "unit": sample.units.get(name, "")} for name, x in outputs.items()]
    points = {name: Estimate(x, x, x, 0.0, 1) for name, x in outputs.items() if not math.isnan(x)}
    page = lab.page(
        f"Replication {replication} of {design}",
        "This is one random run: it shows what the model does, and supports no decision. Replicate it.",
        [Table("", rows)],
        [Intervals("The outputs of this run", "value, each in its own unit", points)] if points else [],
        warnings + caveats.missing({"": sample}, sample.outputs) + caveats.backlog({"": sample}),
        "One replication.",
    )
    return Simulation(page, {}, outputs, entries)
