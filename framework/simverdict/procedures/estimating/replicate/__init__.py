"""Independent replications of one design."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from simverdict.errors import InputError
from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import observed
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result, frame
from simverdict.experiments.variance_reduction import Controls, Reduction
from simverdict.modeling.model import Design, Model
from simverdict.modeling.run import replication
from simverdict.presentation import files, html
from simverdict.probes.logs import tables
from simverdict.procedures.estimating.replicate.analysis import analyse
from simverdict.procedures.estimating.replicate.description import describe
from simverdict.procedures.estimating.replicate.notable_runs import NotableRuns
from simverdict.procedures.estimating.replicate.question import check, check_logs
from simverdict.procedures.estimating.replicate.runs import run
from simverdict.stats.estimate import Estimate

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class Replications(Result):
    """`r[output]` is the mean of an output over the replications, or its value over all observations.

    Attributes:
        variance_reduction: The gain that was measured for the output of the conclusion: how many times more
            replications plain runs would need.
    """

    variance_reduction: float
    _samples: Samples
    _reduction: Reduction
    _notable: NotableRuns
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
            weights = self._reduction.weights(self._samples)
            found.insert(len(found.columns), "weight", weights, allow_duplicates=True)
        return found.set_axis(self._samples.replications.astype(int)).rename_axis("replication")

    @property
    def logs(self) -> Mapping[str, DataFrame]:
        """By name, the rows that the model gave to `sim.log`, with their replication and time."""
        if not self._samples.logbooks:
            raise InputError("These runs kept no logs; call replicate with logs=True.")
        return self._logs

    @cached_property
    def _logs(self) -> Mapping[str, DataFrame]:
        return tables(self._samples.logbooks)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write a self-contained HTML report, which also names the typical and the worst run.

        Args:
            path: The file to write.
        """
        page = replace(self._page, tables=[self._notable.table(self._samples), *self._page.tables])
        return files.write(path, html.report_html(page))


@recorded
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
    logs: bool = False,
    per: str = "replication",
    **options: Unpack[Options],
) -> Replications:
    """Estimate the mean of every output from independent replications.

    `antithetic`, `controls`, `sampling` and `little` reduce variance: they aim at a narrower interval from as
    many runs.

    Args:
        design: A design, or a model, which stands for its defaults.
        n: How many replications to run; None means 100. With `precision` or `seconds` it is the most to run,
            and with `precision` None means 100,000.
        output: The output that the conclusion and `precision` are about. With None, one is chosen for the
            conclusion.
        precision: Replicate until `output` is known to this share of its mean, such as 0.05. None sets no
            such aim.
        absolute: Whether `precision` is an amount in the output's unit, in place of a share.
        seconds: Start replications for this long, and finish them all, so that short ones are not favoured.
            None sets no deadline.
        antithetic: Whether to run mirrored pairs, in which one run draws high where the other draws low.
        controls: The names of streams whose known means are to correct the estimate, or True for all streams.
        sampling: By stream, a distribution to draw from instead, to make a rare event common. The runs are
            weighted to make up for it. None changes no stream.
        little: By resource, its known rate of arrivals or the stream of their gaps, for Little's law. None
            does not use the law.
        logs: Whether the result keeps the rows that the model gives to `sim.log`.
        per: With "replication", the means, shares and quantiles of tallies and waits are the mean of each
            replication's own. With "observation", they are those of all observations of all replications.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = check(
        design, n, output, precision, absolute, seconds, antithetic, controls, sampling, little, logs, per
    )
    if logs:
        check_logs(question.design, options.get("store"))
    with Experiment("replicate", question.design, options, **question.arguments) as lab:
        samples = run(lab, question)
    findings = analyse(question, samples, lab.confidence)
    page = describe(lab, question, findings)
    replayable = question.reduction.probe is replication
    notable = NotableRuns(question.design, lab.seed, lab.window, findings.output, replayable)
    return Replications(page, findings.estimates, findings.gain, samples, question.reduction, notable)
