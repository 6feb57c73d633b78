"""What no family should be asked to explain: codes, far values, a pile-up at a cap, and spare zeros."""

import math
from contextlib import suppress

import numpy as np
from scipy import stats

from simverdict.randomness.censoring import Flags
from simverdict.randomness.families import FAMILIES, Family
from simverdict.randomness.fitting import CLEAR_OF_ZERO, UNSUITABLE, Fitted, admitted, ranked_fits
from simverdict.stats.estimate import Array

NINES = np.array([10.0**digits - 1 for digits in range(2, 11)])
HIGH_CODES = np.sort([*NINES, *(NINES + 0.9), *(NINES + 0.99)])
LOW_CODES = np.array([-1, -9, *-HIGH_CODES])
MOST_CODED = 0.4  # of the values
CODE_P, FAR_P, CAP_P, ZEROS_P = 0.05, 0.01, 0.0005, 0.01  # a run of nines is evidence in itself
TAIL, MOST_FAR = 30, 10  # values
LEAST_OTHERS = 6  # values, to judge the rest by
LEAST_AT_CAP, BELOW_CAP = 3, 4
ORDINARY_P = 0.2
CLEAR_RATIO = 1.5
CLEAR_GAIN = 4  # in BIC
MOST_FITTED, MOST_ROUNDS = 2000, 8


def few_of(count: int) -> int:
    """How many of so many values are a few: 1 in 20 up to three, and then 1 in 50."""
    return max(1, min(3, count // 20), count // 50)


def codes(x: Array, step: float) -> Flags:
    """Values such as 999 and −1 that stand apart from the rest, as those that mean "unknown" do."""
    is_low = _low_codes(x, step)
    falling = np.sort(x[~is_low])[::-1]
    for code in HIGH_CODES[np.isin(HIGH_CODES, falling[: int(MOST_CODED * len(x))])]:
        count = int((falling >= code).sum())
        if _stands_apart(falling, count, step) and np.isin(falling[:count], HIGH_CODES).mean() >= 0.5:
            return is_low | (np.isin(x, HIGH_CODES) & (x >= code))
    return is_low


def _stands_apart(falling: Array, count: int, step: float) -> bool:
    """A true value may well be 99. It is seldom just 999, so that needs less of a gap."""
    if count > MOST_CODED * len(falling):
        return False
    is_long_run = falling[count - 1] >= 999 and falling[count - 1] >= CLEAR_RATIO * falling[count]
    return is_long_run or _chance_of_gap(falling, count, step) < CODE_P


def _low_codes(x: Array, step: float) -> Flags:
    is_code = np.isin(x, LOW_CODES)
    count = int(is_code.sum())
    if not count or len(x) - count < LEAST_OTHERS:
        return np.zeros(len(x), bool)
    if x[~is_code].min() >= 0 and count <= MOST_CODED * len(x):
        return is_code & (not _tails_off_to_minus_one(x, step))
    is_least = is_code & (x == x.min())
    return is_least & (_chance_of_gap(-np.sort(x), int(is_least.sum()), step) < FAR_P)


def _tails_off_to_minus_one(x: Array, step: float) -> bool:
    """As whole numbers of either sign do. Counts start abruptly at 0."""
    below, at_zero = (x == -1).sum(), (x == 0).sum()
    if step != 1 or x.min() != -1 or not at_zero:
        return False
    too_few, too_many = (
        stats.binom.cdf(below, below + at_zero, 0.25),
        stats.binom.sf(below - 1, below + at_zero, 0.5),
    )
    return bool(min(too_few, too_many) > ZEROS_P)


def far_values(x: Array, step: float) -> Flags:
    """A few values beyond a gap that even a long tail would seldom leave."""
    rising = np.sort(x)
    high, low = _beyond_a_gap(rising[::-1], step), _beyond_a_gap(-rising, step)
    return (x > rising[-high - 1]) | (x < rising[low])


def _beyond_a_gap(falling: Array, step: float) -> int:
    most = min(few_of(len(falling)) + 1, MOST_FAR)
    counts = range(1, most + 1)
    return max((k for k in counts if _chance_of_gap(falling, k, step) < FAR_P / k), default=0)


def _chance_of_gap(falling: Array, count: int, step: float) -> float:
    """Of so wide a gap below the largest `count` values, in a Pareto tail like that of the next ones.

    There, each gap between logarithms times its rank is exponential (Rényi). Lighter tails leave less.
    """
    size = min(TAIL, (len(falling) - count) // 2)
    if 2 * size < LEAST_OTHERS:
        return 1.0
    top = falling[: count + size + 1] - min(falling[-1], 0) + step
    if top[-1] <= 0:
        return 1.0
    gap = count * math.log(top[count - 1] / (top[count] + step))
    gaps_below = -np.diff(np.log(top[count:])) @ np.arange(count + 1, count + size + 1)
    hidden_by_rounding = size * math.log1p(step / 2 / top[-1])
    usual = gaps_below + hidden_by_rounding
    return (1 + gap / usual) ** -size if gap > 0 and usual > 0 else 1.0


def pile_at_cap(x: Array) -> int:
    """How many values equal the largest, if far more do than the values just below lead one to expect."""
    _, times = np.unique(x, return_counts=True)
    if len(times) <= BELOW_CAP or times[-1] < LEAST_AT_CAP:
        return 0
    pile, below = int(times[-1]), times[-1 - BELOW_CAP : -1]
    if pile > 2 * times[:-1].max() and times[:-1].mean() < 1.05:  # where nothing else repeats
        return pile
    growth = max(1.0, (below[-2:].sum() / below[:-2].sum()) ** 0.5)  # some families do rise to their end
    expected = growth * max(below[-1], below.mean())
    chance = stats.binom.sf(pile - 1, pile + below.sum(), expected / (expected + below.sum()))
    return pile if chance < CAP_P and pile > 2 * expected else 0


def spare_zeros(x: Array, censored: Flags, kind: str | None, step: float) -> int:
    """How many zeros are more than the other values, and their rounding, account for.

    A measure that is mostly 0 is taken at its word: a family would have to invent most of its values.
    """
    is_zero = x == 0
    zeros, others, flags = int(is_zero.sum()), x[~is_zero], censored[~is_zero]
    may_be_counts = any(family.counts for family in admitted(FAMILIES, x, kind, censored, step))
    if zeros > len(others) and x.min() == 0 and not may_be_counts:
        return zeros
    if not zeros or len(np.unique(others)) < 3 or (step and len(others) < LEAST_OTHERS):
        return 0
    are_few = zeros <= few_of(len(x))
    if others.min() < 0:
        return 0 if step or are_few else zeros
    if not step:
        return zeros
    unbounded = [family for family in FAMILIES if not family.bounds]
    as_they_are = ranked_fits(x, kind, censored, step, unbounded)
    if as_they_are and zeros > 1 and _counts_them(as_they_are[0][1], len(x), zeros):
        return 0
    apart = []
    for family in admitted(unbounded, x, kind, censored, step):
        with suppress(*UNSUITABLE):
            apart.append(_without_zeros(others, flags, zeros, family, step))
    bic, expected = min((pair for pair in apart if math.isfinite(pair[0])), default=(math.inf, zeros))
    share = zeros / len(x)
    of_share = math.log(len(x)) - 2 * (zeros * math.log(share) + len(others) * math.log1p(-share))
    is_better_apart = not as_they_are or bic + of_share + CLEAR_GAIN < as_they_are[0][0]
    are_too_many = stats.poisson.sf(zeros - 1, expected) < ZEROS_P
    return zeros - round(expected) if are_too_many and (are_few or is_better_apart) else 0


def _counts_them(fitted: Fitted, count: int, zeros: int) -> bool:
    """Whether this is a family of counts, in which so many zeros are ordinary."""
    chance = fitted.family.law.cdf(0, *fitted.arguments)
    return fitted.family.counts and bool(stats.binom.sf(zeros - 1, count, chance) > ORDINARY_P)


def _without_zeros(
    others: Array, censored: Flags, zeros: int, family: Family, step: float
) -> tuple[float, float]:
    """The family's BIC on the other values, given that they are not 0; and how many zeros it expects.

    It is fitted with the zeros that it expects put back, until that number settles.
    """
    every = math.ceil(len(others) / MOST_FITTED)
    evenly = np.argsort(others)[every // 2 :: every]
    put_back = 1 if family.name == "geometric" else 0  # without one, it would count from 1
    for _ in range(MOST_ROUNDS):
        values = np.concatenate([others[evenly], np.zeros(put_back)])
        fitted = Fitted.to(values, family, step, np.concatenate([censored[evenly], np.zeros(put_back, bool)]))
        chance = float(family.law.cdf(step / 2, *fitted.arguments))
        expected = min(zeros, len(others) * chance / (1 - chance))
        before, put_back = put_back, round(expected / every)
        if put_back == before:
            break
    if fitted.distribution(CLEAR_OF_ZERO).support[0] < 0:
        raise ValueError("It would take zeros for negative values.")
    return fitted.bic(others, censored) + 2 * len(others) * math.log1p(-chance), expected
