import math
from random import Random

import pytest

import simverdict as sv
from simverdict_models import mg1, reliability

SHORT = {"length": 600, "warmup": 20, "n": 30}


@pytest.mark.parametrize("method", ["auto", "score", "ipa"])
def test_the_root_of_reliability_has_the_width_of_its_sampling_error(method, near):
    result = sv.goal_seek(reliability, "lifetime", 2, "failure_rate", (0.1, 1), n=800, method=method)
    root = result["failure_rate"]
    assert result.converged and near(root, 0.375)
    # The lifetime's coefficient of variation is √5/3, and so is the root's.
    assert root.half_width == pytest.approx(1.96 * 0.375 * 5**0.5 / 3 / 800**0.5, rel=0.4)
    first = result.history.iloc[0]
    assert first["step in failure_rate"] == pytest.approx(0.9 * (2 - first["lifetime"]) / first["slope"])


@pytest.mark.parametrize(("shape", "root"), [(2, 2.10128), (1, 2.25)])
def test_the_roots_of_mg1(shape, root, near):
    assert near(
        sv.goal_seek(mg1(shape=shape), "time_in_system", 0.8, "service_rate", (1.2, 4), **SHORT)[
            "service_rate"
        ],
        root,
    )


def test_two_targets_with_two_parameters(near):
    outputs, names = ["time_in_system", "server.utilization"], ["service_rate", "arrival_rate"]
    result = sv.goal_seek(mg1(shape=1), outputs, [0.5, 0.4], names, [(1.8, 6), (0.2, 1.6)], length=300, n=15)
    assert near(result["service_rate"], 10 / 3) and near(result["arrival_rate"], 4 / 3)


def test_the_fewest_nurses(clinic):
    result = sv.goal_seek(clinic, "nurse.wait", 3, "nurses", (1, 8), n=40)
    assert (result["nurses"].mean, result["nurses"].low, result["nurses"].high) == (3, 3, 3)
    assert "out of reach" in sv.goal_seek(clinic, "nurse.wait", 0.01, "nurses", (1, 3), n=10).warnings[0]


def test_a_target_out_of_reach_and_a_flat_response_are_told_apart():
    far = sv.goal_seek(reliability, "lifetime", 50, "failure_rate", (0.1, 1), n=50)
    assert not far.converged and "out of reach" in far.warnings[0] and far["failure_rate"].mean == 0.1
    assert far.history["failure_rate"].between(0.1, 1).all()
    flat = sv.goal_seek(sv.black_box(lambda seed, x=1.0: {"y": seed % 5}), "y", 9, "x", (0, 2), n=20)
    assert not flat.converged and "flat" in flat.warnings[0]


def test_a_start_on_a_plateau_is_left():
    box = sv.black_box(lambda seed, x=0.5: {"y": max(x - 3, 0)})
    assert sv.goal_seek(box, "y", 1, "x", (0, 10), n=2)["x"].mean == pytest.approx(4)


@pytest.mark.parametrize(
    ("bounds", "target", "cause"), [((1, 0.1), 2, "low < high"), ((0.1, 1), [1, 2], "as many")]
)
def test_a_mistake_is_named(bounds, target, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.goal_seek(reliability, "lifetime", target, "failure_rate", bounds)


def test_an_integer_response_that_falls_and_rises_is_named():
    box = sv.black_box(lambda seed, k=1: {"y": (k - 12) ** 2 + seed % 3})
    assert "both falls and rises" in sv.goal_seek(box, "y", 5, "k", (1, 18), n=10).warnings[0]


@sv.black_box
def shop(seed, stock: int = 5):
    short = max(Random(seed).expovariate(1 / 10) - stock, 0)
    found = {"shortage": short, "out": float(short > 0)}
    return found | {"price": 100 - stock + seed % 2 if 10 <= stock <= 60 else math.nan}


def test_a_shortage_that_was_not_seen_is_not_taken_to_be_impossible():
    results = [sv.goal_seek(shop, "shortage", 0.05, "stock", (5, 100), seed=s, workers=1) for s in range(5)]
    assert all(53 in result["stock"] and result.warnings for result in results)
    assert "or more" in results[0].conclusion


def test_a_share_needs_no_caveat_where_it_is_always_zero():
    result = sv.goal_seek(shop, "out", 0.1, "stock", (5, 100), confidence=0.999)
    assert 24 in result["stock"] and not result.warnings


@pytest.mark.parametrize(("bounds", "left_out"), [((1, 60), "1 to 9"), ((1, 90), "1 to 9 and 61 to 90")])
def test_values_without_the_output_are_left_out_by_name(bounds, left_out):
    result = sv.goal_seek(shop, "price", 70, "stock", bounds, n=10)
    assert result["stock"].mean == 31 and f"stock = {left_out}," in result.warnings[0]


def test_an_output_that_is_hardly_ever_there_is_refused():
    box = sv.black_box(lambda seed, k=1: {"y": math.nan})
    with pytest.raises(sv.InputError, match="hardly ever observed"):
        sv.goal_seek(box, "y", 1, "k", (1, 9), n=10)


def test_the_interval_follows_a_response_that_flattens():
    def root(above):
        box = sv.black_box(
            lambda seed, x=1.0: {"y": min(x, 1.1 + above * (x - 1.1)) + Random(seed).gauss(0, 1)}
        )
        level = sv.replicate(box, n=20)["y"].mean
        return sv.goal_seek(box, "y", level, "x", (0, 5), n=20)

    straight, bent, level = root(1), root(0.5), root(0)
    assert bent["x"].low == pytest.approx(straight["x"].low) and bent["x"].high > straight["x"].high + 0.1
    assert not bent.warnings and "levels off" in level.warnings[0]


def test_the_pilot_keeps_within_the_bounds():
    @sv.model
    def job(sim, mean: float = 2.0):
        hours = sim.stream("work", sv.Exponential(mean=mean))

        def work():
            assert mean <= 2
            yield sim.env.timeout(hours())
            sim.tally("took").record(sim.env.now)

        sim.env.process(work())

    assert sv.goal_seek(job, "took", 1, "mean", (0.5, 2), n=50).converged


def test_several_outputs_get_the_diagnostics_of_their_slopes():
    box = sv.black_box(lambda seed, a=1.0, b=1.0: {"u": math.exp(20 * (a - 1)) + seed % 2, "v": b + seed % 3})
    (warning,) = sv.goal_seek(box, ["u", "v"], [1.5, 2], ["a", "b"], [(0.5, 2), (0, 3)], n=20).warnings
    assert "u bends sharply in a" in warning
