"""Independent replications of one design."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from simverdict.errors import InputError, positive
from simverdict.execution.jobs import Job
from simverdict.execution.samples import Samples
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Histogram, Table, interval_cells
from simverdict.procedures import wording
from simverdict.procedures.estimation import check_n, observed, output_interval, too_skewed
from simverdict.procedures.experiment import Experiment
from simverdict.procedures.options import MOST_REPLICATIONS, Options
from simverdict.procedures.result import Result, frame
from simverdict.stats import stopping
from simverdict.stats.estimate import Estimate
from simverdict.stats.intervals import skew_adjusted_interval
from simverdict.stats.stopping import Precision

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
    design: Design | Model,
    n: int | None = None,
    *,
    output: str | None = None,
    precision: float | None = None,
    absolute: bool = False,
    seconds: float | None = None,
    **options: Unpack[Options],
) -> Replications:
    """Estimate the mean of every output from `n` replications (100 if left out). The sentence is on `output`.

    With `precision`, replicate until `output` is known to that share of its mean, or to that amount if
    `absolute`; `n` is then the most to run (100,000 if left out). With `seconds`, replications are started
    for that long and all are finished, so that short ones are not favoured.
    """
    design = as_design(design)
    target = None if precision is None else Precision.checked(precision, absolute)
    if target and output is None:
        raise InputError("precision needs an output to apply to; name it with output=.")
    if target and seconds is not None:
        raise InputError("Give precision= or seconds=, not both.")
    allowed = math.inf if seconds is None else positive("seconds", seconds)
    n = check_n((stopping.MOST if target else MOST_REPLICATIONS if seconds else 100) if n is None else n)
    arguments = {"n": n, "output": output, "precision": precision, "absolute": absolute or None}
    with Experiment("replicate", design, options, **arguments) as lab:
        job = lab.job(design)
        if target and output:
            samples = _to_precision(lab, job, output, target, n)
        else:
            (samples,) = lab.run([(job, range(n))], [output] if output else [], allowed)
            if seconds:  # a store may hold later ones, which need not be a fair sample
                samples = samples.unbroken()
                lab.arguments["n"] = len(samples)
    columns = {name: samples[name][~np.isnan(samples[name])] for name in samples.outputs}
    if not columns:
        raise InputError(f"{design} has no outputs. Add a sim.tally, resource, level or counter.")
    interval = skew_adjusted_interval if target else output_interval
    estimates = {name: interval(x, lab.confidence) for name, x in columns.items() if len(x) > 1}
    output = output or next(iter(estimates or columns))
    warnings = wording.missing({"": samples}, samples.outputs) + wording.backlog({"": samples})
    warnings += too_skewed({output: columns[output]})
    if estimate := estimates.get(output):
        sentence = (
            f"With {lab.level} confidence, the mean {output} is {wording.amount(estimate, lab.unit(output))}."
        )
        charts = [Histogram(f"{output} in each replication", lab.axis(output), columns[output], estimate)]
        warnings += _imprecise(estimate, target) if target else []
    else:
        sentence, charts = f"Nothing can be said of {output}: too few replications observed it.", []
    rows = [
        {"output": name, **interval_cells(estimates.get(name)), "n": len(x), "unit": lab.unit(name)}
        for name, x in columns.items()
    ]
    page = lab.page(
        f"{len(samples):,} replications of {design}",
        sentence,
        [Table(f"Means, with {lab.level} intervals", rows)],
        charts,
        warnings,
        f"Independent replications; {'skew-adjusted ' if target else ''}t intervals that hold singly, and "
        "Clopper–Pearson intervals for outputs that were always 0 or 1.",
    )
    return Replications(page, estimates, samples)


def _to_precision(lab: Experiment, job: Job, output: str, target: Precision, most: int) -> Samples:
    samples, x = Samples(), np.empty(0)
    while more := stopping.wanted(x, target, lab.confidence) - len(x):
        scaled = math.ceil(more * max(len(samples), 1) / max(len(x), 1))  # some may lack the output
        if not (replications := range(len(samples), min(len(samples) + scaled, most))):
            break
        samples = Samples.join([samples, *lab.run([(job, replications)], [] if len(samples) else [output])])
        x = samples[output][~np.isnan(samples[output])]
        lab.known = {output: x}.copy
    return samples


def _imprecise(estimate: Estimate, target: Precision) -> list[str]:
    if (shortfall := target.shortfall(estimate)) <= 1:
        return []
    if 0 in estimate and not target.absolute:
        return [f"The mean is too near 0 to be known to {target}. Ask for an amount, with absolute=True."]
    needed = float(f"{estimate.n * shortfall:.2g}")
    return [
        f"The cap on n came before the precision of {target}, which takes about {needed:,.0f} replications."
    ]
