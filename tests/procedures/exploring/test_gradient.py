import math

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
