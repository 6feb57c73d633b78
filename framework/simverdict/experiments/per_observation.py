"""Estimates over all observations of all replications, with intervals whose unit is the replication."""

import math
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
from simverdict.stats.estimate import Array, Doubt, Estimate, Trouble
from simverdict.stats.intervals import mean_interval, t_quantile
from simverdict.stats.pooling import KNOTS, Mixture, angle_between, combined, pseudo_values

REPLICATION, OBSERVATION = "replication", "observation"
PROBE = Observed()
# The most by which a skewed side is stretched. A mean has no bound, and feels the unseen busiest days most.
MEAN_STRETCH, GAP_STRETCH, QUANTILE_STRETCH = 2.0, 1.5, 1.25
PLACES = 9  # ranks near a quantile, at which two designs on common random numbers are compared
LEAST_BEYOND = 5  # observations on either side of a quantile, for its interval to be trusted
METHOD = (
    "Per observation, means and shares are ratio estimates with the jackknife's error, and quantiles are "
    "those of all observations together, with Woodruff's interval; the replication is the independent unit. "
    "A difference of quantiles has an interval that is made from those of the two."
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

    own: Array
    counts: Array
    is_share: bool = False

    @cached_property
    def values(self) -> Array:
        """One a replication. Their mean is the estimate, and they vary as independent values would."""
        return pseudo_values(self.own, self.counts)

    def estimate(self, confidence: float, name: str, *, asked: bool = True) -> Estimate:
        means, counts = self.own[self.counts > 0], self.counts[self.counts > 0]
        values, stretch = pseudo_values(means, counts), 1.0 if self.is_share else MEAN_STRETCH
        found = estimation.ratio_of(values, means, confidence, name, stretch=stretch, asked=asked)
        if self.is_share:
            return replace(found, low=max(found.low, 0.0), high=min(found.high, 1.0))
        return estimation.not_below_zero(found, means, name)


@dataclass(frozen=True)
class PooledQuantile:
    """Its error is that of the share above it, read off the observations' distribution (Woodruff 1952).

    That cannot reach beyond the greatest value seen, so it is lengthened to what the pseudo-values give.
    """

    own: Array
    mixture: Mixture
    q: float

    @property
    def counts(self) -> Array:
        return self.mixture.counts

    @cached_property
    def _point(self) -> float:
        return self.mixture.quantile(self.q)

    @cached_property
    def _above(self) -> Array:
        """The pseudo-values of the share above it."""
        return pseudo_values(1 - self.mixture.at_most(self._point) / np.maximum(self.counts, 1), self.counts)

    @cached_property
    def values(self) -> Array:
        """As those of a mean: the share's, times the slope of the distribution across the interval."""
        shares = self._above
        margin = mean_interval(shares).half_width
        if not margin:
            return np.full(len(shares), self._point)
        low, high = max(self.q - margin, 0.0), min(self.q + margin, 1.0)
        slope = (self.mixture.quantile(high) - self.mixture.quantile(low)) / (high - low)
        return self._point + (shares - shares.mean()) * slope

    def margin(self, confidence: float) -> float:
        """By how much the share of the observations that lie below the true quantile may differ from `q`."""
        return mean_interval(self._above[self.counts > 0], confidence).half_width

    def woodruff(self, confidence: float) -> Estimate:
        margin, tail = self.margin(confidence), 1 - self.q
        # On a logarithmic scale, as a share's error grows with the share.
        low = self.mixture.quantile(1 - tail * math.exp(min(margin / tail, -math.log(tail))))
        high = self.mixture.quantile(self.q + margin)
        return Estimate(self._point, low, high, confidence, int(np.count_nonzero(self.counts)))

    def estimate(self, confidence: float, name: str, *, asked: bool = True) -> Estimate:
        seen, found = self.counts > 0, self.woodruff(confidence)
        linear = estimation.ratio_of(
            self.values[seen], self.own[seen], confidence, name, stretch=QUANTILE_STRETCH, asked=asked
        )
        high = max(found.high, linear.high) if np.ptp(self.values) else found.high
        return replace(found, high=high, _doubts=self.thin_tail(name) or linear._doubts)

    def thin_tail(self, name: str) -> tuple[Doubt, ...]:
        """With next to no observations beyond it, the share above it cannot vary, and shows no error."""
        beyond, n = float(self.counts.sum()) * min(self.q, 1 - self.q), len(self.counts)
        return (
            (Doubt(Trouble.SKEWED, name, 2 * n * LEAST_BEYOND / beyond, n),) if beyond < LEAST_BEYOND else ()
        )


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
        return PooledMean(samples.column(output), counts, bool(estimation.SHARE.fullmatch(output)))
    knots = np.column_stack([samples.column(knot_name(tally, place)) for place in range(KNOTS)])
    q = float(np.nanmax(samples.column(QUANTILE + output)))
    return PooledQuantile(samples.column(output), Mixture(knots, counts), q)


def paired_difference(a: Pooled, b: Pooled, confidence: float, name: str, *, asked: bool = True) -> Estimate:
    """a − b, from the same replications on common random numbers."""
    gaps, own_gaps = a.values - b.values, (a.own - b.own)[(a.counts > 0) & (b.counts > 0)]
    if len(own_gaps) < 2 or np.allclose(own_gaps, own_gaps[0], atol=0) or np.array_equal(gaps, own_gaps):
        gap = estimation.paired_difference(a.values, b.values, confidence, name, asked=asked)
    else:
        gap = estimation.ratio_of(gaps, own_gaps, confidence, name, stretch=GAP_STRETCH, asked=asked)
    if isinstance(a, PooledMean) and a.is_share:
        return _with_unseen_crossings(gap, float(min(a.counts.sum(), b.counts.sum())))
    if not (isinstance(a, PooledQuantile) and isinstance(b, PooledQuantile)):
        return gap
    angle = angle_between(a._above, b._above)
    joint = combined(a.estimate(confidence, name), b.estimate(confidence, name), angle)
    return _reaching(gap, [joint.low, joint.high, *_gaps_nearby(a, b, confidence)], a, b, name)


def _with_unseen_crossings(gap: Estimate, observations: float) -> Estimate:
    """At least as wide as if one observation had crossed the threshold each way, as Bonett and Price add.

    A small change may move none across it in these runs, and the shares then show no error.
    """
    margin = t_quantile((1 + gap.confidence) / 2, gap.n - 1) * math.sqrt(2) / observations
    low, high = max(gap.mean - margin, -1.0), min(gap.mean + margin, 1.0)
    return replace(gap, low=min(gap.low, low), high=max(gap.high, high))


def _gaps_nearby(a: PooledQuantile, b: PooledQuantile, confidence: float) -> list[float]:
    """The gaps at the ranks that the true quantile may have.

    With few observations, the same ones may lie beyond it in both designs, so that the shares show no error.
    """
    margin = max(a.margin(confidence), b.margin(confidence))
    shares = a.q + np.linspace(-margin, margin, PLACES)
    return [a.mixture.quantile(q) - b.mixture.quantile(q) for q in shares]


def independent_difference(
    a: Pooled, b: Pooled, confidence: float, name: str, *, pooled: bool = False
) -> Estimate:
    """a − b, from replications with random numbers of their own."""
    gap = estimation.independent_difference(a.values, b.values, confidence, name, pooled=pooled)
    if not (isinstance(a, PooledQuantile) and isinstance(b, PooledQuantile)):
        return gap
    joint = combined(a.woodruff(confidence), b.woodruff(confidence), math.pi / 2)
    return _reaching(gap, [joint.low, joint.high, gap.low, gap.high], a, b, name)


def _reaching(gap: Estimate, ends: list[float], a: PooledQuantile, b: PooledQuantile, name: str) -> Estimate:
    """A gap of quantiles that holds all the `ends`. One of whole numbers errs by a whole step, if at all."""
    mean, low, high = a._point - b._point, min(ends), max(ends)
    if a.mixture.is_whole and b.mixture.is_whole:
        low, high = float(math.floor(round(low, 9))), float(math.ceil(round(high, 9)))
    doubts = a.thin_tail(name) or b.thin_tail(name) or gap._doubts
    return replace(gap, mean=mean, low=low, high=high, _doubts=doubts)
