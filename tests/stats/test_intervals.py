import numpy as np
import pytest
import scipy.stats
from hypothesis import given, strategies as st

import simverdict as sv
from simverdict import stats
from simverdict.stats.digest import Digest

samples = st.lists(st.integers(-1000, 1000).map(lambda k: k / 8), min_size=3, max_size=30, unique=True)


def with_moments(mean, variance, n=10):
    z = scipy.stats.zscore(np.arange(n), ddof=1)
    return mean + z * variance**0.5


def ends(estimate):
    return pytest.approx((estimate.low, estimate.high), abs=1e-7)


@given(samples, samples, st.sampled_from([0.8, 0.95, 0.999]))
def test_intervals_agree_with_scipy(a, b, level):
    n = min(len(a), len(b))
    tests = scipy.stats
    assert tests.ttest_1samp(a, 0).confidence_interval(level) == ends(stats.mean_interval(a, level))
    assert tests.ttest_ind(a, b).confidence_interval(level) == ends(stats.pooled_interval(a, b, level))
    welch = tests.ttest_ind(a, b, equal_var=False)
    assert welch.confidence_interval(level) == ends(stats.welch_interval(a, b, level))
    if np.ptp(np.subtract(a[:n], b[:n])):
        paired = tests.ttest_rel(a[:n], b[:n])
        assert paired.confidence_interval(level) == ends(stats.paired_interval(a[:n], b[:n], level))


def test_cavdurs_intervals():
    welch = stats.welch_interval(with_moments(37.63, 118.90), with_moments(43.04, 244.33))
    assert (welch.low, welch.high) == pytest.approx((-18.18, 7.36), abs=0.005)
    for mean, variance, error in ((-1.85, 208.94, 4.57), (0.37, 1.74, 0.42)):
        paired = stats.paired_interval(with_moments(mean, variance), np.zeros(10))
        assert paired.half_width / scipy.stats.t.ppf(0.975, 9) == pytest.approx(error, abs=0.005)


def test_batch_means_cuts_the_remainder_from_the_start():
    assert stats.batch_means([99, 1, 3, 5, 7, 9, 11], batches=3) == stats.mean_interval([2, 6, 10])


@pytest.mark.parametrize(
    ("bad", "cause"),
    [([1], "at least 2"), ([1, np.nan], r"x\[1\] is nan"), (["a", "b"], "numbers"), ([[1, 2]], "flat")],
)
def test_bad_observations_are_named(bad, cause):
    with pytest.raises(sv.Error, match=cause):
        stats.mean_interval(bad)


TABLE_3 = {
    0.1: (3.61, 6.33, 10.23, 14.12),
    0.2: (5.01, 8.93, 14.53, 20.14),
    0.3: (7.00, 12.64, 20.71, 28.79),
    0.4: (10.06, 18.39, 30.31, 42.23),
    0.5: (15.18, 28.05, 46.47, 64.89),
    0.6: (24.70, 46.13, 76.79, 107.45),
    0.7: (45.51, 85.87, 143.61, 201.36),
    0.8: (105.78, 201.53, 338.52, 475.51),
    0.9: (435.74, 838.10, 1413.7, 1989.4),
}


@pytest.mark.parametrize("rho", TABLE_3)
def test_abate_whitt_gives_the_papers_table(rho):
    times = [stats.abate_whitt(rho, closeness) for closeness in (0.95, 0.99, 0.999, 0.9999)]
    assert times == pytest.approx(TABLE_3[rho], abs=0.011, rel=5e-5)


def test_abate_whitt_scales_and_refuses_overload():
    assert stats.abate_whitt(0.9, mean_service=3, servers=2, variability=4) == pytest.approx(
        838.10 * 6, rel=1e-4
    )
    assert stats.abate_whitt(0.1, servers=100) == pytest.approx(np.log(100))  # as M/M/∞ fills
    with pytest.raises(sv.Error, match=r"rho is 1\.1"):
        stats.abate_whitt(1.1)


def test_a_digest_is_exact_for_few_values_and_close_in_rank_for_many():
    x = np.random.default_rng(0).lognormal(size=200_000)
    digest = Digest()
    assert digest.quantile(0.9, x[:100]) == pytest.approx(np.quantile(x[:100], 0.9))
    for block in x.reshape(50, -1):
        digest.add(block)
    for q in (0.01, 0.5, 0.9, 0.999):
        assert np.mean(x <= digest.quantile(q)) == pytest.approx(q, abs=0.001)
