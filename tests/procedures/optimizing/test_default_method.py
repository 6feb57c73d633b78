"""The default method is not badly wrong where a fitted surface would be."""

import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import norm

import simverdict as sv
from simverdict.procedures.optimizing.methods import default
from simverdict.stats.kriging import BLOCK, NOISE, PATH, Kriging, first_guess

QUIET = {"minimize": "cost", "workers": 1, "progress": False}


def answers(box, axis, budget, searches=3):
    found = (sv.optimize(box, {"x": axis}, budget=budget, seed=seed, **QUIET) for seed in range(searches))
    return [np.array(result.best["x"]) for result in found]


@pytest.fixture
def fallbacks(monkeypatch):
    calls, original = [], default.search_directly
    monkeypatch.setattr(default, "search_directly", lambda *given: calls.append(1) or original(*given))
    return calls


def test_costs_that_explode_at_an_edge_do_not_mislead_it():
    @sv.black_box
    def network(seed, x=(8.0,) * 8):
        x = np.array(x)
        return {"cost": x @ np.random.default_rng(seed).exponential(0.5, 8) + (1 / x).sum()}

    least, at_the_start = 8 * math.sqrt(2), 8 * (4 + 1 / 8)
    for x in answers(network, sv.Vector(sv.Real(0.01, 10), 8), 600):
        assert (x / 2 + 1 / x).sum() - least < 0.1 * (at_the_start - least)


def test_a_rare_loss_is_not_taken_for_an_explosion():
    """Were the losses pulled in, the answer would be near the median demand, where a loss is likely."""

    @sv.black_box
    def shop(seed, x=200.0):
        return {"cost": x + 1000 * (np.random.default_rng(seed).normal(100, 20) > x)}

    for x in answers(shop, sv.Real(50, 250), 1500):
        assert norm.sf(x, 100, 20) < 0.05 and x < 180  # the best is 149, with a loss in 0.7% of runs


def test_it_falls_back_where_the_response_is_rough(fallbacks):
    """Stock is sold in whole units, so the best is just over a whole number: 5 less in cost for each."""

    def cost(x):
        return (5 * x - 9 * np.minimum(np.ceil(x), 3)).sum()

    @sv.black_box
    def kiosk(seed, x=(5.0,) * 6):
        return {"cost": cost(np.array(x)) + np.random.default_rng(seed).normal()}

    for x in answers(kiosk, sv.Vector(sv.Real(0, 10), 6), 800):
        assert cost(x) < cost(np.full(6, 2.25))
    assert fallbacks


def test_noise_alone_is_no_reason_to_fall_back(fallbacks):
    @sv.black_box
    def bowl(seed, x=(0.9, 0.9)):
        own = np.random.default_rng([seed, hash(x) % 2**32]).normal()
        return {"cost": (np.array(x) ** 2).sum() + own}

    answers(bowl, sv.Vector(sv.Real(-1, 1), 2), 300, searches=5)
    assert not fallbacks


def test_it_searches_more_parameters_than_a_surface_can_take():
    wanted = np.linspace(1, 9, 40).round()

    @sv.black_box
    def rota(seed, x=(5,) * 40):
        return {"cost": ((np.array(x) - wanted) ** 2).sum() + np.random.default_rng(seed).normal()}

    (x,) = answers(rota, sv.Vector(sv.Int(0, 10), 40), 2500, searches=1)
    assert ((x - wanted) ** 2).sum() < 0.02 * ((5 - wanted) ** 2).sum()


def test_an_optimum_on_an_edge_is_given_exactly():
    slope = sv.black_box(lambda seed, x=0.5: {"cost": x + np.random.default_rng(seed).normal()})
    assert answers(slope, sv.Real(0, 1), 300) == [0, 0, 0]


def test_a_needle_at_the_designs_own_values_is_not_lost():
    @sv.black_box
    def tuned(seed, x=(0.31, 0.77, 0.12)):
        return {"cost": sum(x) - 5 * (math.dist(x, (0.31, 0.77, 0.12)) < 1e-6)}

    for x in answers(tuned, sv.Vector(sv.Real(0, 1), 3), 300):
        assert x == pytest.approx([0.31, 0.77, 0.12])


def test_the_gap_falls_as_the_budget_grows():
    @sv.black_box
    def tilted(seed, x=(0.9, 0.9)):
        return {"cost": ((np.array(x) - np.random.default_rng(seed).normal(0.4, 0.5, 2)) ** 2).sum()}

    space = sv.Vector(sv.Real(0, 1), 2)
    small, large = (np.mean((np.array(answers(tilted, space, b, 5)) - 0.4) ** 2) for b in (150, 3000))
    assert (
        large < small / 3
    )  # theory says a twentieth; an F ratio on 10 and 10 is that far off 0.3% of the time


AXES = st.sampled_from(
    [
        sv.Real(0, 1),
        sv.Real(0.001, 10, log=True),
        sv.Int(0, 500),
        list(range(60)),
        sv.Vector(sv.Int(0, 1), 9),
        sv.Vector(sv.Real(0, 1), 31),
        sv.Vector([0, 1, 2], 32),
        sv.Split(12, 4),
        sv.Order(range(6)),
    ]
)
RESPONSES = {
    "flat": lambda level, luck: 1.0,
    "0 or 1": lambda level, luck: float(luck < level),
    "huge": lambda level, luck: 1e15 * level + 1e30 * (luck < 0.05),
    "tiny": lambda level, luck: 1e-20 * (level + luck),
    "often fails": lambda level, luck: math.sqrt(0.6 - level),
    "fails by chance": lambda level, luck: level / (luck > 0.002),
}


@settings(max_examples=30, derandomize=True, deadline=None)
@given(AXES, st.sampled_from(sorted(RESPONSES)), st.integers(10, 200), st.booleans())
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_space_and_response_ends_within_the_budget(axis, response, budget, is_bounded):
    @sv.black_box
    def box(seed, x=None):
        level, luck = float(np.sum(np.cumsum(x)) * 0.618 % 1), np.random.default_rng(seed).random()
        return {"cost": RESPONSES[response](level, luck), "load": level + luck}

    limits = {"load": (None, 1)} if is_bounded else None
    try:
        result = sv.optimize(box, {"x": axis}, budget=budget, subject_to=limits, **QUIET)
    except sv.ModelError:
        assert "fails" in response
    else:
        assert result.replications <= budget and math.isfinite(result["cost"].mean)


def test_kriging_does_not_take_one_sample_path_for_the_response():
    """Each block has a slope of its own about a true 0, and one block has half of the points."""
    rng = np.random.default_rng(0)
    blocks = np.append(np.zeros(40, int), np.arange(40) // 4 + 1)
    x, slopes = rng.uniform(-1, 1, (80, 1)), np.append(3, rng.normal(size=10))
    model = Kriging(x, slopes[blocks] * x[:, 0], blocks, np.ones(80), np.zeros(1, bool), first_guess(1))
    model.tune([NOISE, BLOCK, PATH] * 2)
    low, high = model.mean(np.array([[-0.5], [0.5]]))
    assert abs(high - low - slopes.mean()) < 2 * slopes.std() / 11**0.5
