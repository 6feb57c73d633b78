"""Log scales, vectors, splits and orders, through the procedures and the command line."""

import json
import math

import numpy as np
import pytest

import simverdict as sv
from simverdict.cli.loading import load_space, parameter_values
from simverdict_models import production_line

QUIET = {"workers": 1, "progress": False}
WANTED = (7, 0, 1, 4, 2, 6, 3, 5)


@sv.black_box
def distance(seed, x=None, rate: float = 1.0, word: str = ""):
    miss = sum((a - b) ** 2 for a, b in zip(x or WANTED, WANTED, strict=False))
    noise = np.random.default_rng(seed).normal(0, 0.1)
    return {"miss": miss + math.log(rate) ** 2 + noise, "first": (x or WANTED)[0] + rate}


@pytest.mark.parametrize("axis", [sv.Split(28, parts=8), sv.Order(range(8))])
def test_moves_find_what_random_points_do_not(axis):
    def miss(method):
        return sv.optimize(distance, {"x": axis}, minimize="miss", budget=400, method=method, **QUIET)["miss"]

    baseline = miss("random")
    for method in ("random-visits", "tabu", "genetic", "annealing"):
        assert miss(method).high < baseline.low, method


@pytest.mark.parametrize("method", ["auto", "random-visits", "tabu", "genetic", "annealing"])
def test_a_search_tries_the_designs_own_order(method):
    design, over = distance(x=list(WANTED)), {"x": sv.Order(range(8))}
    assert sv.optimize(design, over, minimize="miss", budget=60, method=method, **QUIET).best == {"x": WANTED}


def test_enumeration_tries_every_split():
    found = sv.optimize(
        distance, {"x": sv.Split(8, 3)}, minimize="miss", budget=150, method="enumerate", **QUIET
    )
    assert found.best == {"x": (7, 0, 1)}
    assert len(set(found.history["x"])) == 45


@pytest.mark.parametrize(
    ("method", "axis"),
    [("simplex", sv.Order([1, 2])), ("spsa", sv.Split(5, 2)), ("enumerate", sv.Split(5.0, 2))],
)
def test_a_method_that_cannot_search_a_space_names_the_parameter(method, axis):
    with pytest.raises(sv.InputError, match=rf"'{method}' cannot search .* \(x\)"):
        sv.optimize(distance, {"rate": sv.Int(1, 2), "x": axis}, minimize="miss", method=method)


def test_a_tuple_of_reals_is_shown_to_a_few_figures():
    design, over = distance(x=(7, 1 / 3, 2 / 3)), {"x": sv.Split(8.0, 3)}
    found = sv.optimize(
        design, over, minimize="miss", budget=10, method=lambda s: s.evaluate([s.start]), **QUIET
    )
    assert str(found).count("(7, 0.3333, 0.6667)") == 2


def test_trade_off_keeps_a_real_total_and_short_labels():
    over = {"x": sv.Split(8.0, 3, low=0.1), "rate": sv.Real(1e-6, 10, log=True)}
    found = sv.trade_off(distance, over, minimize=["miss", "first"], budget=300, **QUIET)
    for label in found.front:
        parameters = eval(f"dict({label})")
        assert sum(parameters["x"]) == pytest.approx(8) and min(parameters["x"]) >= 0.1
        assert len(label) < 50


def test_metamodel_fits_the_logarithm_and_refuses_tuples():
    found = sv.metamodel(
        distance, "miss", {"rate": sv.Real(0.01, 100, log=True)}, degree=2, budget=100, **QUIET
    )
    assert found["log(rate)^2"].mean == pytest.approx(1)
    assert found.predict(rate=50).mean - found.predict(rate=1).mean == pytest.approx(math.log(50) ** 2)
    with pytest.raises(sv.InputError, match=r"sv.Split\(5, parts=2\) \(x\)"):
        sv.metamodel(distance, "miss", {"x": sv.Split(5, 2)})


@pytest.mark.parametrize(
    ("text", "axis"),
    [
        ("rate=log:0.1:10", sv.Real(0.1, 10, log=True)),
        ("x=vector:24:0:5", sv.Vector(sv.Int(0, 5), 24)),
        ("x=vector:2:0:0.5", sv.Vector(sv.Real(0, 0.5), 2)),
        ("x=vector:2:log:1:9", sv.Vector(sv.Real(1, 9, log=True), 2)),
        ("x=vector:2:a,b", sv.Vector(["a", "b"], 2)),
        ("x=split:12:4:1", sv.Split(12, 4, low=1)),
        ("x=order:a,b,3", sv.Order(["a", "b", 3])),
        ("x=(1,2),(2,1)", [(1, 2), (2, 1)]),
        ("word=order:a,b", ["order:a", "b"]),
    ],
)
def test_the_spellings(text, axis):
    assert list(load_space(distance, [text]).values()) == [axis]


def test_vary_lists_a_small_space():
    assert parameter_values(distance, "x", "split:2:2") == [(0, 2), (1, 1), (2, 0)]
    with pytest.raises(sv.InputError, match="--over"):
        parameter_values(distance, "rate", "log:1:2")
    with pytest.raises(sv.InputError, match="split:TOTAL:PARTS"):
        parameter_values(distance, "x", "split:2")


def test_a_split_comes_back_from_the_store_and_in_json(cli):
    line = "optimize production_line --over buffers=split:9:4:1 --maximize made --budget 20 --method tabu"
    line += " --length 20 --warmup 0 --workers 1 --store s.db --json"
    first, again = (json.loads(cli(line)[1]) for _ in range(2))
    assert sum(first["best"]["buffers"]) == 9 and first["table"] == again["table"]


def test_equal_buffers_are_the_line_with_so_many_places():
    designs = production_line(places=2), production_line(buffers=(2, 2, 2, 2))
    one, other = (sv.replicate(design, n=2, length=50, warmup=0, **QUIET)["made"] for design in designs)
    assert one.mean == other.mean
