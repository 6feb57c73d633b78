import numpy as np
import pytest
from hypothesis import given, strategies as st

import simverdict as sv
from simverdict.execution.samples import Samples
from simverdict.experiments.run_signs import Evidence

ONE = {"workers": 1}


@sv.model(length=480)
def queue(sim, rate: float = 0.9, last_first: bool = False):
    env, desk = sim.env, sim.resource("desk")
    gap, work = sim.stream("gap", sv.Exponential(rate=rate)), sim.stream("work", sv.Exponential(mean=1))

    def customer():
        with desk.request(priority=-100 - env.now if last_first else 0) as turn:
            yield turn
            yield env.timeout(work())  # drawn at the start, so the line is as long under either rule

    def arrivals():
        while True:
            yield env.timeout(gap())
            env.process(customer())

    env.process(arrivals())


def test_those_left_waiting_do_not_make_a_false_winner():
    result = sv.compare(queue.grid(last_first=[False, True]), "desk.wait", 50, **ONE)
    assert any("still waiting" in warning and "last_first=True" in warning for warning in result.warnings)
    assert result.table["doubt"][1] == "left waiting"


def test_a_mild_overload_after_a_warmup_is_named():
    result = sv.replicate(queue(rate=1.03), 10, output="desk.wait", warmup=500, length=5000, **ONE)
    assert "kept growing" in result.warnings[0] and "desk" in result.warnings[0]


@pytest.mark.parametrize("warmup", [0, 100])
def test_the_few_who_wait_at_the_end_of_a_stable_queue_are_let_be(warmup):
    assert not sv.replicate(queue(rate=0.6), 20, output="desk.wait", warmup=warmup, **ONE).warnings


def test_those_left_waiting_are_judged_by_their_time_and_not_by_their_number():
    @sv.model(length=100)
    def desk(sim, crowd: int = 0, starved: int = 0):
        env, clerk = sim.env, sim.resource("clerk")

        def arrivals():
            for _ in range(101):
                clerk.use(1)
            for _ in range(starved):
                clerk.use(1, priority=1)
            yield env.timeout(99.9)
            for _ in range(crowd):
                clerk.use(1)

        env.process(arrivals())

    assert not sv.simulate(desk(crowd=200)).warnings
    assert "still waiting" in " ".join(sv.simulate(desk(starved=20)).warnings)


def test_a_run_that_froze_is_named_but_not_a_day_that_ends_a_little_early():
    @sv.model(length=100)
    def shift(sim, work: float = 10):
        sim.resource("desk").use(work)

    assert "Nothing more could happen" in sv.simulate(shift).warnings[0]
    assert "time 10" in sv.simulate(shift).warnings[0] and not sv.simulate(shift(work=90)).warnings


def test_an_unused_timeout_does_not_stretch_a_run_with_no_length():
    @sv.model
    def desk(sim):
        env, clerk = sim.env, sim.resource("clerk")

        def customer():
            with clerk.request() as turn:
                if turn in (yield turn | env.timeout(100)):
                    yield env.timeout(10)

        env.process(customer())
        env.process(customer())

    assert sv.simulate(desk).outputs["clerk.utilization"] == 1


@pytest.mark.parametrize("warmup", [0, 20, 70])
def test_a_monitor_made_in_mid_run_is_averaged_from_then(warmup):
    @sv.model
    def annex(sim):
        def opening():
            yield sim.env.timeout(60)
            sim.level("stock", initial=8)
            desk = sim.resource("desk")
            desk.use(100)
            desk.use(100)

        sim.env.process(opening())

    outputs = sv.simulate(annex, warmup=warmup, length=100 - warmup).outputs
    assert [outputs[name] for name in ("stock", "desk.utilization", "desk.queue_length")] == [8, 1, 1]


@sv.model
def days(sim, busy_count: int = 9):
    """Half of the days are busy, and on those each waits 10 in place of 2."""
    is_busy, wait = sim.stream("busy", sv.Bernoulli(p=0.5))(), sim.tally("wait")
    for _ in range(busy_count if is_busy else 1):
        wait.record(10 if is_busy else 2)


def test_the_sentence_says_what_was_averaged_where_that_matters():
    result = sv.replicate(days, 200, **ONE)
    waits = result.samples["wait"]
    over_all = np.average(waits, weights=np.where(waits == 10, 9, 1))
    assert "Each run counts once" in result.conclusion and not result.warnings
    assert float(result.conclusion.split()[-1].rstrip(".")) == pytest.approx(over_all, abs=0.05)
    assert "counts once" not in sv.replicate(days(busy_count=1), 200, **ONE).conclusion


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 10)), min_size=1, max_size=5))
def test_the_evidence_has_each_replication_once_however_they_came(pieces):
    evidence, seen = Evidence(), set()
    for start, count in pieces:
        numbers = np.arange(start, start + count, dtype=float)
        evidence.add(queue(), "estimation", Samples(numbers, {"x": 2 * numbers}))
        evidence.add(queue(), "pilot", Samples(numbers + 100, {"x": numbers}))
        seen.update(numbers)
    assert evidence.of(queue())["x"].tolist() == [2 * number for number in sorted(seen)]
    assert not len(evidence.of(queue(rate=0.5)))


def named_as_growing(rate, warmup):
    ask = {"output": "desk.wait", "warmup": warmup, "length": 250, **ONE}
    results = (sv.replicate(queue(rate=rate), 10, seed=seed, **ask) for seed in range(12))
    return sum(any("kept growing" in warning for warning in r.warnings) for r in results)


def test_a_few_short_runs_tell_an_overload_from_a_heavy_load():
    # At chances of 90% and 5% a study, each bound fails under 3% of the time.
    assert named_as_growing(rate=1.06, warmup=150) >= 9
    assert named_as_growing(rate=0.9, warmup=800) <= 2
