import math
import random
import tracemalloc
from typing import Literal

import numpy as np
import pytest

import simverdict as sv
from simverdict_models import mg1


def process(body):
    """A model with one process, `body(sim)`."""
    return sv.model(length=10)(lambda sim: sim.env.process(body(sim)))


def test_warm_up_resets_statistics_and_keeps_state():
    @sv.model(warmup=4, length=6)
    def model(sim):
        tally = sim.tally("x", quantiles=[0.5], above=[7])
        level, counter = sim.level("stock", initial=100), sim.counter("ticks")
        sim.output("cost", lambda o: o["stock"] + 10 * o["ticks"])

        def tick():
            while True:
                tally.record(sim.env.now)
                counter.add()
                level.add(-1)
                yield sim.env.timeout(1)

        sim.env.process(tick())

    expected = {"x": 6.5, "x.p50": 6.5, "x.above_7": 2 / 6, "stock": 92.5, "ticks": 6, "cost": 152.5}
    assert sv.simulate(model).outputs == pytest.approx(expected)


def test_a_trace_is_of_that_very_replication(clinic):
    traced = sv.simulate(clinic, replication=3, trace=True, seed=5)
    assert traced.outputs == sv.replicate(clinic, n=4, seed=5).samples.loc[3].to_dict()
    waits = traced.trace.query("event == 'start'")["value"]
    assert waits.mean() == pytest.approx(traced["nurse.wait"])


def test_memory_does_not_grow_with_the_length():
    @sv.model
    def model(sim):
        mg1.function(sim)
        tally = sim.tally("x", quantiles=[0.9])

        def record():
            while True:
                yield sim.env.timeout(0.3)
                tally.record(sim.env.now)

        sim.env.process(record())

    peaks = []
    for length in (10, 3000, 30_000):
        tracemalloc.start()
        sv.simulate(model, length=length)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_a_clock_that_stands_still_names_the_process():
    def spinner(sim):
        while True:
            yield sim.env.timeout(0)

    with pytest.raises(sv.ModelError, match=r"stands still.*'spinner'"):
        sv.simulate(process(spinner))


def test_a_negative_normal_duration_points_to_low():
    def walker(sim):
        step = sim.stream("step", sv.Normal(mean=1, sd=1))
        while True:
            yield sim.env.timeout(step())

    with pytest.raises(sv.Error, match=r"'step'.*low=0"):
        sv.replicate(process(walker))


@pytest.mark.parametrize("duration", [-1, math.nan])
@pytest.mark.parametrize("use", [False, True])
def test_a_negative_or_nan_duration_is_named(duration, use):
    def sleeper(sim):
        for k in range(1, 9):
            sim.env.timeout(k)
        yield sim.resource("r").use(duration) if use else sim.env.timeout(duration)

    with pytest.raises(sv.ModelError, match=r"(?s)(NaN|Negative).*sleeper"):
        sv.simulate(process(sleeper))


def test_a_recorded_nan_is_named():
    with pytest.raises(sv.Error, match="'x' was given a value that is NaN"):
        sv.simulate(sv.model(lambda sim: sim.tally("x").record(math.nan)))


@pytest.mark.parametrize("workers", [1, 2])
def test_an_exception_keeps_the_users_line_and_adds_the_place(workers):
    def divider(sim):
        yield sim.env.timeout(3)
        yield 1 / 0

    with pytest.raises(
        sv.ModelError, match=r"(?s)ZeroDivisionError.*replication \d+, at time 3.*yield 1 / 0"
    ):
        sv.replicate(process(divider), workers=workers)


def test_an_endless_model_with_no_length_is_stopped(monkeypatch):
    monkeypatch.setattr("simverdict.modeling.run.MOST_EVENTS_WITHOUT_LENGTH", 1000)
    with pytest.raises(sv.Error, match="Give a length"):
        sv.simulate(mg1, length=None)


@pytest.mark.parametrize(("draw", "name"), [(random.random, "`random`"), (np.random.rand, "`numpy.random`")])
def test_a_global_generator_is_named(draw, name):
    assert name in sv.replicate(sv.model(lambda sim: sim.tally("x").record(draw())), n=3).warnings[0]
    assert name in sv.replicate(sv.black_box(lambda seed: {"x": draw()}), n=3).warnings[0]


def test_a_black_box_may_seed_a_global_generator(near):
    @sv.black_box
    def box(seed, scale: float = 1.0):
        random.seed(seed)
        return {"x": scale * random.random()}

    result = sv.compare(box.grid(scale=[1, 2]), "x", n=200)
    assert not result.warnings and near(result["scale=2"], 1.0)
    assert result.difference("scale=2", "scale=1").mean == pytest.approx(result["scale=1"].mean)
    with pytest.raises(sv.Error, match="runs its own clock"):
        sv.replicate(box, length=5)


@sv.model
def typed(sim, count: int = 1, rate: "float" = 1.0, rule: Literal["a", "b"] = "a", loose=6, on: bool = True):
    pass


def test_designs_and_grids():
    assert typed(count=np.int64(2), loose=6.5)(rate=2).parameters == {
        "count": 2,
        "rate": 2.0,
        "rule": "a",
        "loose": 6.5,
        "on": True,
    }
    assert list(typed.grid(count=[1, 2], rule=["b"], rate=3)) == ["count=1, rule=b", "count=2, rule=b"]


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: typed(cuont=2), "Did you mean 'count'"),
        (lambda: typed(count=2.5), "count must be a whole number, not 2.5"),
        (lambda: typed(rate="fast"), "rate must be a finite number, not 'fast'"),
        (lambda: typed(rule="c"), "Choose from: a, b"),
        (lambda: typed(on=1), "True or False"),
        (lambda: typed(3), "by name"),
        (lambda: typed.grid(count=[1, 1]), "twice"),
        (lambda: typed.grid(count=range(10**6), rate=range(10**6)), "use optimize"),
        (lambda: sv.model(lambda sim: (yield)), "sets a run up and returns"),
        (lambda: sv.simulate(sv.model(lambda sim: sim.env.run(5))), r"Remove env\.run"),
        (lambda: sv.simulate(sv.model(lambda sim: [sim.tally("x"), sim.level("x")])), "already"),
        (lambda: sv.simulate(sv.black_box(lambda seed: 3.0)), "returns a dict"),
        (lambda: sv.replicate(len), "not a design"),
    ],
)
def test_a_mistake_names_the_value_and_the_mend(mistake, cause):
    with pytest.raises(sv.Error, match=cause):
        mistake()


def test_a_run_that_changes_a_parameter_leaves_the_next_alone():
    model = sv.model(lambda sim, stock=None: sim.tally("left").record(stock.pop()))
    assert set(sv.replicate(model(stock=[1, 2, 3]), n=3).samples["left"]) == {3}


def test_an_output_of_only_some_replications_is_not_unknown():
    box = sv.black_box(lambda seed: {"x": 1} | ({"rare": seed} if seed % 5 == 0 else {}))
    assert 2 <= sv.replicate(box, n=100, output="rare")["rare"].n < 50


def test_a_list_that_carries_over_between_runs_is_named():
    waits = []

    def leaky(seed):
        waits.append(seed)
        return {"x": sum(waits) / len(waits)}

    assert "adds to 'waits' and reads it" in sv.replicate(sv.black_box(leaky), n=5).warnings[-1]
