from random import Random

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import binom

import simverdict as sv
from simverdict.experiments.estimation import (
    independent_difference,
    mean_of,
    paired_difference,
    with_hidden_skew,
)
from simverdict.experiments.per_observation import PooledMean
from simverdict.stats.estimate import Trouble
from simverdict.stats.intervals import mean_interval, proportion_interval, welch_interval

EVEN = np.linspace(9, 11, 40)
numbers = st.one_of(st.sampled_from([0.0, 1.0]), st.integers(-(10**6), 10**6).map(lambda k: k / 8))
pairs = st.lists(st.tuples(numbers, numbers), min_size=2, max_size=30).map(lambda rows: np.array(rows).T)


def troubles(estimate):
    return [doubt.trouble for doubt in estimate._doubts]


def test_even_values_get_students_interval_and_no_doubt():
    found = mean_of(EVEN, 0.95, "x")
    assert found == mean_interval(EVEN) and not troubles(found)
    assert independent_difference(EVEN, 2 * EVEN, 0.95, "x") == welch_interval(EVEN, 2 * EVEN)


def test_zeros_and_ones_are_a_proportion_unless_they_are_said_not_to_be():
    x = np.array([1.0, 0, 0, 1] * 5)
    assert mean_of(x, 0.9, "x") == proportion_interval(10, 20, 0.9)
    assert mean_of(x, 0.9, "x", share=False) == mean_interval(x, 0.9)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([*EVEN, np.nan], [Trouble.MISSING]),
        ([0] * 98 + [17.5, 300], [Trouble.RARE]),
        ([*EVEN, 5000], [Trouble.SKEWED]),
        ([0.1, 0.2, 0.3, 0.4, 90], [Trouble.FEW]),
        ([2.5] * 30, [Trouble.CONSTANT]),
        ([0] * 30, [Trouble.CONSTANT]),
        ([0] * 98 + [1, 2], []),
    ],
)
def test_each_trouble_is_told_from_the_others(values, expected):
    assert troubles(mean_of(np.array(values, float), 0.95, "x")) == expected


def test_values_that_differ_by_rounding_alone_never_varied():
    x = np.array([0.3] * 29 + [0.1 + 0.2])
    assert troubles(mean_of(x, 0.95, "x")) == [Trouble.CONSTANT]


def test_missing_values_are_left_out_and_two_are_needed():
    assert mean_of(np.array([np.nan, *EVEN]), 0.95, "x") == mean_interval(EVEN)
    with pytest.raises(sv.InputError, match="stay was observed in 1 of 3"):
        mean_of(np.array([np.nan, 1, np.nan]), 0.95, "stay")


def test_a_fixed_gap_is_no_doubt_but_no_gap_at_all_is():
    assert not troubles(paired_difference(EVEN + 0.1, EVEN, 0.95, "a − b"))
    assert troubles(paired_difference(EVEN, EVEN, 0.95, "a − b")) == [Trouble.CONSTANT]


def test_shares_that_always_agreed_may_still_differ():
    late = np.array([1.0] * 10 + [0] * 90)
    assert 0.01 in paired_difference(late, late, 0.95, "a − b")


@pytest.mark.parametrize("name", ["wait", "nurse.wait.p99.9", "nurse.reneged for nurses=2"])
def test_a_wait_or_a_count_that_is_mostly_zero_ends_at_zero_but_a_gain_or_a_difference_does_not(name):
    x = np.array([0] * 28 + [2.0, 30])
    gain, wait = mean_of(x, 0.95, "gain"), mean_of(x, 0.95, name)
    assert gain.low < 0 == wait.low and gain.high == wait.high
    assert mean_of(x, 0.95, name, share=False) == gain


def one_of_many(a, b, confidence):
    return with_hidden_skew(paired_difference(a, b, confidence, "a − b"), a - b, a, b)


def test_a_difference_of_skewed_designs_is_covered_far_out_in_the_tails():
    common, first, second = np.random.default_rng(0).normal(size=(3, 600, 30))
    a, b = (np.exp(0.8**0.5 * common + 0.2**0.5 * own + shift) for own, shift in ((first, 0.5), (second, 0)))
    truth = np.exp(1) - np.exp(0.5)
    misses = sum(truth not in one_of_many(x, y, 0.998) for x, y in zip(a, b, strict=True))
    assert misses <= binom.isf(0.005, 600, 0.002)


def test_hidden_skew_is_allowed_for_only_beyond_three_differences_and_in_skewed_designs():
    skewed = np.exp(np.linspace(-3, 3, 40))
    noise = np.tile([0.01, -0.01], 20)
    assert one_of_many(skewed + noise, skewed, 0.984) == mean_interval(skewed + noise - skewed, 0.984)
    assert one_of_many(EVEN + noise, EVEN, 0.999) == mean_interval(EVEN + noise - EVEN, 0.999)
    assert one_of_many(skewed + noise, skewed, 0.999).half_width > mean_interval(noise, 0.999).half_width


@given(pairs)
def test_every_interval_is_finite_and_holds_its_own_mean(pair):
    for found in (
        mean_of(pair[0], 0.95, "x"),
        paired_difference(*pair, 0.95, "x"),
        independent_difference(*pair, 0.95, "x"),
    ):
        assert np.isfinite(found.half_width) and found.mean in found


@pytest.mark.parametrize("difference", [paired_difference, independent_difference])
@given(pair=pairs)
def test_swapping_the_designs_mirrors_their_difference(difference, pair):
    one, other = difference(*pair, 0.95, "x"), -difference(*pair[::-1], 0.95, "x")
    assert (one.low, one.high) == pytest.approx((other.low, other.high), abs=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_hidden_skew_lengthens_the_side_of_the_design_that_varies_more(sign):
    calm = sign * np.exp(np.linspace(-2, 2, 40))
    wild = 2 * np.roll(calm, 3)
    found, shown = one_of_many(wild, calm, 0.9999), paired_difference(wild, calm, 0.9999, "a − b")
    assert (found.high > shown.high, found.low < shown.low) == (sign > 0, sign < 0)
    assert found == -one_of_many(calm, wild, 0.9999)


@sv.black_box
def rare(seed, share: float = 0.10):
    r = Random(seed)
    late, usual = float(r.random() < share), r.gauss(10, 1)
    return {"late": late, "usual": usual, "penalty": (r.random() < 0.02) * r.expovariate(1 / 1000)}


def test_an_output_that_is_not_the_headline_is_covered_or_warned_of():
    results = [sv.replicate(rare, output="usual", seed=seed, workers=1) for seed in range(40)]
    assert sum(20 not in r["penalty"] and not r.warnings for r in results) <= binom.isf(0.005, 40, 0.07)


def test_a_paired_difference_of_shares_is_covered():
    designs = {"a": rare(share=0.11), "b": rare(share=0.10)}
    results = [sv.compare(designs, "late", seed=seed, workers=1) for seed in range(30)]
    assert sum(0.01 not in r.difference("a", "b") for r in results) <= binom.isf(0.005, 30, 0.05)


def test_twelve_doubtful_outputs_are_marked_in_their_rows_and_share_one_paragraph():
    @sv.black_box
    def idle(seed):
        return {"usual": Random(seed).random(), **{f"loss{i}": 0.0 for i in range(12)}}

    result = sv.replicate(idle, 30, workers=1)
    assert result.table["doubt"].tolist() == ["", *["never varied"] * 12]
    assert len(result.warnings) == 1 and "and 8 more" in result.warnings[0]


@pytest.mark.parametrize("name", ["desk.wait", "desk.wait_p90", "desk.wait_above_10", "stay.above_4 for a=1"])
def test_no_interval_of_a_wait_or_a_share_goes_below_zero(name):
    values, counts = np.array([0, 0, 0, 0.1, 0, 0.9]), np.arange(5.0, 11)
    assert mean_of(values, 0.95, "profit").low < 0 == mean_of(values, 0.95, name).low
    pooled = PooledMean(values, counts)
    assert pooled.estimate(0.95, "profit").low < 0 == pooled.estimate(0.95, name).low
