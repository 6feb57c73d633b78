import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import binom, multinomial

from simverdict.stats import covering
from simverdict.stats.intervals import mean_interval

samples = st.lists(st.integers(-1000, 10**6), min_size=2, max_size=40).map(lambda x: np.array(x) / 8)


def interval(x, confidence=0.95):
    return covering.lengthened(mean_interval(x, confidence), covering.shape_of_mean(x), len(x) - 1)


@given(samples)
def test_students_interval_is_only_ever_lengthened_and_on_one_side(x):
    plain, longer = mean_interval(x), interval(x)
    assert longer.low <= plain.low and longer.high >= plain.high and longer.mean == plain.mean
    assert longer.low == plain.low or longer.high == plain.high


@given(samples, st.sampled_from([2.0**-30, 4.0, 2.0**30]))
def test_the_unit_and_the_sign_do_not_matter(x, scale):
    found, mirrored = interval(x), -interval(-scale * x)
    assert (mirrored.low / scale, mirrored.high / scale) == pytest.approx((found.low, found.high))


@given(samples)
def test_more_confidence_gives_a_longer_interval(x):
    usual, surer = interval(x), interval(x, 0.99)
    assert surer.low <= usual.low and surer.high >= usual.high


def test_normal_samples_mostly_keep_students_interval():
    rows = np.random.default_rng(0).normal(10, 1, (400, 30))
    assert sum(interval(x) != mean_interval(x) for x in rows) <= binom.isf(0.001, 400, 0.05)


@pytest.mark.parametrize(
    ("draw", "mean"),
    [
        (lambda r: r.exponential(1, 10), 1),
        (lambda r: r.lognormal(0, 1, 30), np.exp(0.5)),
        (lambda r: -r.lognormal(0, 1, 30), -np.exp(0.5)),
        (lambda r: r.binomial(1, 0.1, 100) * r.exponential(10, 100), 1),
    ],
)
def test_skewed_means_are_covered(draw, mean):
    rng = np.random.default_rng(1)
    assert sum(mean not in interval(draw(rng)) for _ in range(1000)) <= binom.isf(0.001, 1000, 0.05)


def test_the_shape_names_the_extreme_on_the_side_of_the_skew():
    shape = covering.shape_of_mean(np.array([0.0] * 19 + [-20]))
    assert shape.skew < 0 and (shape.extreme, shape.dominance) == pytest.approx((19 / 20, 19 / 20))


@pytest.mark.parametrize(("up", "down"), [(0.01, 0), (0.05, 0.02), (0.2, 0.2), (0.3, 0.05)])
def test_paired_shares_cover_by_exact_count(up, down):
    n, covered = 30, 0.0
    for ups in range(n + 1):
        for downs in range(n + 1 - ups):
            counts = [ups, downs, n - ups - downs]
            if up - down in covering.paired_shares(np.repeat([1.0, -1, 0], counts), 0.95):
                covered += multinomial.pmf(counts, n, [up, down, 1 - up - down])
    assert covered >= 0.95


@pytest.mark.parametrize(("p", "q"), [(0.02, 0.01), (0.1, 0.3), (0.5, 0.5), (0.99, 0.9)])
def test_independent_shares_cover_by_exact_count(p, q):
    n = 25
    outcomes = [1.0 * (np.arange(n) < k) for k in range(n + 1)]
    holds = [[p - q in covering.independent_shares(a, b, 0.95) for b in outcomes] for a in outcomes]
    assert binom.pmf(range(n + 1), n, p) @ holds @ binom.pmf(range(n + 1), n, q) >= 0.95


@given(st.lists(st.sampled_from([-1.0, 0.0, 1.0]), min_size=2, max_size=30))
def test_a_difference_of_shares_has_some_width_and_stays_within_one(gaps):
    found = covering.paired_shares(np.array(gaps), 0.95)
    assert -1 <= found.low <= found.mean <= found.high <= 1 and found.half_width > 0
