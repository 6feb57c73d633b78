from random import Random

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import binom, norm

import simverdict as sv
from simverdict.procedures.optimizing import bounded_selection


@sv.black_box
def shop(seed, stock: float = 130.0, fails_above: float = 1000.0):
    if stock > fails_above:
        raise ValueError("no room")
    r = Random(seed)
    demand = r.gauss(100, 20)
    return {
        "out": float(demand > stock),
        "served": float(demand <= stock),
        "short": max(demand - stock, 0),
        "left": stock - demand,
        "space": 2 * stock,
        "cost": stock + r.gauss(0, 1),
    }


def least_stock(subject_to, design=shop, axis=None, **options):
    options = {"method": "random", "workers": 1} | options
    over = {"stock": axis or sv.Real(80, 200)}
    return sv.optimize(design, over, minimize="cost", subject_to=subject_to, **options)


def only(*stocks):
    return lambda search: search.evaluate([{"stock": stock} for stock in stocks], 5)


@pytest.mark.parametrize("bounds", [{"out": (None, 0.05)}, {"served": (0.95, None)}])
def test_the_least_stock_for_a_service_level_errs_on_the_feasible_side(bounds):
    stocks = np.array([least_stock(bounds, seed=seed).best["stock"] for seed in range(10)])
    assert (norm.sf(stocks, 100, 20) <= 0.05).sum() >= 8 and np.median(stocks) < 155


def test_the_answer_is_feasible_though_the_method_offered_no_such_point():
    result = least_stock({"left": (30, None)}, shop(stock=190), method=only(100, 110))
    assert 130 < result.best["stock"] < 145


def test_the_designs_own_point_is_the_answer_when_the_haven_turns_out_unsafe(monkeypatch):
    @sv.black_box
    def brittle(seed, stock: float = 190.0):
        return {"out": float(stock != 190 and Random(seed).random() < 0.6), "cost": stock}

    monkeypatch.setattr(bounded_selection, "_safest", lambda search, havens, n: havens[0])
    assert least_stock({"out": (None, 0.1)}, brittle).best == {"stock": 190}


def test_the_goal_may_be_a_parameter():
    ask = {"over": {"stock": sv.Int(80, 200)}, "minimize": "stock", "workers": 1}
    result = sv.optimize(shop, **ask, subject_to={"space": (251, None)})
    assert result.best == {"stock": 126} and result["stock"].half_width == 0
    assert not any("stock" in warning for warning in result.warnings)
    with pytest.raises(sv.InputError, match="Add subject_to"):
        sv.optimize(shop, **ask)


def test_an_exact_bound_is_met_closely_and_surely():
    result = least_stock({"space": (300, None)}, budget=200)
    assert 150 <= result.best["stock"] < 151 and result.feasibility == 1


def test_a_bound_that_does_not_bind_costs_nothing():
    assert least_stock({"left": (-100, None)}, method=only(80, 120)).best["stock"] == 80


def test_no_event_gives_the_exact_confidence_for_a_share():
    result = least_stock({"out": (None, 0.01)}, axis=[300], budget=100)
    assert result.feasibility == pytest.approx(binom.sf(0, result["out"].n, 0.01), abs=1e-3)
    assert "The best found" in result.conclusion and "To be sure" in result.warnings[0]


def test_a_shortage_that_never_came_is_not_ruled_out():
    result = least_stock({"short": (None, 2)}, axis=[300], budget=100)
    assert result["short"].mean == 0 and 0.5 < result.feasibility < 1


@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    budget=st.integers(10, 150),
    output=st.sampled_from(["out", "short", "left", "space", "cost"]),
    bound=st.sampled_from([(None, 0), (None, 0.05), (1, None), (0, 1), (20, 20), (None, None), (150, 300)]),
    axis=st.sampled_from([sv.Real(80, 200), sv.Int(128, 131), [90, 130, 170]]),
    fails_above=st.sampled_from([180, 1000]),
)
def test_any_bound_keeps_to_the_budget_and_gives_a_confidence(budget, output, bound, axis, fails_above):
    result = least_stock({output: bound}, shop(fails_above=fails_above), axis, budget=budget)
    assert result.replications <= budget and 0 <= result.feasibility <= 1


def test_a_bolder_rung_that_was_never_tried_is_not_trusted():
    """Every batch passes at 3 nurses, which leaves 2 with even odds, though its figure is twice the bound."""

    @sv.model(length=480)
    def ward(sim, nurses: int = 2):
        gap = sim.stream("arrivals", sv.Exponential(mean=6))
        consult = sim.stream("consult", sv.Lognormal(mean=10, sd=4))
        nurse = sim.resource("nurse", nurses, quantiles=[0.9])

        def arrivals():
            while True:
                yield sim.env.timeout(gap())
                nurse.use(consult())

        sim.env.process(arrivals())

    limit = {"subject_to": {"nurse.wait_p90": (None, 10)}, "budget": 200, "workers": 1}
    assert sv.optimize(ward, {"nurses": sv.Int(2, 5)}, minimize="nurses", **limit).best == {"nurses": 3}
