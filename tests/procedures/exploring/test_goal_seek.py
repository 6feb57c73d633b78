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
