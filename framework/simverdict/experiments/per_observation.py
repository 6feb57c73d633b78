"""Estimates over all observations of all replications, with intervals whose unit is the replication."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simverdict.errors import InputError, one_of
from simverdict.execution.samples import Samples
from simverdict.experiments import estimation
from simverdict.experiments.variance_reduction import Reduction
from simverdict.modeling.model import Design
from simverdict.probes.observations import OBSERVATIONS, QUANTILE, Observed, knot_name, tally_of
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import mean_interval
from simverdict.stats.pooling import KNOTS, Mixture, pseudo_values

REPLICATION, OBSERVATION = "replication", "observation"
PROBE = Observed()
METHOD = (
    "Per observation, means and shares are ratio estimates with the jackknife's error, and quantiles are "
    "those of all observations together, with Woodruff's interval; the replication is the independent unit."
)


def check(per: str, designs: Iterable[Design], reduction: Reduction) -> bool:
    """Whether the estimates are to be per observation."""
    if one_of("per", per, (REPLICATION, OBSERVATION)) == REPLICATION:
        return False
    for design in designs:
        if design.model.black_box:
            raise InputError(
                f"{design.model.name} is a black box, which gives no single observations. "
                'Leave out per="observation", or rewrite it with @sv.model.'
            )
    if reduction:
        raise InputError(
            'per="observation" cannot be combined with antithetic, controls, sampling or little, which '
            "adjust each replication's own mean. Leave out one or the other."
        )
    return True


@dataclass(frozen=True)
class PooledMean:
    """A mean or a share, from each replication's own and its number of observations."""

    means: Array
    counts: Array

    @cached_property
    def values(self) -> Array:
        """One a replication. Their mean is the estimate, and they vary as independent values would."""
        return pseudo_values(self.means, self.counts)

    def estimate(self, confidence: float, name: str, *, asked: bool = True) -> Estimate:
        means, counts = self.means[self.counts > 0], self.counts[self.counts > 0]
        return estimation.ratio_of(pseudo_values(means, counts), means, confidence, name, asked=asked)


@dataclass(frozen=True)
class PooledQuantile:
    """Its error is that of the share above it, read off the observations' distribution (Woodruff 1952)."""

    mixture: Mixture
    q: float

    @property
    def counts(self) -> Array:
        return self.mixture.counts

    @cached_property
    def _point(self) -> float:
        return self.mixture.quantile(self.q)

    @cached_property
    def _above(self) -> PooledMean:
        return PooledMean(1 - self.mixture.at_most(self._point) / np.maximum(self.counts, 1), self.counts)

    @cached_property
    def values(self) -> Array:
        """As those of a mean: the share's, times the slope of the distribution across the interval."""
        shares = self._above.values
        margin = mean_interval(shares).half_width
        if not margin:
            return np.full(len(shares), self._point)
        span = self.mixture.quantile(self.q + margin) - self.mixture.quantile(self.q - margin)
        return self._point + (shares - shares.mean()) * span / (2 * margin)

    def estimate(self, confidence: float, name: str, *, asked: bool = True) -> Estimate:
        share = self._above.estimate(confidence, name, asked=asked)
        low = self.mixture.quantile(self.q - (share.mean - share.low))
        high = self.mixture.quantile(self.q + (share.high - share.mean))
        return replace(share, mean=self._point, low=low, high=high)


Pooled = PooledMean | PooledQuantile


def is_pooled(samples: Samples, output: str) -> bool:
    """Whether these runs, which `PROBE` made, show the output to be over observations."""
    return OBSERVATIONS + output in samples.columns or is_quantile(samples, output)


def is_quantile(samples: Samples, output: str) -> bool:
    return QUANTILE + output in samples.columns


def pooled(samples: Samples, output: str) -> Pooled | None:
    """None if the output is not over observations, or fewer than two replications had any."""
    tally = tally_of(output) if is_quantile(samples, output) else output
    counts = np.nan_to_num(samples.column(OBSERVATIONS + tally))
    if np.count_nonzero(counts) < 2:
        return None
    if tally == output:
        return PooledMean(samples.column(output), counts)
    knots = np.column_stack([samples.column(knot_name(tally, place)) for place in range(KNOTS)])
    q = float(np.nanmax(samples.column(QUANTILE + output)))
    return PooledQuantile(Mixture(knots, counts), q)


def paired_difference(a: Pooled, b: Pooled, confidence: float, name: str, *, asked: bool = True) -> Estimate:
    """a − b, from the same replications on common random numbers."""
    return estimation.paired_difference(a.values, b.values, confidence, name, asked=asked)


def independent_difference(
    a: Pooled, b: Pooled, confidence: float, name: str, *, pooled: bool = False
) -> Estimate:
    """a − b, from replications with random numbers of their own."""
    return estimation.independent_difference(a.values, b.values, confidence, name, pooled=pooled)
