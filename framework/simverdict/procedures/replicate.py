"""Independent replications of one design."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from simverdict.errors import InputError
from simverdict.execution.samples import Samples
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Histogram, Table, interval_cells
from simverdict.procedures import wording
from simverdict.procedures.estimation import check_n, observed, output_interval
from simverdict.procedures.experiment import Experiment
from simverdict.procedures.options import Options
from simverdict.procedures.result import Result, frame
from simverdict.stats.estimate import Estimate

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class Replications(Result):
    """`r[output]` is the mean of an output over the replications."""

    _samples: Samples

    def __getitem__(self, name: str) -> Estimate:
        observed(self._samples[name], name)
        return super().__getitem__(name)

    @property
    def samples(self) -> DataFrame:
        """One row a replication and one column an output; NaN where it had no observation."""
        found = frame({name: self._samples[name] for name in self._samples.outputs})
        return found.set_axis(self._samples.replications.astype(int)).rename_axis("replication")


def replicate(
    design: Design | Model, n: int = 100, *, output: str | None = None, **options: Unpack[Options]
) -> Replications:
    """Estimate the mean of every output from `n` replications. The sentence is about `output`."""
    design, n = as_design(design), check_n(n)
    with Experiment("replicate", design, options, n=n, output=output) as lab:
        (samples,) = lab.run([(lab.job(design), range(n))], [output] if output else [])
    columns = {name: samples[name][~np.isnan(samples[name])] for name in samples.outputs}
    estimates = {name: output_interval(x, lab.confidence) for name, x in columns.items() if len(x) > 1}
    if not columns:
        raise InputError(f"{design!r} has no outputs. Add a sim.tally, resource, level or counter.")
    output = output or next(iter(estimates or columns))
    rows = [
        {"output": name, **interval_cells(estimates.get(name)), "n": len(x), "unit": lab.unit(name)}
        for name, x in columns.items()
    ]
    if estimate := estimates.get(output):
        sentence = (
            f"With {lab.level} confidence, the mean {output} is {wording.amount(estimate, lab.unit(output))}."
        )
        charts = [Histogram(f"{output} in each replication", lab.axis(output), columns[output], estimate)]
    else:
        sentence, charts = f"Nothing can be said of {output}: too few replications observed it.", []
    page = lab.page(
        f"{len(samples):,} replications of {design!r}",
        sentence,
        [Table(f"Means, with {lab.level} intervals", rows)],
        charts,
        wording.missing({"": samples}, samples.outputs) + wording.backlog({"": samples}),
        "Independent replications; Student's t intervals, each of which holds singly.",
    )
    return Replications(page, estimates, samples)
