import re
import zlib

import numpy as np
import pytest

import simverdict as sv

NUMBERS = {"a": sv.Real(0, 10), "k": sv.Int(0, 20)}


def truth(a, k, rule="x"):
    return (a - 7) ** 2 + (k - 13) ** 2 / 4 + {"x": 2, "y": 0, "z": 4}[rule]


def bowl(noise=0.3):
    @sv.black_box
    def bowl(seed, a: float = 2.0, k: int = 3, rule: str = "x"):
        shared, own = (
            np.random.default_rng(s).normal() for s in (seed, [seed, zlib.crc32(repr((a, k)).encode())])
        )
        y = truth(a, k, rule) + shared + noise * own
        return {"cost": y, "gain": -y, "size": a + noise * shared}

    return bowl


@pytest.mark.parametrize("plan", ["factorial", "central-composite", "latin-hypercube"])
def test_a_metamodel_recovers_a_quadratic(plan, near):
    result = sv.metamodel(bowl(), "cost", NUMBERS | {"rule": ["x", "y"]}, plan=plan, budget=1200)
    exact = {
        "intercept": 8.25,
        "a": -4,
        "k": -1.5,
        "a^2": 1,
        "k^2": 0.25,
        "a*k": 0,
        "rule=y": -2,
        "a*rule=y": 0,
    }
    assert all(near(result[term], value, 1e-9) for term, value in exact.items())
    assert result.ranking[2] == "rule" and result.lack_of_fit > 0.001
    assert near(result.predict(a=7, k=13, rule="y"), 0) and result.plot().axes
    with pytest.raises(sv.InputError, match="outside"):
        result.predict(a=11)


def test_a_metamodel_has_honest_intervals_and_an_honest_test_of_fit():
    trials = 100
    fits = [sv.metamodel(bowl(), "cost", NUMBERS, budget=54, seed=seed) for seed in range(trials)]
    slack = 3 * (0.95 * 0.05 / trials) ** 0.5
    assert np.mean([8.25 in fit["intercept"] for fit in fits]) >= 0.95 - slack
    assert np.mean([fit.lack_of_fit < 0.05 for fit in fits]) <= 0.05 + slack
    assert "does not fit" in sv.metamodel(bowl(), "cost", NUMBERS, degree=1).warnings[0]


@pytest.mark.parametrize("plan", ["factorial", "central-composite", "latin-hypercube"])
def test_a_curve_that_three_levels_cannot_show_is_caught_within_the_budget(plan):
    box = sv.black_box(lambda seed, a=1.5, b=1.5: {"y": (1 + seed % 5 / 50) / (a - 1) + 1 / (b - 1)})
    result = sv.metamodel(box, "y", {"a": sv.Real(1.1, 2), "b": sv.Real(1.1, 2)}, plan=plan, budget=200)
    assert "does not fit" in result.warnings[0] and 2.55 in result.predict(a=1.8, b=1.8)
    fitted, checks, n = map(int, re.findall(r"\d+", result._page.method)[:3])
    assert checks >= 4 and (fitted + checks) * n <= 200


def test_a_fit_that_could_not_be_checked_says_so():
    assert any(
        "checked at no point" in w
        for w in sv.metamodel(bowl(), "cost", NUMBERS, budget=27, plan="factorial").warnings
    )
    assert not sv.metamodel(bowl(), "cost", {"rule": ["x", "y"]}, degree=1).warnings
