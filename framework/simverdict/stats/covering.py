"""Intervals that choose their own form from the sample, so that they cover for ordinary outputs.

Student's interval misses on one side when values are skewed, since a sample that lacks the large values has
both a low mean and a small spread. So on signs of skew that side is lengthened: by Johnson's term (1978),
and for strong skew also by what further values like the most extreme would add, after Fay and Feuer (1997).
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import skew_of_mean, standard_error, t_quantile

SKEW_SHOWN = 1.96  # standard errors of its skewness, which one normal sample in twenty passes
LEAST_SKEW = 0.14  # of the mean; below it n > 50 × skewness², twice Cochran's rule, and Student's will do
SPREAD_SHOWN = 0.5  # the coefficient of variation from which values of one sign are taken to be skewed
TELLING = 50  # values, from which a sample's own skewness can overrule its variation
UNDERSTATED = 1.5  # over √n: how much more skew than a gamma law's a small sample may hide
STRONG_SKEW, SKEW_AN_EXTREME, MOST_EXTREMES = 0.15, 0.12, 2
ORDINARY = 1.96  # the normal quantile of a 95% interval
FAR = 0.985  # the confidence beyond which differences hide skew that matters: over three of them at 95%
HIDDEN_SKEW, MOST_BORROWED = 5, 0.5  # times its designs' skew; a sample that shows more has seen large values


class Shape(NamedTuple):
    """Of the sampling distribution of an estimate.

    `skew` is 0 unless the sample shows some. `extreme` is what the value furthest out on that side adds to
    the estimate, and `dominance` the share of the variance that the single largest term carries.
    """

    skew: float
    extreme: float
    dominance: float


def shape_of(terms: Array, variation: float = 0.0) -> Shape:
    """`terms` add up to the estimate's error. `variation` is the coefficient of variation of values that all
    have one sign, with that sign: a gamma law's skewness is twice it, which small samples understate."""
    n, squares = len(terms), terms**2
    if n < 3 or not squares.any():
        return Shape(0.0, 0.0, 0.0)
    skew = skew_of_mean(terms)
    chance = math.sqrt(6 * (n - 2) / ((n + 1) * (n + 3) * n))
    gammas = 2 * abs(variation) / math.sqrt(n)
    is_ruled_out = n >= TELLING and abs(skew) + SKEW_SHOWN * chance < gammas
    may_hide_more = skew * variation > 0 and not is_ruled_out
    is_shown = abs(skew) > SKEW_SHOWN * chance or (may_hide_more and abs(variation) > SPREAD_SHOWN)
    if may_hide_more:
        skew = math.copysign(max(abs(skew), gammas * (1 + UNDERSTATED / math.sqrt(n))), skew)
    if not is_shown or abs(skew) < LEAST_SKEW:
        skew = 0.0
    extreme = terms.max() if skew > 0 else -terms.min()
    return Shape(skew, float(extreme), float(squares.max() / squares.sum()))


def shape_of_mean(x: Array) -> Shape:
    one_sign = x.min() >= 0 or x.max() <= 0
    variation = x.std(ddof=1) / x.mean() if one_sign and x.any() else 0.0
    return shape_of((x - x.mean()) / len(x), float(variation))


def lengthened(plain: Estimate, shape: Shape, df: float) -> Estimate:
    """Student's interval with `df` degrees of freedom, lengthened on the side of any skew."""
    if not shape.skew:
        return plain
    t, skew = t_quantile((1 + plain.confidence) / 2, df), abs(shape.skew)
    extremes = min(max((skew - STRONG_SKEW) / SKEW_AN_EXTREME, 0), MOST_EXTREMES)
    more = plain.half_width / t * skew * (2 * t * t + 1) / 6 + extremes * shape.extreme
    return replace(plain, high=plain.high + more) if shape.skew > 0 else replace(plain, low=plain.low - more)


def hidden_skew_arms(gaps: Array, a: Array, b: Array, confidence: float) -> tuple[float, float]:
    """How far below and above their mean the interval for paired `gaps` must reach, or 0 for no demand.

    Far out in the tails, the samples that miss are those whose gaps lack the large values and so show no
    skew. The designs' own values `a` and `b` still show theirs. So Johnson's term is taken from those, for
    the part of the tail beyond that of 95%, and mostly on the side of the design that varies more.
    """
    spreads = np.array([a.std(), b.std()])
    if confidence <= FAR or not spreads.any():
        return 0.0, 0.0
    skews = np.array([shape_of_mean(a).skew, shape_of_mean(b).skew]) * spreads / spreads.max()
    if not skews.any():
        return 0.0, 0.0
    t, z = (t_quantile((1 + confidence) / 2, df) for df in (len(gaps) - 1, math.inf))
    borrowed = min(float(np.abs(skews).max()), MOST_BORROWED)
    more = HIDDEN_SKEW * borrowed * (z * z - ORDINARY**2) / 3
    excess = (a.var() - b.var()) / (a.var() + b.var())
    lean = float(np.sign(skews.sum()) * np.clip(2 * excess, -1, 1))  # wholly from three times the variance
    error = standard_error(gaps)
    below, above = error * (t + more * (1 - lean) / 2), error * (t + more * (1 + lean) / 2)
    leaning = lean * gaps
    if leaning.min() >= 0 and np.median(leaning) > 0:  # gaps that keep to that side hide nothing on the other
        return (0.0, above) if lean > 0 else (below, 0.0)
    return below, above


def paired_shares(gaps: Array, confidence: float) -> Estimate:
    """For differences of paired 0/1 values: Bonett and Price's (2012), which adds one pair of each kind."""
    n = len(gaps)
    up, down = ((np.count_nonzero(side) + 1) / (n + 2) for side in (gaps > 0, gaps < 0))
    variance = (up + down - (up - down) ** 2) / (n + 2)
    return _about(float(gaps.mean()), float(up - down), variance, confidence, n)


def independent_shares(a: Array, b: Array, confidence: float) -> Estimate:
    """For the difference of two shares: Agresti and Caffo's (2000), which adds a 0 and a 1 to each."""
    p, q = (float(x.sum() + 1) / (len(x) + 2) for x in (a, b))
    variance = p * (1 - p) / (len(a) + 2) + q * (1 - q) / (len(b) + 2)
    return _about(float(a.mean() - b.mean()), p - q, variance, confidence, min(len(a), len(b)))


def _about(mean: float, centre: float, variance: float, confidence: float, n: int) -> Estimate:
    margin = t_quantile((1 + confidence) / 2, max(n - 1, 1)) * math.sqrt(variance)
    low, high = max(centre - margin, -1.0), min(centre + margin, 1.0)
    return Estimate(mean, min(low, mean), max(high, mean), confidence, n)
