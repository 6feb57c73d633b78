import numpy as np
import pytest

import simverdict as sv


@pytest.mark.parametrize("fitted", [False, True])
def test_input_uncertainty_splits_the_variance(total, fitted):
    data = np.random.default_rng(0).normal(10, 2, 50)
    result = sv.input_uncertainty(
        total, "mean", {"work": sv.fit(data) if fitted else data}, n=800, resamples=200
    )
    runs, from_data, _ = result.table["half_width"] / 1.97
    # A standard deviation from 200 resamples has an error of about 6%.
    assert from_data == pytest.approx(data.std() / 50**0.5, rel=0.25)
    assert runs == pytest.approx(data.std() / 8000**0.5, rel=0.15) and result.data_share > 0.98


def test_a_few_skewed_values_give_no_less_doubt_than_their_own_mean_has(total):
    data = np.random.default_rng(0).lognormal(0, 1, 15)
    result = sv.input_uncertainty(total, "mean", {"work": data})["mean"]
    assert (
        result.high - result.mean > sv.stats.mean_interval(data).half_width > result.mean - result.low - 0.1
    )


def test_too_few_values_are_named(total):
    result = sv.input_uncertainty(total, "mean", {"work": [1, 2, 4]}, n=40, resamples=20)
    assert "The data on work are too few" in result.warnings[0]


@sv.model(length=1)
def visit(sim):
    task = sim.stream("task", sv.Exponential(mean=1))
    sim.tally("overtime").record(max(0.0, task() + task() - 4))


def test_noise_does_not_hide_the_doubt_from_the_data():
    data = np.random.default_rng(0).exponential(1, 30)
    for seed in range(10):
        result = sv.input_uncertainty(visit, "overtime", {"task": data}, n=200, resamples=50, seed=seed)
        _, from_data, _ = result.table.to_dict("records")
        assert from_data["low"] < from_data["mean"] < from_data["high"]
