import pickle

import numpy as np
import pytest

import simverdict as sv
from simverdict.procedures.data.input_uncertainty.inputs import of_arrivals
from simverdict.randomness.schedule import Counted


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


def test_a_rejected_fit_is_named(total):
    fitted = sv.fit(np.random.default_rng(0).choice([1.3, 7.01, 7.7, 50.123], 40))
    result = sv.input_uncertainty(total, "mean", {"work": fitted}, n=20, resamples=10)
    assert any("The fit of work was rejected" in warning for warning in result.warnings)


def test_censored_values_and_zeros_are_resampled_as_such(total, monkeypatch):
    monkeypatch.setattr("simverdict.randomness.fitting.BOOTSTRAPS", 0)
    times = np.random.default_rng(0).exponential(10, 150)
    fitted = sv.fit([0] * 50 + [*np.minimum(times, 10)], censored=">=10")
    rng = np.random.default_rng(1)
    means = [fitted._resampled(rng).mean for _ in range(400)]
    relative_variance = 1 / (times < 10).sum() + 0.25 / 150  # of the exponential's mean, and of the share
    assert np.std(means) == pytest.approx(fitted.best.mean * relative_variance**0.5, rel=0.15)


@sv.model(length=1)
def expected(sim, rates: sv.Schedule = sv.Schedule([(0, 1)])):  # noqa: B008
    sim.tally("calls").record(rates.integral(0, 120))


def counted(counts):
    rates = counts.mean(axis=0) / 60
    record = Counted(np.array([0.0, 60.0]), counts, np.full(counts.shape, 60.0))
    return sv.Schedule([(0, rates[0]), (60, rates[1]), (120, 0)], 1440)._counted_from(record)


@pytest.mark.parametrize("days", [2, 40])
def test_rates_are_resampled_by_whole_days_or_else_as_poisson_counts(days):
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.uniform(20, 80, (days, 1)), (days, 2)).astype(float)
    source = of_arrivals(counted(counts), counted(counts)._counted)
    drawn = [source.draw(rng)[0].integral(0, 1440) for _ in range(800)]
    error = counts.sum() ** 0.5 / days if days == 2 else counts.sum(axis=1).std(ddof=1) / days**0.5
    assert np.std(drawn) == pytest.approx(error, rel=0.1)
    result = sv.input_uncertainty(expected, "calls", {"rates": counted(counts)}, n=40, resamples=20)
    assert result.data_share > 0.99 and any("too few days" in text for text in result.warnings) == (days == 2)


def test_the_counts_are_no_part_of_a_schedules_value():
    read = counted(np.array([[3.0, 5.0]]))
    typed = sv.Schedule(read.points, read.repeat)
    assert read == typed and repr(read) == repr(typed) and pickle.dumps(read) == pickle.dumps(typed)
    with pytest.raises(sv.InputError, match="no counts"):
        sv.input_uncertainty(expected, "calls", {"rates": typed})
