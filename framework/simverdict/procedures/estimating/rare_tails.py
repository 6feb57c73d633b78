"""A tail probability too small to see, by the conjugate process over regenerative cycles."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simverdict.errors import InputError
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.variance_reduction import effective_size
from simverdict.modeling.model import Design
from simverdict.probes.conjugate import CYCLES, Conjugate
from simverdict.randomness.distribution import Distribution
from simverdict.stats import stopping
from simverdict.stats.controls import variance_ratio
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import skewed_mean
from simverdict.stats.series import Series
from simverdict.stats.stopping import Precision

GROUP, PILOT_GROUPS, MOST_GROUPS = 50, 4, 20_000  # cycles are made in groups, each one replication
MOST_DEPTH, ENOUGH = 100, 0.4


class Tail(NamedTuple):
    estimate: Estimate
    gain: float  # for each cycle
    effective: float  # how many of the groups the weights are worth
    groups: Array
    depth: float


def conjugate_tail(
    lab: Experiment,
    design: Design,
    output: str,
    above: float,
    sampling: Mapping[str, Distribution],
    target: Precision,
) -> Tail:
    """Tilted cycles count the observations above the threshold, and plain ones all the observations."""

    def run(depth: float, purpose: str, groups: range) -> Array:
        job = lab.job(design, purpose, Conjugate(output, above, sampling, depth, GROUP))
        return lab.run([(job, groups)])[0].columns[CYCLES]

    # Any depth is unbiased. But too shallow, few cycles get above; too deep, the rest are never sampled.
    depth, hit = 0.0, 0.0
    while hit < ENOUGH:
        if (depth := depth + (0.5 if hit else 2)) > MOST_DEPTH:
            raise InputError(
                f"Sampling from {dict(sampling)} did not drive {output} above {above:g}. Make the system "
                "overloaded; for M/M/1, swap the rates of arrival and of service."
            )
        *_, deep, hits = run(depth, "pilot", range(PILOT_GROUPS)).sum(axis=0)
        hit = hits / max(deep, 5)
    sums, values = np.empty((0, 5)), np.empty(0)
    while (count := min(stopping.wanted(values, target, lab.confidence), MOST_GROUPS)) > len(sums):
        sums = np.vstack([sums, run(depth, "estimation", range(len(sums), count))])
        series = Series(sums[:, 0], sums[:, 1])
        values = series.mean + series.deviations()
    plain = sums[:, 2].mean() / math.pow(sums[:, 1].mean(), 2)  # the variance of one group of plain cycles
    gain = variance_ratio(plain, 2 * values.var())
    return Tail(skewed_mean(values, lab.confidence), gain, effective_size(sums[:, 0]), values, depth)
