"""The front of several objectives."""

import json

import numpy as np
import pytest
from scipy.stats import binom
from typer.testing import CliRunner

import simverdict as sv
from simverdict.cli import trading_off  # noqa: F401, which adds the command
from simverdict.cli.command import app
from simverdict.stats.pareto import find_front, most_promising, places


@sv.black_box
def shop(seed, staff: int = 1, waste: float = 0.0):
    if waste > 9:
        raise ValueError("too wasteful")
    noise = np.random.default_rng([seed, staff]).normal()
    wait = 12 / staff + waste + 0.3 * noise
    return {"wait": wait, "joy": -wait, "cost": 50 * staff, "loss": 0}


def ask(designs, over=None, **how):
    return sv.trade_off(designs, over, **{"minimize": ["wait", "staff"], "workers": 1} | how)


def drawing(values):
    return lambda requests: [values[i, wanted.start : wanted.stop] for i, wanted in requests]


def test_the_front_is_found_and_each_step_is_put_in_words():
    r = ask(shop.grid(staff=[3, 1, 2], waste=[0, 1]), minimize="cost", maximize="joy")
    assert r.front == r.sure == [f"staff={staff}, waste=0" for staff in (1, 2, 3)]
    assert -6 in r["staff=2, waste=0", "joy"] and r["staff=2, waste=0", "cost"].high == 100
    assert "raises joy by" in r.conclusion and "but raises cost by 50." in r.conclusion
    assert list(r.table["place"]) == 3 * ["on the front"] + 3 * ["ruled out"] and not r.warnings


def test_a_constant_objective_is_a_tie_with_a_caveat():
    r = ask(shop.grid(waste=[0, 2]), minimize=["wait", "loss"])
    assert r.front == r.sure == ["waste=0"] and any("loss" in warning for warning in r.warnings)


def test_twins_are_both_kept_and_get_no_endless_budget():
    r = ask({"a": shop(), "b": shop(), **shop.grid(staff=[2, 3, 4])}, budget=500)
    assert {"a", "b"} <= set(r.front) - set(r.sure) and r["a", "wait"].n < 150


def test_a_space_is_searched_within_its_limits_and_failures_are_named():
    over = {"staff": sv.Int(1, 4), "waste": sv.Real(0, 12)}
    r = ask(shop, over, budget=800, where=lambda p: p["staff"] != 3)
    found = [r.designs[label].parameters for label in r.front]
    assert {p["staff"] for p in found} == {1, 2, 4} and max(p["waste"] for p in found) < 1
    assert r.replications <= 800 and "too wasteful" in r.warnings[0]
    assert json.loads(json.dumps(r.to_dict()))["front"] == r.front


def test_the_search_and_the_confirmation_share_no_numbers():
    seeds = []

    @sv.black_box
    def line(seed, x: float = 0.0):
        seeds.append(seed)
        return {"y": 5 - x}

    r = ask(line, {"x": sv.Real(0, 1)}, minimize=["x", "y"], budget=200)
    assert len(set(seeds)) == 4 + max(r.table["n"])


@pytest.mark.parametrize("slope", [0, -1e-9])
def test_ties_and_near_ties_of_rare_losses_are_seldom_misplaced(slope):
    def is_wrong(seed):
        losses = 20.0 * (np.random.default_rng(seed).random((4, 400)) < 0.05) + slope * costs
        found, _ = find_front(drawing(np.dstack([costs, losses])), 4, 400, 0.95)
        return not found.front.all() if slope else found.sure[1:].any()

    costs = np.arange(4.0)[:, None] + np.zeros(400)
    assert sum(map(is_wrong, range(40))) <= binom.isf(0.005, 40, 0.05)


def test_the_budget_goes_to_the_close_pair_and_settles_what_equal_shares_cannot():
    means = np.array([[0, 0], [0.3, 0.3], *[[9 + i, 9 + i] for i in range(38)]])
    values = means[:, None] + np.random.default_rng(0).normal(size=(40, 1100, 2))
    found, drawn = find_front(drawing(values), 40, 2800, 0.95)
    assert not found.undecided.any() and places(list(values[:, :70]), 0.95).undecided.any()
    assert {len(x) for x in drawn[2:]} == {20} and sum(map(len, drawn)) <= 2800


def test_designs_that_are_easy_to_place_take_no_risk_from_a_close_pair():
    noise = np.random.default_rng(0).normal(size=(400, 1))
    noise = (noise - noise.mean()) / noise.std()
    pair = [np.hstack([0 * noise, noise]), np.hstack([0 * noise + 1, -noise - 0.26])]  # 2.6 standard errors
    assert places(pair + [pair[0] + 9 + i for i in range(30)], 0.95).sure[:2].all()
    assert not places(pair, 0.999).sure[1]


def test_a_long_tail_that_a_short_sample_hides_seldom_rules_a_design_out():
    def is_wrong(seed):
        skewed = np.random.default_rng(seed).lognormal(-1.125, 1.5, 20)
        pair = [np.column_stack([np.zeros(20), skewed]), np.column_stack([np.ones(20), steady])]
        return not places(pair, 0.95).front.all()

    steady = np.linspace(0.9, 1.1, 20) - 1e-6
    assert sum(map(is_wrong, range(200))) <= binom.isf(0.05, 200, 0.05)


def test_a_design_that_is_nearly_ruled_out_is_not_called_a_tie():
    noise = np.random.default_rng(0).normal(size=(100, 2))
    for gap in np.linspace(0.4, 0.9, 16):
        assert places([*[noise] * 9, gap - noise], 0.95).tied_with[-1] == -1


def test_the_sentence_tells_the_steps_between_sure_designs_first():
    r = ask({"twin": shop(), **shop.grid(staff=[1, 2, 3, 4, 6, 12])}, budget=140)
    assert "to staff=2" not in r.conclusion and "from staff=6 to staff=12" in r.conclusion


def test_a_shortlist_keeps_the_ends_and_the_middle_of_the_front():
    assert sorted(most_promising(np.array([[0, 9], [1, 8], [4, 4], [9, 0], [9, 9.0]]), 3)) == [0, 2, 3]


def test_three_objectives_are_drawn_in_pairs():
    figure = ask(shop.grid(staff=[1, 2]), maximize="joy").plot()
    assert len(figure.axes) == 3 and figure.axes[0].get_xlabel() == "staff: less is better"


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"minimize": "wait"}, "at least two objectives"),
        ({"maximize": "wait"}, "named twice"),
        ({"minimize": ["wiat", "staff"]}, "Did you mean 'wait'"),
        ({"budget": 5}, "at least 20"),
        ({"where": bool}, "needs over="),
    ],
)
def test_a_mistake_is_named(how, words):
    with pytest.raises(sv.InputError, match=words):
        ask(shop.grid(staff=[1, 2]), **how)


def test_the_command_takes_a_space():
    line = "trade-off clinic --over early_nurses=2:3 --minimize early_nurses --minimize nurse.wait"
    done = CliRunner().invoke(app, [*line.split(), "--length=200", "--budget=200", "--workers=1", "--json"])
    assert json.loads(done.stdout)["sure"] == ["early_nurses=2", "early_nurses=3"]


def test_steps_allow_for_hidden_skew_as_the_differences_of_compare_do():
    @sv.black_box
    def skewed(seed, staff: int = 1):
        noise = np.random.default_rng([seed, staff]).lognormal(sigma=1.0 if staff % 2 else 0.4)
        return {"wait": 100 - 20 * staff + noise}

    designs = skewed.grid(staff=[1, 2, 3, 4, 5])
    result = sv.trade_off(designs, minimize=["staff", "wait"], budget=100, workers=1)
    for staff in range(1, 5):
        labels = f"staff={staff}", f"staff={staff + 1}"
        n = min(result[label, "wait"].n for label in labels)
        pair = sv.compare(
            skewed.grid(staff=[staff, staff + 1]), "wait", n, confidence=1 - 0.05 / 4, workers=1
        )
        assert f"lowers wait by {pair.difference(*labels)}" in result.conclusion
