import zlib

import numpy as np
import pytest

import simverdict as sv
from simverdict.procedures.optimizing.methods import ANY_SPACE, METHODS, ORDERED
from simverdict_models import inventory

NUMBERS = {"a": sv.Real(0, 10), "k": sv.Int(0, 20)}


def truth(a, k, rule="x"):
    return (a - 7) ** 2 + (k - 13) ** 2 / 4 + {"x": 2, "y": 0, "z": 4}[rule]


def bowl(calls=None, noise=0.3):
    @sv.black_box
    def bowl(seed, a: float = 2.0, k: int = 3, rule: str = "x"):
        if calls is not None:
            calls.append((seed, a, k, rule))
        shared, own = (
            np.random.default_rng(s).normal() for s in (seed, [seed, zlib.crc32(repr((a, k)).encode())])
        )
        y = truth(a, k, rule) + shared + noise * own
        return {"cost": y, "gain": -y, "size": a + noise * shared}

    return bowl


def mine(search):
    while True:
        search.evaluate([{"a": 7.0, "k": 13}, *search.sample(3)])


@pytest.mark.parametrize("method", [*METHODS, mine])
def test_the_contract_of_a_method(method):
    calls, over = [], {"k": sv.Int(0, 20)} if method == "enumerate" else NUMBERS
    model = bowl(calls)(a=7.0) if method == "enumerate" else bowl(calls)
    ask = {
        "minimize": "cost",
        "budget": 300,
        "method": method,
        "where": lambda p: p["k"] != 12 and p["a"] < 9,
    }
    result = sv.optimize(model, over, workers=1, **ask)
    assert len(calls) == len(set(calls)) == result.replications <= 300  # and nothing ran twice
    assert all(0 <= a < 9 and k in range(21) and k != 12 for _, a, k, _ in calls)
    best = truth(**{"a": 7.0} | result.best)
    assert best < 2 + (4 if "random" in str(method) else 1.5)  # it starts at 52
    fresh = {call[0] for call in calls[-result["cost"].n :]}
    assert not fresh & {call[0] for call in calls[: -result["cost"].n]}
    assert abs(result["cost"].mean - best) < 4 * 1.05 / result["cost"].n ** 0.5
    assert sv.optimize(model, over, workers=1, **ask).history.equals(result.history)
    assert sv.optimize(model, over, workers=1, **ask | {"budget": 40}).replications <= 40


@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_the_answer_does_not_depend_on_the_workers(method):
    one, two = (
        sv.optimize(bowl(), NUMBERS, minimize="cost", budget=150, method=method, workers=w) for w in (1, 2)
    )
    assert one.history.equals(two.history) and one["cost"] == two["cost"]


@pytest.mark.parametrize("method", ANY_SPACE)
def test_a_list_of_values_and_maximizing(method):
    over = {"rule": ["x", "y", "z"], "a": sv.Real(5, 9)}
    assert sv.optimize(bowl()(k=13), over, maximize="gain", budget=300, method=method).best["rule"] == "y"


@pytest.mark.parametrize("method", [*ORDERED, "enumerate"])
def test_a_method_that_cannot_search_the_space_says_which_can(method):
    with pytest.raises(sv.InputError, match="These can: auto"):
        sv.optimize(bowl(), NUMBERS | {"rule": ["x", "y"]}, minimize="cost", method=method)


def test_the_simplex_finds_an_optimum_on_a_bound():
    over = {"a": sv.Real(0, 5), "k": sv.Int(0, 20)}
    best = sv.optimize(bowl(noise=0), over, minimize="cost", method="simplex").best
    assert best["a"] > 4.9 and best["k"] == 13


def test_a_bound_on_another_output_is_met_with_a_stated_confidence():
    result = sv.optimize(bowl(), NUMBERS, minimize="cost", subject_to={"size": (None, 5)})
    assert 4.4 < result.best["a"] < 5 + 0.3 / 25**0.5 and "meets the bounds" in result.conclusion
    hopeless = sv.optimize(bowl(), NUMBERS, minimize="cost", subject_to={"size": (None, -5)}, budget=100)
    assert hopeless.feasibility < 0.01 and "may not meet" in hopeless.warnings[0]


def test_auto_finds_a_good_inventory_policy():
    over = {"reorder_at": sv.Int(0, 80), "order_up_to": sv.Int(20, 150)}
    best = sv.optimize(inventory(reorder_at=70, order_up_to=140), over, minimize="cost", budget=200).best
    assert (
        abs(best["reorder_at"] - 26) <= 6 and abs(best["order_up_to"] - 62) <= 10
    )  # within 1.5% of the best


@pytest.mark.parametrize("method", ["auto", "tabu"])
def test_a_point_at_which_the_model_raises_is_reported_and_avoided(method):
    box = sv.black_box(lambda seed, k=9: {"y": 1 / (k > 4) + k})
    result = sv.optimize(box, {"k": sv.Int(0, 60)}, minimize="y", budget=200, method=method)
    assert (
        result.best == {"k": 5} and "k=" in result.warnings[0] and "ZeroDivisionError" in result.warnings[0]
    )
    with pytest.raises(sv.ModelError, match="ZeroDivisionError"):
        sv.optimize(box, {"k": sv.Int(-50, 4)}, minimize="y", method=method)


def test_ctrl_c_gives_the_best_so_far():
    class Impatient(list):
        def append(self, call):
            super().append(call)
            if len(self) == 150:
                raise KeyboardInterrupt

    result = sv.optimize(bowl(Impatient()), NUMBERS, minimize="cost", workers=1)
    assert result.interrupted and truth(**result.best) < 6 and "Ctrl-C" in result.warnings[0]


def test_ctrl_c_after_one_replication_of_the_winner_under_a_one_sided_bound():
    def impatient(search):
        search.evaluate([search.start], n=1)
        raise KeyboardInterrupt

    ask = {"minimize": "cost", "subject_to": {"size": (None, 5)}, "method": impatient, "workers": 1}
    result = sv.optimize(bowl(), NUMBERS, **ask)
    assert result.interrupted and result["cost"].n == 1 and result.feasibility == 0


def test_only_the_runs_of_the_winner_bring_caveats(clinic):
    over = {"nurses": sv.Int(1, 4), "mean_gap": sv.Real(5.5, 6)}
    ask = {"budget": 60, "method": "random", "workers": 1}
    assert "still waiting" in " ".join(sv.optimize(clinic, over, maximize="nurse.wait", **ask).warnings)
    assert "still waiting" not in " ".join(sv.optimize(clinic, over, minimize="nurse.wait", **ask).warnings)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"over": {"a": (0, 1)}}, r"sv\.Real\(low, high\)"),
        ({"over": {"k": sv.Real(0, 1)}}, r"sv\.Int"),
        ({"over": {"b": sv.Real(0, 1)}}, "Unknown parameter"),
        ({"minimize": "kost"}, "Did you mean 'cost'"),
        ({"where": lambda p: False}, "where= was false"),
        ({"where": lambda a, k: a < k}, "takes one dict"),
        ({"subject_to": {"size": 5}}, r"\(None, 5\)"),
        ({"method": lambda search: None}, "evaluated no"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.optimize(bowl(), **{"over": NUMBERS, "minimize": "cost"} | arguments)
