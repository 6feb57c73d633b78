import math

import numpy as np
import pytest

import simverdict as sv
from simverdict.execution.samples import Samples
from simverdict.modeling import signs
from simverdict.modeling.monitors import Level
from simverdict.modeling.occupancy import MOST_BINS, MOST_HELD, Occupancy, histograms
from simverdict.procedures.estimating.replicate.time_charts import time_charts


@sv.model(length=10)
def steps(sim):
    beds = sim._add(Level(sim.env, "beds", 0, "", quantiles=[0.2, 0.5, 0.9, 1], above=[4]))

    def change():
        while True:
            for value, time in [(7, 1), (99, 0), (1, 2), (5, 3), (2, 4)]:
                beds.set(value)
                yield sim.env.timeout(time)

    sim.env.process(change())


def test_a_level_is_weighted_by_time_and_an_instant_does_not_count():
    wanted = {"beds": 3.2, "beds.p20": 1, "beds.p50": 2, "beds.p90": 5, "beds.p100": 7, "beds.above_4": 0.4}
    assert sv.simulate(steps).outputs == pytest.approx(wanted)


def test_the_warm_up_cuts_a_stay_in_two():
    run = sv.simulate(steps, warmup=5, length=4)
    assert (run["beds.p100"], run["beds.p50"], run["beds.above_4"]) == (5, 2, 0.25)


def test_the_share_above_is_followed_through_a_long_run():
    assert sv.steady_state(steps, "beds.above_4", length=6400, warmup=10)["beds.above_4"].mean == (
        pytest.approx(0.4, abs=0.002)
    )


def test_real_values_take_bounded_memory():
    occupancy, values = Occupancy(), np.linspace(0, 1, 20_001)[1:]
    for x in np.random.default_rng(0).permutation(values).tolist():
        occupancy.add(x, x)
    assert len(occupancy._spent()[0]) < 2 * MOST_HELD
    assert occupancy.quantile(0.5) == pytest.approx(math.sqrt(0.5), abs=0.002)
    (bins,) = histograms({name: np.array([x]) for name, x in occupancy.signs("a tank").items()}).values()
    assert len(bins.starts) <= MOST_BINS + 1
    assert bins.shares[bins.starts < 0.5].sum() == pytest.approx(0.25, abs=0.002)


def test_a_tallys_maximum_is_exact_however_many_values_it_has():
    @sv.model
    def many(sim):
        tally, _ = sim.tally("x", quantiles=[1]), sim.tally("none", quantiles=[1])
        for x in range(20_000, 0, -1):
            tally.record(x)

    run = sv.simulate(many)
    assert run["x.p100"] == 20_000
    assert math.isnan(run["none.p100"])


def test_a_report_has_a_levels_distribution(tmp_path):
    for result in (sv.simulate(steps), sv.replicate(steps, 3)):
        bars = result._page.charts[-1]
        assert dict(zip(bars.starts, bars.shares, strict=True)) == pytest.approx(
            {1: 0.2, 2: 0.4, 5: 0.3, 7: 0.1}
        )
    assert "beds: the time at each value" in result.report(tmp_path / "r.html").read_text()


def test_a_resources_shares_are_of_all_the_time():
    columns = {"a.utilization": [0.5, math.nan], "a.down": [0.25, math.nan], "a.queue_length": [0, 0]}
    columns[signs.OFF_SHIFT + "a"] = [0.2, 1]
    (chart,) = time_charts(Samples(np.arange(2.0), {name: np.array(x) for name, x in columns.items()}))
    assert chart.rows["a"] == pytest.approx([0.2, 0.1, 0.1, 0.6])
