import numpy as np
import pytest
import scipy.signal
import scipy.stats
from hypothesis import given, strategies as st

import simverdict as sv
from simverdict import stats
from simverdict.stats.series import Series, Thinned
from simverdict.stats.steady import judge
from simverdict.stats.subsample import Subsample

TRIALS = 200
LEAST = 0.95 - 3 * (0.95 * 0.05 / TRIALS) ** 0.5


def mm1(seed, rho, backlog=0.0):
    """Lindley's recursion: draws the next waits, whose long-run mean is rho² / (1 − rho)."""
    rng, last = np.random.default_rng(seed), [backlog]

    def draw(n):
        walk = last[0] + np.cumsum(rng.exponential(rho, n) - rng.exponential(1, n))
        waits = walk - np.minimum(np.minimum.accumulate(walk), 0)
        last[0] = waits[-1]
        return waits

    return draw


@pytest.mark.parametrize("method", ["batch-means", "area", "regenerative"])
def test_a_run_to_a_precision_covers(method):
    def run(seed):
        waits = mm1(seed, 0.5, backlog=50)
        draw = (lambda n: (x := waits(n), x == 0)) if method == "regenerative" else waits
        return stats.steady_to_precision(draw, 0.1, method=method)

    estimates = [run(seed) for seed in range(TRIALS)]
    assert np.mean([0.5 in e for e in estimates]) >= LEAST
    assert all(e.half_width <= 0.1 * e.mean and not e.problem for e in estimates)


def test_a_quantile_covers():
    found = [stats.steady_interval(mm1(seed, 0.5)(20_000), quantile=0.9) for seed in range(TRIALS)]
    assert np.mean([np.log(5) in e for e in found]) >= LEAST


def test_a_short_run_seldom_misses_without_saying_so():
    found = [stats.steady_interval(mm1(seed, 0.9)(5000)) for seed in range(TRIALS)]
    assert np.mean([8.1 in e or bool(e.problem) for e in found]) >= LEAST
    assert np.median([e.lengthen for e in found]) * 5000 > 100_000


@pytest.mark.parametrize("method", ["batch-means", "area"])
def test_on_independent_values_the_variance_is_right(method):
    rng = np.random.default_rng(0)
    widths = [stats.steady_interval(rng.normal(size=2000), method=method).half_width for _ in range(TRIALS)]
    assert 1.96 < np.mean(widths) * 1960**0.5 < 1.96 * 1.2  # t, skew and correlation only ever widen it


def test_drift_and_constants_are_named():
    assert "drifting" in stats.steady_interval(mm1(0, 1.1)(50_000)).problem
    assert "never varied" in stats.steady_to_precision(np.zeros, 0.05).problem
    assert stats.steady_interval([1, 2, 3]).half_width == np.inf


@given(st.lists(st.integers(-50, 50), min_size=10, max_size=120))
def test_mser_finds_the_least_of_its_statistic(x):
    means = np.reshape(x[: len(x) // 5 * 5], (-1, 5)).mean(axis=1)
    statistic = [means[d:].var() / (len(means) - d) for d in range(len(means) // 2 + 1)]
    assert statistic[stats.mser(x) // 5] == pytest.approx(min(statistic), abs=1e-9)


@given(st.lists(st.integers(1, 300), min_size=1, max_size=6), st.booleans())
def test_thinning_keeps_every_step_th_item(sizes, singly):
    thinned, values = Thinned(16), np.arange(sum(sizes), dtype=float)
    for part in np.split(values, np.cumsum(sizes)[:-1]):
        if singly:
            [thinned.keep(x) for x in part if thinned.due()]
        else:
            thinned.offer(len(part), part.__getitem__)
    assert thinned.items.tolist() == values[:: thinned.step].tolist() and len(thinned.items) <= 16


@given(st.lists(st.integers(0, 300), min_size=1, max_size=6))
def test_a_subsample_has_one_value_of_each_block_however_they_come(sizes):
    at_once, in_parts, values = Subsample(16), Subsample(16), np.arange(sum(sizes), dtype=float)
    at_once.offer(values)
    for part in np.split(values, np.cumsum(sizes)[:-1]):
        in_parts.offer(part)
    assert in_parts.values.tolist() == at_once.values.tolist()
    assert (at_once.values // at_once.step).tolist() == list(range(len(at_once.values)))
    assert len(values) // at_once.step <= len(at_once.values) < 16


@pytest.mark.parametrize("period", [2, 3, 8, 24, 64])
def test_a_subsample_favours_no_place_in_a_pattern(period):
    sample = Subsample(4096)
    sample.offer(np.arange(500_000.0) % period)
    assert scipy.stats.chisquare(np.bincount(sample.values.astype(int), minlength=period)).pvalue > 1e-4


def test_an_episode_after_a_calm_start_is_not_taken_for_the_warm_up():
    early, late = np.random.default_rng(0).exponential(size=(2, 10_000))
    early[:300] += 20
    late[3000:3300] += 20
    assert stats.steady_interval(early).deleted > 0.03 > stats.steady_interval(late).deleted


@pytest.mark.parametrize("sign", [1, -1])
def test_a_heavy_tail_is_allowed_for_on_its_own_side(sign):
    rng = np.random.default_rng(0)
    found = [stats.steady_interval(sign * rng.lognormal(0, 2.5, 4000)) for _ in range(TRIALS)]
    assert np.mean([sign * np.exp(3.125) in e for e in found]) >= LEAST


@pytest.mark.parametrize(("periods", "memory"), [(24, 0), (24, 0.5), (60, 0.3), (60, 0.8), (200, 0.3)])
def test_a_few_whole_periods_seldom_miss_without_saying_so(periods, memory):
    x = scipy.signal.lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=(TRIALS, periods + 30)))
    found = [judge(Series(run[30:], np.ones(periods)), "batch-means", 0.95, periodic=True) for run in x]
    assert np.mean([0 in e or bool(e.problem) for e in found]) >= LEAST
    assert memory or np.mean([bool(e.problem) for e in found]) < 0.15


@given(st.integers(1, 200), st.floats(0, 1))
def test_a_proportion_has_the_exact_interval(n, share):
    found, exact = stats.proportion_interval(int(n * share), n), scipy.stats.binomtest(int(n * share), n)
    assert (found.low, found.high) == pytest.approx(tuple(exact.proportion_ci()), abs=1e-9)


def test_the_stopping_rule_covers_a_skewed_output_and_ends_at_0():
    rng = np.random.default_rng(0)
    found = [stats.mean_to_precision(lambda n: 10 + rng.lognormal(size=n), 0.05) for _ in range(TRIALS)]
    assert np.mean([10 + np.exp(0.5) in e for e in found]) >= LEAST
    assert stats.mean_to_precision(lambda n: rng.normal(size=n), 0.05).n < 50_000
    never = stats.mean_to_precision(np.zeros, 0.05)
    assert never.n < 10_000 and never.high == pytest.approx(1 - 0.025 ** (1 / never.n))


def test_cycles_need_their_starts():
    with pytest.raises(sv.Error, match="starts"):
        stats.steady_interval(np.ones(100), method="regenerative")
