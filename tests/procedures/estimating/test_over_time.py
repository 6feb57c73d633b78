import numpy as np
import pytest

import simverdict as sv


@sv.model(length=12)
def hourly(sim, share: float = 1.0):
    """One exponential value an hour, from a tally that only a `share` of the runs make."""

    def measure(tally, value):
        while True:
            tally.record(value())
            yield sim.env.timeout(1)

    sim.counter("nothing")
    if sim.stream("open", sv.Uniform(low=0, high=1))() < share:
        sim.env.process(measure(sim.tally("x"), sim.stream("x", sv.Exponential(mean=1))))


def test_an_output_that_some_runs_never_make_is_pooled_over_the_rest(near):
    result = sv.over_time(hourly(share=0.5), "x", 6, n=100, workers=1)
    assert near(result["0"], 1) and 30 < result["0"].n < 70


def test_steps_far_from_time_0_keep_their_own_names():
    @sv.model(length=4, warmup=10_000_000)
    def late(sim):
        sim.level("x", 1)

    result = sv.over_time(late, "x", 1, n=2, workers=1)
    assert [result[f"1000000{i}"].mean for i in range(4)] == pytest.approx([1] * 4)


def test_a_peak_among_equals_is_said_to_be_one():
    assert "other steps that may be as high" in sv.over_time(hourly, "x", 1, n=30, workers=1).conclusion


def test_a_share_of_the_runs_has_the_exact_interval():
    @sv.model(length=2)
    def lamp(sim):
        sim.level("on", float(sim.stream("u", sv.Uniform(low=0, high=1))() < 0.1))

    found = sv.over_time(lamp, "on", 1, n=50, workers=1)["0"]
    exact = sv.stats.proportion_interval(round(50 * found.mean), 50)
    assert np.allclose([found.low, found.high], [exact.low, exact.high])
