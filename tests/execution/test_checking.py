"""Each call checks that a replication depends on its design, seed and number, and names what else it does."""

import itertools
import pkgutil
import random
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simverdict as sv
from simverdict.execution.checking.repeats import Inquiry
from simverdict.execution.jobs import Job, Piece
from simverdict.execution.samples import Samples
from simverdict.modeling.run import Window

UNIT = sv.Uniform(low=0, high=1)


def drawing(extra):
    return sv.model(
        lambda sim, k=1: sim.tally("x").record(sim.stream("u", UNIT)() + extra(k)),
    )


def distrusted(result, *words):
    return "cannot be trusted" in result.conclusion and all(word in result.warnings[0] for word in words)


def leaks():
    waits, total, rng, tickets = [], 0, np.random.default_rng(1), itertools.count()
    ward, diary, stock = SimpleNamespace(beds={"free": 9}), pd.DataFrame({"free": [30]}), np.zeros(2)

    class g:
        served = 0

    def by_list(k):
        waits.append(k)
        return len(waits)

    def by_number(k):
        nonlocal total
        total += k
        return total

    def by_class(k):
        g.served += 1
        return g.served

    def by_default(k, seen=[]):  # noqa: B006
        seen.append(k)
        return len(seen)

    def by_object(k):
        ward.beds["free"] -= 1
        return ward.beds["free"]

    def by_table(k):
        diary.loc[0, "free"] -= 1
        return diary.loc[0, "free"]

    def by_array(k):
        stock[0] += 1
        return stock[0]

    return {
        "waits": by_list,
        "total": by_number,
        "g.served": by_class,
        "a default of by_default": by_default,
        "ward.beds": by_object,
        "diary": by_table,
        "stock": by_array,
        "rng": lambda k: rng.random(),
        "tickets": lambda k: next(tickets),
    }


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", leaks())
def test_state_that_carries_over_is_named(name, workers):
    assert distrusted(sv.replicate(drawing(leaks()[name]), n=30, workers=workers), repr(name), "inside")


def test_state_that_carries_over_is_found_though_a_late_worker_ran_the_last_replication_afresh():
    def counted(numbers):
        return Samples(np.array(numbers, float), {"x": np.arange(1.0, len(numbers) + 1)}, {})

    def afresh(piece):
        return counted(piece.replications)

    inquiry, job = Inquiry(), Job(drawing(abs)(), Window(), 0)
    inquiry.mark(Piece(job, range(30)))
    for chunk in (range(29), range(29, 30)):
        inquiry.hear(job, counted(chunk), on_worker=True)
    assert [finding.outputs for finding in inquiry.conclude(afresh, afresh)] == [["x"]]


def test_a_cache_that_ignores_the_design_is_named():
    cache = {}
    model = drawing(lambda k: cache.setdefault("cost", k))
    assert distrusted(sv.compare(model.grid(k=[1, 2]), "x", n=5, workers=1), "'cache'")


def test_a_sound_cache_and_a_log_bring_no_caveat_and_the_repeats_leave_no_trace(capsys):
    cache, log = {}, []
    model = drawing(lambda k: print(k) or log.append(k) or cache.setdefault(k, k))
    assert not sv.replicate(model, n=7, workers=1).warnings
    assert log == [1] * 7 and capsys.readouterr().out == "1\n" * 7


def test_the_check_costs_one_or_two_replications(tmp_path):
    def note(k):
        with open(tmp_path / "runs", "a") as file:
            return 0 * file.write("x")

    sv.replicate(drawing(note), n=10, workers=1), sv.replicate(drawing(note), n=10, workers=2)
    assert len((tmp_path / "runs").read_text()) == 11 + 12


def test_a_list_that_loses_rows_to_workers_is_named():
    rows = []
    result = sv.replicate(drawing(lambda k: rows.append(k) or 0), n=10, workers=2)
    assert "'rows'" in result.warnings[0] and "workers=1" in result.warnings[0] and rows == []


class Sampler:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(("seed", "cause"), [(1, "starts the same"), (None, "does not seed")])
@pytest.mark.parametrize(
    ("name", "draw"),
    [
        ("`own`", lambda seed: (own := np.random.default_rng(seed)).random() + own.random()),
        ("`own`", lambda seed: (own := np.random.RandomState(seed)).rand() + own.rand()),
        ("`own`", lambda seed: (own := random.Random(seed)).random() + own.random()),
        ("`self.rng`", lambda seed: Sampler(seed).rng.random()),
        ("`random`", lambda seed: random.seed(seed) or random.random()),
        ("`numpy.random`", lambda seed: np.random.seed(seed) or stats.norm.rvs()),
    ],
)
def test_a_generator_that_ignores_the_replication_is_named(name, draw, seed, cause, workers):
    assert distrusted(sv.replicate(drawing(lambda k: draw(seed)), n=6, workers=workers), name, cause)


def test_a_generator_given_as_a_parameter_is_named():
    model = sv.black_box(lambda seed, rng=None: {"x": seed + rng.random()})
    assert distrusted(sv.replicate(model(rng=random.Random(1)), n=5), "`rng`", "starts the same")


@pytest.mark.parametrize("workers", [1, 2])
def test_generators_that_follow_the_seed_or_are_not_drawn_from_bring_no_caveat(workers):
    layout = np.random.default_rng(5)
    layout.random()

    @sv.black_box
    def box(seed):
        random.seed(seed), np.random.seed(seed)
        own, idle, old = Sampler(seed), Sampler(1), layout  # noqa: F841
        return {"x": own.rng.choice([2**0.5, 3**0.5]) + (random.random() < 0) + (np.random.rand() < 0)}

    assert not sv.replicate(box, n=40, workers=workers).warnings


def test_repeated_values_are_traced_to_their_generator():
    box = sv.black_box(lambda seed: {"x": (own := random.Random(seed % 16)).random() + own.random()})
    assert distrusted(sv.replicate(box, n=50), "`own`", "repeated the same values")


def test_a_cause_that_cannot_be_seen_still_voids_the_result():
    assert distrusted(
        sv.replicate(drawing(lambda k: time.perf_counter() % 1), n=5), "another x", "time of day"
    )


def test_the_order_of_a_set_is_suspected_across_processes(python, monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "random")
    script = """
import simverdict as sv
box = sv.black_box(lambda seed: {"x": seed + int("".join({str(i) for i in range(10)}))})
print(sv.replicate(box, n=4, workers=2).warnings)
"""
    assert "use sorted" in python(script)


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: sv.steady_state(model, "x", length=200),
        lambda model: sv.race(model.grid(k=[1, 2]), minimize="x", events=2000),
        lambda model: sv.select(model.grid(k=[1, 2]), minimize="x", indifference=99, length=3),
        lambda model: sv.optimize(model, {"k": sv.Int(1, 3)}, minimize="x", budget=20, length=3),
        lambda model: sv.gradient(model, "x", "k", n=4, length=3),
    ],
)
def test_every_kind_of_procedure_checks(ask):
    extra = leaks()["waits"]

    @sv.model
    def model(sim, k: int = 2):
        def tick(x, u):
            while True:
                yield sim.env.timeout(1)
                x.record(u() + extra(k))

        sim.env.process(tick(sim.tally("x"), sim.stream("u", UNIT)))

    assert distrusted(ask(model), "'waits'")


@pytest.mark.parametrize(
    "ask",
    [lambda m: sv.replicate(m, n=5, workers=1), lambda m: sv.steady_state(m, "x", length=2000, warmup=0)],
    ids=["replicate", "steady_state"],
)
@pytest.mark.parametrize("own_draw", [float, random.random], ids=["innocent", "guilty"])
def test_only_the_models_own_draws_from_random_are_blamed_on_it(ask, own_draw):
    with ThreadPoolExecutor(1) as other_thread:

        @sv.model(length=10)
        def steps(sim):
            other_thread.submit(pkgutil.resolve_name("random:random")).result()
            own_draw()
            x, luck = sim.tally("x"), sim.stream("luck", sv.Uniform(low=0, high=1))

            def walk():
                while True:
                    yield sim.env.timeout(1)
                    x.record(luck())

            sim.env.process(walk())

        warnings = ask(steps).warnings
    assert any("generator `random`" in warning for warning in warnings) == (own_draw is not float)


def test_a_generator_with_an_engine_of_its_own_is_let_be():
    class Lehmer(random.Random):
        def seed(self, a):
            self.state = a % 2147483646 + 1

        def getstate(self):
            return self.state, self.state

        def random(self):
            self.state = self.state * 48271 % 2147483647
            return self.state / 2147483647

    @sv.black_box
    def box(seed):
        generator = Lehmer(seed)
        return {"x": generator.random()}

    assert not sv.replicate(box, n=30, workers=1).warnings
