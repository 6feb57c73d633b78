"""A parameter that is varied and changes nothing."""

import random

import pytest

import simverdict as sv


@sv.black_box
def line(seed, buffer: int = 1, speed: float = 1.0):
    return {"wait": random.Random(seed).random() / speed}


@pytest.mark.parametrize(
    "ask",
    [
        lambda: sv.compare(line.grid(buffer=[1, 2], speed=[1, 2]), "wait", n=10),
        lambda: sv.select(
            line.grid(buffer=[1, 2]),
            minimize="buffer",
            subject_to={"wait": (None, 2)},
            tolerance={"wait": 0.1},
        ),
        lambda: sv.optimize(line, {"buffer": sv.Int(1, 9)}, minimize="wait", budget=60),
        lambda: sv.trade_off(line.grid(buffer=[1, 2]), minimize=["buffer", "wait"], budget=60),
    ],
)
def test_it_is_named(ask):
    assert any(warning.startswith("Varying buffer changed no output") for warning in ask().warnings)


def test_one_that_matters_only_somewhere_is_not_named():
    @sv.black_box
    def ward(seed, beds: int = 1):
        return {"wait": random.Random(seed).random() / min(beds, 2)}

    assert not any("Varying" in w for w in sv.compare(ward.grid(beds=[1, 2, 3]), "wait", n=10).warnings)


def test_a_parameter_that_is_searched_needs_no_default():
    @sv.black_box
    def bowl(seed, x: int, y: float):
        return {"cost": (x - 2) ** 2 + y}

    with pytest.raises(sv.InputError, match="no default for y"):
        sv.optimize(bowl, {"x": sv.Int(0, 9)}, minimize="cost", budget=60)
    assert sv.optimize(bowl, {"x": sv.Int(0, 9), "y": [0, 1]}, minimize="cost", budget=200).best == {
        "x": 2,
        "y": 0,
    }
