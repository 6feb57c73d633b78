"""The runs that are worth watching: the typical one, and those at both ends."""

import re
from dataclasses import dataclass

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.modeling.model import Design
from simverdict.modeling.run import Window
from simverdict.presentation.page import Row, Table
from simverdict.procedures.estimating.replicate.replaying import replay_of

# Of the outputs of resources and stores. Of a model's own outputs, only its author knows the bad end.
BAD_IF_HIGH = re.compile(r".+\.(wait(_.+)?|queue_length|reneged|still_waiting|blocked|preempted|down|stops)")
BAD_IF_LOW = re.compile(r".+\.served")


@dataclass(frozen=True)
class NotableRuns:
    """Runs with the streams of a variance reduction are not `replayable`."""

    design: Design
    seed: int
    window: Window
    output: str
    replayable: bool

    def table(self, samples: Samples) -> Table:
        values = samples[self.output]
        places = _places(self.output, values)
        rows = [self._row(run, int(samples.replications[i]), values[i]) for run, i in places.items()]
        title = f"Runs to watch, by {self.output}"
        if "highest" in places:
            title += ": the worst is the highest if less is better, and otherwise the lowest"
        if not self.replayable:
            title += ". To replay one, replicate without antithetic, controls and sampling"
        return Table(title, rows)

    def _row(self, run: str, replication: int, value: float) -> Row:
        row: Row = {"run": run, "replication": str(replication), "value": float(value)}
        if self.replayable:
            row["to replay it"] = replay_of(self.design, replication, self.seed, self.window)
        return row


def _places(output: str, values: np.ndarray) -> dict[str, int]:
    """Among the runs that observed the output."""
    observed = np.flatnonzero(~np.isnan(values))
    if not len(observed):
        return {}
    ranked = observed[np.argsort(values[observed], kind="stable")]
    lowest, highest = int(ranked[0]), int(np.nanargmax(values))
    typical = {"typical (median)": int(ranked[(len(ranked) - 1) // 2])}
    if values[lowest] == values[highest]:
        return typical
    if BAD_IF_HIGH.fullmatch(output):
        return typical | {"worst (highest)": highest, "best (lowest)": lowest}
    if BAD_IF_LOW.fullmatch(output):
        return typical | {"worst (lowest)": lowest, "best (highest)": highest}
    return typical | {"highest": highest, "lowest": lowest}
