"""Independent replications of one design."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from simverdict.errors import InputError, positive
from simverdict.execution.jobs import Job
from simverdict.execution.samples import Samples
from simverdict.experiments import caveats, wording
from simverdict.experiments.estimation import check_n, observed, output_interval
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import MOST_REPLICATIONS, Options
from simverdict.experiments.result import Result, frame
from simverdict.experiments.variance_reduction import Controls, Reduced, Reduction, effective_size
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Histogram, Table, interval_cells
from simverdict.stats import stopping
from simverdict.stats.estimate import Estimate
from simverdict.stats.intervals import skew_adjusted_interval
from simverdict.stats.stopping import Precision

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class Replications(Result):
    """`r[output]` is the mean of an output over the replications.

    `variance_reduction` is the gain that was measured for the output of the sentence.
    """

    variance_reduction: float
    _samples: Samples
    _reduction: Reduction
    _IN_DICT = ("variance_reduction",)

    def __getitem__(self, name: str) -> Estimate:
        observed(self._samples[name], name)
        return super().__getitem__(name)

    @property
    def samples(self) -> DataFrame:
        """One row a replication and one column an output; NaN where it had no observation.

        They are unadjusted. Under importance sampling, a column "weight" has the likelihood ratios.
        """
        found = frame({name: self._samples[name] for name in self._samples.outputs})
        if self._reduction.sampling:
            found.insert(
                len(found.columns), "weight", self._reduction.weights(self._samples), allow_duplicates=True
            )
        return found.set_axis(self._samples.replications.astype(int)).rename_axis("replication")


def replicate(
    design: Design | Model,
    n: int | None = None,
    *,
    output: str | None = None,
    precision: float | None = None,
    absolute: bool = False,
    seconds: float | None = None,
    antithetic: bool = False,
    controls: Controls = False,
    sampling: Mapping[str, Any] | None = None,
    little: Mapping[str, float | str] | None = None,
    **options: Unpack[Options],
) -> Replications:
    """Estimate the mean of every output from `n` replications (100 if left out). The sentence is on `output`.

    With `precision`, replicate until `output` is known to that share of its mean, or to that amount if
    `absolute`; `n` is then the most to run (100,000 if left out). With `seconds`, replications are started
    for that long and all are finished, so that short ones are not favoured.

    To reduce variance: `antithetic` runs mirrored pairs; `controls` is True, or the streams whose known means
    are to correct the estimate; `sampling` maps streams to distributions to draw from instead; `little` maps
    a resource to its known rate of arrivals, or to the stream of their gaps.
    """
    design = as_design(design)
    reduction = Reduction.checked(design, antithetic, controls, sampling, little)
    target = None if precision is None else Precision.checked(precision, absolute)
    if target and output is None:
        raise InputError("precision needs an output to apply to; name it with output=.")
    if target and seconds is not None:
        raise InputError("Give precision= or seconds=, not both.")
    allowed = math.inf if seconds is None else positive("seconds", seconds)
    reduction.check_n(
        n := check_n((stopping.MOST if target else MOST_REPLICATIONS if seconds else 100) if n is None else n)
    )
    arguments = {"n": n, "output": output, "precision": precision, "absolute": absolute or None}
    with Experiment("replicate", design, options, **arguments, **reduction.arguments) as lab:
        job = lab.job(design, probe=reduction.probe)
        if target and output:
            samples = _to_precision(lab, job, output, reduction, target, n)
        else:
            (samples,) = lab.run([(job, range(n))], [output] if output else [], allowed)
        if seconds:  # a store may hold later ones, which need not be a fair sample
            samples = samples.unbroken()
            lab.arguments["n"] = len(samples)
    if not samples.outputs:
        raise InputError(f"{design} has no outputs. Add a sim.tally, resource, level or counter.")
    return _result(lab, samples, output, reduction, target)


def _values(samples: Samples, name: str, output: str | None, reduction: Reduction) -> Reduced:
    """Little's law gives a queue's length; a wait only if asked about, since that way round seldom gains."""
    indirect = name == output or name.endswith(".queue_length")
    return reduction.reduce(
        samples, reduction.column(samples, name) if indirect else samples[name], samples[name]
    )


def _result(
    lab: Experiment, samples: Samples, output: str | None, reduction: Reduction, target: Precision | None
) -> Replications:
    reduced = {name: _values(samples, name, output, reduction) for name in samples.outputs}
    interval = skew_adjusted_interval if target or reduction else output_interval
    estimates = {name: interval(x, lab.confidence) for name, (x, _) in reduced.items() if len(x) > 1}
    output = (
        output
        or next((f"{name}.queue_length" for name in reduction.little), None)
        or next(iter(estimates or reduced))
    )
    values, gain = reduced[output]
    warnings = caveats.missing({"": samples}, samples.outputs) + reduction.doubts(samples, output)
    warnings += caveats.too_skewed({output: values}, 0.7 if reduction else 0.45)
    warnings += caveats.never_varied({output: samples[output][~np.isnan(samples[output])]})
    warnings += [] if reduction.sampling else caveats.backlog({"": samples})
    if estimate := estimates.get(output):
        value = wording.amount(estimate, lab.unit(output))
        sentence = f"With {lab.level} confidence, the mean {output} is {value}.{reduction.sentence(gain)}"
        title = f"{output} in each replication{', adjusted' if reduction else ''}"
        charts = [Histogram(title, lab.axis(output), values, estimate)]
        warnings += _imprecise(estimate, target) if target else []
    else:
        sentence, charts = f"Nothing can be said of {output}: too few replications observed it.", []
    rows = []
    for name, (x, its_gain) in reduced.items():
        row = {"output": name, **interval_cells(estimates.get(name)), "n": len(x), "unit": lab.unit(name)}
        row |= {"gain": its_gain} if reduction else {}
        rows.append(row | ({"effective n": effective_size(x)} if reduction.sampling else {}))
    page = lab.page(
        f"{len(samples):,} replications of {next(iter(lab.designs))}",
        sentence,
        [Table(f"Means, with {lab.level} intervals", rows)],
        charts,
        warnings,
        f"Independent {'antithetic pairs' if reduction.antithetic else 'replications'}; "
        f"{'skew-adjusted ' if target or reduction else ''}t intervals that hold singly, and "
        "Clopper–Pearson intervals for outputs that were always 0 or 1.",
    )
    return Replications(page, estimates, gain, samples, reduction)


def _to_precision(
    lab: Experiment, job: Job, output: str, reduction: Reduction, target: Precision, most: int
) -> Samples:
    samples, x, runs = Samples(), np.empty(0), 1 + reduction.antithetic
    while more := stopping.wanted(x, target, lab.confidence) - len(x):
        scaled = runs * math.ceil(
            more * max(len(samples) / runs, 1) / max(len(x), 1)
        )  # some may lack the output
        if not (replications := range(len(samples), min(len(samples) + scaled, most))):
            break
        samples = Samples.join([samples, *lab.run([(job, replications)], [] if len(samples) else [output])])
        x = _values(samples, output, output, reduction).values
        lab.known = {output: x}.copy
    return samples


def _imprecise(estimate: Estimate, target: Precision) -> list[str]:
    if (shortfall := target.shortfall(estimate)) <= 1:
        return []
    if 0 in estimate and not target.absolute:
        return [f"The mean is too near 0 to be known to {target}. Ask for an amount, with absolute=True."]
    needed = wording.roughly(estimate.n * shortfall)
    return [
        f"The cap on n came before the precision of {target}, which takes about {needed:,.0f} replications."
    ]
