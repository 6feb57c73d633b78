"""The long-run mean of an output, from one long run."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from simverdict.errors import InputError, one_of
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import Run
from simverdict.presentation.page import Curve, Curves, Table, interval_cells
from simverdict.procedures import wording
from simverdict.procedures.experiment import Experiment
from simverdict.procedures.options import Options
from simverdict.procedures.result import Result
from simverdict.procedures.windows import abate_whitt_time
from simverdict.randomness.streams import Key
from simverdict.stats.intervals import mean_interval

BATCHES = 20


@dataclass(repr=False, eq=False)
class SteadyState(Result):
    """`r[output]` is the long-run mean; `warmup` is the time deleted."""

    warmup: float


def steady_state(design: Design | Model, output: str, **options: Unpack[Options]) -> SteadyState:
    """Estimate the long-run mean of `output` by batch means."""
    design = as_design(design)
    lab = Experiment("steady_state", design, options, output=output)
    warmup, length = lab.window
    if length is None:
        raise InputError("A steady-state run needs a length.")
    run = Run(design, Key(lab.seed))
    if run.sim._loads:
        abate_whitt_time(design, lab.seed)
    gauge = run.gauges()[one_of("output", output, run.gauges())]
    ends, readings = np.linspace(warmup, warmup + length, BATCHES + 1), []
    for end in ends:
        run.advance(end)
        readings.append(gauge.read())
    totals, weights = np.diff(readings, axis=0).T
    estimate = mean_interval(totals / weights, lab.confidence)
    page = lab.page(
        f"Steady state of {design!r}",
        f"With {lab.level} confidence, the long-run mean {output} is {wording.amount(estimate, gauge.unit)}.",
        [Table("", [{"output": output, **interval_cells(estimate)}])],
        [Curves("Batch means", "time", output, [Curve("", ends[1:], totals / weights)])],
        [],
        f"{BATCHES} batch means.",
    )
    return SteadyState(page, {output: estimate}, warmup)
