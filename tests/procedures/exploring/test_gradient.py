import math
from random import Random

import pytest
from hypothesis import given, strategies as st

import simverdict as sv
from simverdict.randomness.dual import dual
from simverdict_models import mg1, reliability

SHORT = {"length": 600, "warmup": 20}


@pytest.mark.parametrize("method", ["score", "ipa", "difference", "auto"])
def test_the_slope_of_reliability(method, near):
    result = sv.gradient(reliability, "lifetime", ["failure_rate"], method=method, n=1500)
    assert near(result["failure_rate"], -3) and not result.warnings


@pytest.mark.parametrize("method", ["score", "difference"])
def test_the_second_derivative_of_reliability(method, near):
    assert near(
        sv.gradient(reliability, "lifetime", "failure_rate", method=method, n=3000, order=2)["failure_rate"],
        12,
    )


@pytest.mark.parametrize("method", ["score", "ipa", "difference", "frequency"])
def test_the_slopes_of_mg1_in_three_parameters_at_once(method, near):
    exact = {"service_rate": -0.8125, "arrival_rate": 0.75, "shape": -0.0625}
    result = sv.gradient(mg1, "time_in_system", list(exact), method=method, n=50, **SHORT)
    assert all(near(result[name], slope) for name, slope in exact.items())
    assert result["service_rate"].high < 0


@pytest.mark.parametrize("method", ["score", "frequency"])
def test_the_slope_of_a_count_is_over_the_whole_window(method, near):
    assert near(
        sv.gradient(mg1, "server.served", "arrival_rate", method=method, n=30, **SHORT)["arrival_rate"], 600
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [("price", "price also acts outside"), ("top", "moves the support"), ("count", "an integer")],
)
def test_the_score_refuses_by_name_where_it_would_be_wrong(job, name, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.gradient(job, "cost", ["mean", name], method="score")


@pytest.mark.parametrize("method", ["auto", "ipa"])
def test_other_methods_include_what_the_score_would_miss(job, method, near):
    result = sv.gradient(job, "cost", ["mean", "price", "top"], method=method, n=400)
    assert near(result["mean"], 3) and near(result["price"], 2) and near(result["top"], 0.5)


def test_an_integer_gets_a_difference_that_says_so(job):
    result = sv.gradient(job, "cost", "count", n=10)
    assert result["count"].mean == pytest.approx(4) and "from 1 to 3" in result.warnings[0]


def test_ipa_is_corrected_and_named_where_the_path_jumps(job, near):
    result = sv.gradient(job, "late", "mean", method="ipa", n=4000, step=0.1)
    assert near(result["mean"], math.exp(-1) / 2) and "IPA alone is wrong for mean" in result.warnings[0]


@pytest.mark.parametrize(("output", "name", "exact"), [("late", "mean", math.exp(-1) / 2), ("luck", "p", 2)])
def test_the_default_takes_the_score_for_rare_jumps(job, output, name, exact, near):
    result = sv.gradient(job, output, name, n=1000)
    assert result.method == "score" and near(result[name], exact)


def test_a_black_box_gets_differences():
    box = sv.black_box(lambda seed, x=3.0: {"y": x * x + seed % 7})
    assert sv.gradient(box, "y", "x", n=5)["x"].mean == pytest.approx(6)


def test_a_memory_longer_than_the_warm_up_is_named():
    result = sv.gradient(
        mg1(shape=1), "time_in_system", "service_rate", method="score", n=30, warmup=0.5, length=400
    )
    assert "outlasts" in result.warnings[0]


@given(st.floats(0.5, 3), st.floats(0.5, 3))
def test_a_dual_carries_the_derivative_through_arithmetic(x, c):
    def f(v):
        return abs(-(c - v * v) / (v + c) - 9) + c / v**1.5 + v**v - 2 * v / c

    assert f(dual(x, 1.0)).slope == pytest.approx((f(x + 1e-6) - f(x - 1e-6)) / 2e-6, rel=1e-4, abs=1e-6)


@sv.model
def fined(sim, mean: float = 1.0):
    hours = sim.stream("hours", sv.Exponential(mean=mean))()
    sim.tally("cost").record(hours + 20 * (hours > 3))


@pytest.mark.parametrize("method", ["auto", "ipa", "difference"])
def test_a_penalty_that_no_small_step_crosses_is_still_allowed_for(method):
    results = [sv.gradient(fined, "cost", "mean", method=method, seed=s, workers=1) for s in range(8)]
    assert sum(1 + 60 * math.exp(-3) in result["mean"] for result in results) >= 7
    if method == "auto":
        assert sum(result.method == "score" for result in results) >= 6
    else:
        assert any("jumps" in warning for result in results for warning in result.warnings)


@sv.black_box
def order(seed, mean: float = 1.0, b: float = 1.0, c: float = 1.0):
    if mean < 0.9:
        raise ValueError("too quick")
    r = Random(seed)
    hours, noise = mean * r.expovariate(1), r.gauss(0, 50)
    return {
        "hidden": hours + 5 * (hours > 3) + noise,
        "fined": hours + b + c + 20 * (hours > 3),
        "overtime": hours + 10 * max(hours - 3, 0),
        "price break": hours - 9 * (mean > 1.21),
        "cube": b**3 + noise,
    }


@pytest.mark.parametrize(("output", "names"), [("hidden", ["mean"]), ("fined", ["mean", "b", "c"])])
def test_a_jump_is_found_under_noise_among_parameters_and_where_one_side_fails(output, names):
    result = sv.gradient(order, output, names, step=0.0001, n=300)
    assert "jumps or turns abruptly as mean moves" in result.warnings[0] and result["mean"].high > 1.5
    assert result.table.set_index("parameter")["doubt"]["mean"] == "rare"


def test_a_kink_is_a_jump_only_for_the_second_derivative():
    assert not sv.gradient(order, "overtime", "mean", n=400).warnings
    assert "turns abruptly" in sv.gradient(order, "overtime", "mean", order=2, step=0.0001).warnings[0]


def test_a_fixed_cliff_elsewhere_is_no_part_of_the_slope(near):
    result = sv.gradient(order, "price break", "mean")
    assert near(result["mean"], 1) and not result.warnings


def test_the_interval_allows_for_the_bias_of_the_step():
    result = sv.gradient(order, "cube", "b", n=10)
    assert 3 in result["b"] and result["b"].half_width < 0.001 and not result.warnings


def test_parameters_that_do_nothing_share_one_caveat():
    (warning,) = sv.gradient(order, "overtime", ["b", "c"], n=20).warnings
    assert "A step in b" in warning and "holds for c" in warning
