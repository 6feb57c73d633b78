"""Means, shares and quantiles over all observations of all replications."""

import math

import numpy as np
import pytest

import simverdict as sv
from simverdict.experiments import per_observation
from simverdict.experiments.per_observation import PooledMean, PooledQuantile
from simverdict.stats.pooling import KNOTS, Mixture, angle_between, combined, knot_ranks

POOLED = {"per": "observation", "workers": 1}


@sv.model(length=40, warmup=5)
def shop(sim, demand: float = 1.0):
    """Busy days have both more customers and longer waits."""
    rate = demand * sim.stream("demand", sv.Uniform(low=0.2, high=1.5))()
    gap, work = sim.stream("gap", sv.Exponential(mean=1)), sim.stream("work", sv.Exponential(mean=0.7))
    desk = sim.resource("desk", quantiles=[0.9], above=[1])
    stay = sim.tally("stay", quantiles=[0.9, 1], above=[2])
    sim.level("open", 1, quantiles=[0.9], above=[0])

    def customer(priority):
        came = sim.env.now
        with desk.request(priority=priority) as turn:
            yield turn
            sim.log("waits", wait=sim.env.now - came, priority=priority)
            yield sim.env.timeout(work())
        stay.record(sim.env.now - came)
        sim.log("stays", stay=sim.env.now - came)

    def arrivals():
        for number in range(10**6):
            yield sim.env.timeout(gap() / rate)
            sim.env.process(customer(number % 2))

    sim.env.process(arrivals())


@pytest.fixture(scope="module")
def result():
    return sv.replicate(shop, 30, output="stay", logs=True, **POOLED)


def test_the_estimates_are_those_of_all_customers_after_the_warmup(result):
    waits, stays = result.logs["waits"], result.logs["stays"].stay
    expected = {
        "desk.wait": waits.wait.mean(),
        "desk.wait_priority_1": waits.wait[waits.priority == 1].mean(),
        "desk.wait_above_1": (waits.wait > 1).mean(),
        "desk.wait_p90": np.quantile(waits.wait, 0.9, method="inverted_cdf"),
        "stay": stays.mean(),
        "stay.above_2": (stays > 2).mean(),
        "stay.p90": np.quantile(stays, 0.9, method="inverted_cdf"),
    }
    assert {name: result[name].mean for name in expected} == pytest.approx(expected)
    assert all(result[name].low < value < result[name].high for name, value in expected.items())


def test_other_outputs_stay_as_they_are_and_the_table_tells_them_apart(result):
    plain = sv.replicate(shop, 30, output="stay", workers=1)
    unchanged = {row["output"] for row in result._page.tables[0].rows if row["per"] == "replication"}
    assert {"desk.utilization", "desk.queue_length", "stay.p100", "open.p90", "open.above_0"} < unchanged
    assert unchanged == {name for name in plain if plain[name] == result[name]}
    assert plain.samples.equals(result.samples)
    assert 'per="observation"' in plain.conclusion and "per" not in plain._page.tables[0].columns
    assert "stay over all observations" in result.conclusion and "counts once" not in result.conclusion


def test_the_store_gives_the_same_numbers(result, tmp_path):
    sv.replicate(shop, 12, store=tmp_path / "runs.db", **POOLED)
    resumed = sv.replicate(shop, 30, store=tmp_path / "runs.db", **POOLED)
    assert all(resumed[name] == result[name] for name in result)


def test_a_budget_of_time_gives_what_as_many_replications_give(result):
    timed = sv.replicate(shop, 30, seconds=1e6, **POOLED)
    assert all(timed[name] == result[name] for name in result)


def test_readers_see_a_quantile_under_estimate_and_programs_under_mean(result):
    compared = sv.compare([shop(), shop(demand=0.5)], "stay.p90", 5, **POOLED)
    for found in result, compared:
        assert " estimate " in str(found) and ">estimate</th>" in found._repr_html_()
        assert "mean" in found.to_dict()["table"][0]
    assert "Mean stay.p90" not in str(compared)


def test_a_quantile_reaches_its_precision():
    found = sv.replicate(shop, output="stay.p90", precision=0.25, **POOLED)["stay.p90"]
    assert found.half_width <= 0.25 * found.mean


def test_a_run_without_the_tally_is_not_missing():
    @sv.model(length=1)
    def sometimes(sim):
        if count := int(sim.stream("count", sv.Uniform(low=0, high=3))()):
            tally = sim.tally("x", quantiles=[0.5])
            for _ in range(count):
                tally.record(7.5)

    found = sv.replicate(sometimes, 20, **POOLED)
    assert found.samples["x"].isna().any() and found["x"].mean == found["x.p50"].high == 7.5
    assert not any("no observation" in warning for warning in found.warnings)


def test_a_quantile_with_next_to_no_observations_beyond_it_brings_a_caveat():
    @sv.model(length=1)
    def single(sim):
        sim.tally("x", quantiles=[0.999]).record(sim.stream("x", sv.Normal(mean=10, sd=1))())

    (warning,) = sv.replicate(single, 20, output="x.p99.9", **POOLED).warnings
    assert "x.p99.9" in warning and "10,000 replications" in warning


def test_a_scripts_lists_and_durations_are_pooled(tmp_path):
    (path := tmp_path / "queue_of_naps.py").write_text(
        "import random, simpy\n"
        "naps = []\n"
        "def nap(env, length):\n"
        "    yield env.timeout(length)\n"
        "    naps.append(length)\n"
        "def main():\n"
        "    env, count = simpy.Environment(), random.randint(1, 9)\n"
        "    for _ in range(count):\n"
        "        env.process(nap(env, count))\n"
        "    env.run()\n"
        "    return {'lengths': [count] * count, 'count': count}\n"
    )
    found = sv.replicate(sv.script(path, call="main"), 12, **POOLED)
    counts = found.samples["count"]
    pooled = [found[name].mean for name in ("naps", "nap.duration", "lengths")]
    assert pooled == pytest.approx([(counts**2).sum() / counts.sum()] * 3)
    assert found["count"].mean == pytest.approx(counts.mean())


@pytest.mark.parametrize(
    ("model", "how", "words"),
    [
        (shop, {"per": "customer"}, "observation"),
        (shop, {"antithetic": True}, "cannot be combined"),
        (sv.black_box(lambda seed: {"y": 1.0}), {}, "black box"),
    ],
)
def test_what_cannot_work_is_refused(model, how, words):
    with pytest.raises(sv.InputError, match=words):
        sv.replicate(model, 10, **POOLED | how)


def mixture_of(runs):
    knots = np.full((len(runs), KNOTS), np.nan)
    for row, run in zip(knots, runs, strict=True):
        row[: len(run)] = np.sort(run)[knot_ranks(len(run)).astype(int)]
    return Mixture(knots, np.array([len(run) for run in runs], float))


@pytest.mark.parametrize("q", [0.1, 0.5, 0.9, 0.99])
def test_a_few_values_of_each_long_run_give_the_quantile_of_all(q):
    rng = np.random.default_rng(0)
    runs = [rng.exponential(size / 1000, size) for size in rng.integers(100, 5000, 30)]
    everyone = np.concatenate(runs)
    assert (everyone <= mixture_of(runs).quantile(q)).mean() == pytest.approx(q, abs=0.001)
    whole = mixture_of([np.round(run) for run in runs]).quantile(q)
    assert whole in np.quantile(np.round(everyone), [q - 0.001, q, q + 0.001], method="inverted_cdf")


@pytest.mark.parametrize("correlation", [-0.5, 0, 0.9])
def test_even_intervals_combine_as_variances_do(correlation):
    gap = combined(sv.Estimate(9, 6, 12, 0.95, 30), sv.Estimate(5, 1, 9, 0.95, 30), math.acos(correlation))
    margin = math.sqrt(3**2 + 4**2 - 2 * correlation * 3 * 4)
    assert (gap.low, gap.high) == pytest.approx((4 - margin, 4 + margin), abs=1e-3)


def test_lopsided_intervals_that_err_together_leave_the_gaps_between_their_ends():
    errors = np.array([1.0, 2, 7])
    angle = angle_between(errors, 2 * errors)
    gap = combined(sv.Estimate(9, 7, 19, 0.95, 30), sv.Estimate(5, 4, 10, 0.95, 30), angle)
    assert (gap.low, gap.high) == pytest.approx((7 - 4, 19 - 10))


def test_a_change_too_small_to_reorder_the_observations_still_has_an_error():
    """Each grows by up to 0.01, so every quantile grows by about 0.005."""
    rng = np.random.default_rng(0)
    before = rng.exponential(10, (30, 3))
    after = before + rng.uniform(0, 0.01, before.shape)
    quantiles = [PooledQuantile(runs.max(axis=1), mixture_of(runs), 0.9) for runs in (after, before)]
    shares = [PooledMean((runs > 10).mean(axis=1), np.full(30, 3.0), True) for runs in (after, before)]
    gap = per_observation.paired_difference(*quantiles, 0.95, "gap")
    assert 0.005 in gap and gap.half_width < 0.05
    assert 0.0005 / math.e in per_observation.paired_difference(*shares, 0.95, "gap")
    assert per_observation.paired_difference(quantiles[0], quantiles[0], 0.95, "gap").half_width == 0


def test_intervals_cover_when_the_observations_of_a_run_go_together():
    """Half the days have 10 values of mean 1, and half 30 of mean 3. The other design halves them."""
    rng, trials, hits = np.random.default_rng(0), 60, []
    mean, quantile = 2.5, 6.0622  # at which exp(-x) / 4 + 3 exp(-x / 3) / 4 is 0.1

    def pooled(runs):
        mixture, quantiles = mixture_of(runs), np.array([np.sort(run)[len(run) * 9 // 10] for run in runs])
        means = PooledMean(np.array([run.mean() for run in runs]), mixture.counts)
        return means, PooledQuantile(quantiles, mixture, 0.9)

    for _ in range(trials):
        runs = [rng.exponential(level, 10 * level) for level in rng.choice([1, 3], 30)]
        for truth, a, b in zip((mean, quantile), pooled(runs), pooled([r / 2 for r in runs]), strict=True):
            gap = per_observation.paired_difference(a, b, 0.95, "gap")
            hits += [truth in a.estimate(0.95, "a"), truth / 2 in gap]
    coverage = np.reshape(hits, (trials, 4)).mean(axis=0)
    assert coverage.min() > 0.95 - 3 * (0.95 * 0.05 / trials) ** 0.5
