"""The one path from replications to an estimate: it chooses the interval, and notes what is doubtful."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from simverdict.errors import InputError, whole
from simverdict.execution.samples import Samples
from simverdict.experiments.options import MOST_REPLICATIONS
from simverdict.stats import covering, pooling
from simverdict.stats.covering import Shape
from simverdict.stats.estimate import Array, Doubt, Estimate, Trouble
from simverdict.stats.intervals import (
    is_binary,
    mean_interval,
    pooled_interval,
    proportion_interval,
    welch_interval,
)

FEW, FEW_AND_SKEWED = 10, 1.1  # replications, and the skew of their mean
LEAST_UNUSUAL = 4  # values that differ from the usual one, for their size to be judged
MOST_SKEW, MOST_DOMINANCE, SOUND_SKEW = 0.85, 0.75, 0.2
SMALL_COUNT = 6  # whole numbers within this of each other hold no surprise of size
OFTEN_ZERO = (
    ".finished",
    ".blocked",
    ".level",
    ".stay",
    ".reneged",
    ".still_waiting",
    ".preempted",
    ".overtime",
    ".down",
    ".stops",
    ".wait",
    ".queue_length",
)
AFTER_THE_OUTPUT = re.compile(r"([._]p[\d.]+|\.max)?( for .*)?$")  # in a name: its quantile, and its design
SHARE = re.compile(r".+\.(wait_)?above_-?\d[\d.e+-]*")


def mean_of(
    values: Array, confidence: float, name: str, *, asked: bool = True, share: bool = True
) -> Estimate:
    """The mean of independent values, among which NaN is a replication with no observation.

    `name` is for the caveats. An output that was not `asked` about is marked in its row for mild doubts, but
    brings no caveat for them. Values that are all 0 or 1 are a proportion, and a wait's interval may
    end at 0, unless `share` is False, as it is for differences and slopes.
    """
    kept = observed(values, name)
    if share and is_binary(kept):
        estimate = proportion_interval(int(kept.sum()), len(kept), confidence)
        return _doubted(estimate, missing(values, name) + _never_varied(kept, name, asked))
    shape = _shape(kept, kept)
    estimate = covering.lengthened(mean_interval(kept, confidence), shape, len(kept) - 1)
    if share:
        estimate = not_below_zero(estimate, kept, name)
    return _doubted(estimate, missing(values, name) + _doubts(kept, shape, name, asked))


def not_below_zero(estimate: Estimate, x: Array, name: str) -> Estimate:
    """For a wait, a count or a share that was 0 at times. Another output may have negative values, unseen."""
    output = AFTER_THE_OUTPUT.sub("", name)
    if (f".{output}".endswith(OFTEN_ZERO) or SHARE.fullmatch(output)) and x.min() == 0:
        return replace(estimate, low=max(estimate.low, 0.0))
    return estimate


def ratio_of(
    pseudo: Array, means: Array, confidence: float, name: str, *, stretch: float, asked: bool = True
) -> Estimate:
    """A mean over all observations, from a pseudo-value and the own mean of each replication that had any.

    Pseudo-values blur which replications were unusual, and whether all had one sign, so the means tell that.
    A skewed side may become up to `stretch` times as long as that of a plain mean.
    """
    if np.array_equal(pseudo, means):
        return mean_of(means, confidence, name, asked=asked)
    estimate, shape = mean_interval(pseudo, confidence), Shape(0.0, 0.0, 0.0)
    if not _is_constant(pseudo, pseudo):
        one_sign = estimate.mean and (means * estimate.mean).min() >= 0
        variation = float(pseudo.std(ddof=1) / estimate.mean) if one_sign else 0.0
        shape = covering.shape_of((pseudo - estimate.mean) / len(pseudo), variation)
        estimate = covering.lengthened(estimate, shape, len(pseudo) - 1)
    if shape.skew * estimate.mean > 0:
        estimate = pooling.stretched(estimate, stretch)
    return _doubted(estimate, _doubts(means, shape, name, asked))


def paired_difference(a: Array, b: Array, confidence: float, name: str, *, asked: bool = True) -> Estimate:
    """The mean of a − b, over the replications in which both have a value."""
    gaps = observed(a - b, f"The difference {name}")
    both = np.concatenate([a[~np.isnan(a - b)], b[~np.isnan(a - b)]])
    if is_binary(both):
        return covering.paired_shares(gaps, confidence)
    shape = _shape(gaps, both)
    estimate = covering.lengthened(mean_interval(gaps, confidence), shape, len(gaps) - 1)
    is_fixed_gap = _is_constant(gaps, both) and gaps.any()  # such as a cost that one design always adds
    return _doubted(estimate, [] if is_fixed_gap else _doubts(gaps, shape, name, asked))


def with_hidden_skew(gap: Estimate, gaps: Array, a: Array, b: Array) -> Estimate:
    """A paired difference, lengthened for the high confidence that one of many needs if a or b is skewed."""
    gaps, a, b = (x[~np.isnan(x)] for x in (gaps, a, b))
    both = np.concatenate([a, b])
    if is_binary(both) or _is_constant(gaps, both):
        return gap
    below, above = covering.hidden_skew_arms(gaps, a, b, gap.confidence)
    return replace(gap, low=min(gap.low, gap.mean - below), high=max(gap.high, gap.mean + above))


def independent_difference(
    a: Array, b: Array, confidence: float, name: str, *, pooled: bool = False
) -> Estimate:
    """mean(a) − mean(b), by Welch's interval or the pooled one."""
    a, b = observed(a, name), observed(b, name)
    if is_binary(a) and is_binary(b):
        return covering.independent_shares(a, b, confidence)
    plain = (pooled_interval if pooled else welch_interval)(a, b, confidence)
    variances = a.var() / len(a), b.var() / len(b)
    # Each sample lengthens its own side, as far as its share of the error goes.
    low, high = plain.low, plain.high
    for x, sign, variance in zip((a, b), (1, -1), variances, strict=True):
        own = mean_interval(sign * x, confidence)
        longer = covering.lengthened(own, _shape(sign * x, x), len(x) - 1)
        weight = math.sqrt(variance / sum(variances)) if variance else 0.0
        low, high = low + weight * (longer.low - own.low), high + weight * (longer.high - own.high)
    return replace(plain, low=low, high=high)


def _is_constant(x: Array, scale: Array) -> bool:
    return bool(np.ptp(x) <= 1e-12 * np.abs(scale).max())


def _shape(x: Array, scale: Array) -> Shape:
    return Shape(0.0, 0.0, 0.0) if _is_constant(x, scale) else covering.shape_of_mean(x)


def _doubted(estimate: Estimate, doubts: list[Doubt]) -> Estimate:
    return replace(estimate, _doubts=tuple(doubts))


def missing(values: Array, name: str) -> list[Doubt]:
    """For a row whose estimate was not made from these very values, or that has none."""
    count = int(np.isnan(values).sum())
    return [Doubt(Trouble.MISSING, name, count, len(values))] if count else []


def _never_varied(x: Array, name: str, asked: bool) -> list[Doubt]:
    """A 0 may be a loss that never occurred. But a resource's own zeros are what enough capacity gives."""
    if not _is_constant(x, x) or (not asked and name.endswith(OFTEN_ZERO)):
        return []
    return [Doubt(Trouble.CONSTANT, name, 0, len(x), is_mild=not asked and bool(x[0]))]


def _doubts(x: Array, shape: Shape, name: str, asked: bool) -> list[Doubt]:
    """The one that says most, if any."""
    n, skew = len(x), abs(shape.skew)
    if _is_constant(x, x):
        return _never_varied(x, name, asked)
    if not (x % 1).any() and np.ptp(x) <= SMALL_COUNT:
        return []
    is_mild = not asked and name.endswith(OFTEN_ZERO)
    unusual = int(np.count_nonzero(x != np.median(x)))
    if unusual < min(LEAST_UNUSUAL, n / 2):
        return [Doubt(Trouble.RARE, name, unusual, n, is_mild)]
    needed = n * (skew / SOUND_SKEW) ** 2
    if n < FEW:
        return [Doubt(Trouble.FEW, name, needed, n, not asked)] if skew > FEW_AND_SKEWED else []
    if skew > MOST_SKEW or (n >= 2 * FEW and shape.dominance > MOST_DOMINANCE):
        return [Doubt(Trouble.SKEWED, name, needed, n, is_mild)]
    return []


def check_n(n: Any, least: int = 2) -> int:
    if whole("n", n, most=MOST_REPLICATIONS) < least:
        raise InputError(
            f"n is {n}, but an interval needs at least {least} replications. "
            "To look at a single run, use simulate (on the command line, --replication 0)."
        )
    return int(n)


def observed(values: Array, what: str, of: int | None = None) -> Array:
    """The values that are not missing, of which there must be two."""
    kept = values[~np.isnan(values)]
    if len(kept) < 2:
        raise InputError(
            f"{what} was observed in {len(kept)} of {of or len(values):,} replications, too few for an "
            "interval. Check that the model records it, or run for longer."
        )
    return kept


def complete(samples: Samples, output: str, what: object) -> Array:
    """The column of an output that a procedure cannot do without in any replication."""
    values = samples.column(output)
    if np.isnan(values).any():
        replication = int(samples.replications[np.argmax(np.isnan(values))])
        raise InputError(
            f"{what} has no observation of {output} in replication {replication}, and this procedure needs "
            "one in each. Run for longer, or choose an output that always exists."
        )
    return values


def purposes(designs: int, crn: bool) -> list[str]:
    """The purpose of each design's streams: one for all under common random numbers."""
    return ["estimation" if crn or not i else f"estimation {i}" for i in range(designs)]
