"""The plant against queueing theory, and its outputs in the procedures."""

import math

import pytest

import simverdict as sv

LONG = {"n": 20, "length": 2000, "warmup": 100}


def exponential(mean):
    return sv.Exponential(mean=mean)


def feed(sim, line, rate):
    gap, work = sim.stream("gap", exponential(1 / rate)), sim.stream("work", exponential(1))

    def arrivals():
        while True:
            yield sim.env.timeout(gap())
            line.use(work())

    sim.env.process(arrivals())


@sv.model(length=200)
def failing(sim, repair: float = 1.0, clock: str = "busy", rate: float = 0.4):
    stops = sv.Downtime(after=exponential(4), lasts=exponential(repair), clock=clock)
    feed(sim, sim.resource("m", downtime=stops, above=[0]), rate)


@sv.model(length=200)
def tandem(sim, places: int = 2):
    buffer, made = sim.store("buffer", places), sim.counter("made")
    first, second = (sim.stream(name, exponential(1)) for name in ("first", "second"))

    def upstream():
        while True:
            yield sim.env.timeout(first())
            yield buffer.put("part")

    def downstream():
        while True:
            yield buffer.get()
            yield sim.env.timeout(second())
            made.add()

    sim.env.process(upstream())
    sim.env.process(downstream())


def test_failures_while_busy_follow_pollaczek_khinchine_on_the_completion_time(near):
    mean, square = 1 + 1 / 4, 2 * (1 + 1 / 4) ** 2 + 2 / 4
    result = sv.replicate(failing, **LONG)
    assert near(result["m.wait"], 0.4 * square / (2 * (1 - 0.4 * mean)))
    assert near(result["m.utilization"], 0.4) and near(result["m.down"], 0.1)
    assert near(result["m.wait_above_0"], 0.4 * mean)


@pytest.mark.parametrize("places", [1, 3])
def test_two_machines_with_a_buffer_between(near, places):
    assert near(sv.replicate(tandem(places=places), **LONG)["made"], 2000 * (places + 2) / (places + 3))


def test_machines_with_one_repairer_are_the_finite_source_queue(near):
    def shop(sim):
        stops = sv.Downtime(after=exponential(5), lasts=exponential(1), needs=sim.resource("fitter"))
        sim.resource("m", 4, downtime=stops)

    weights = [math.perm(4, down) / 5**down for down in range(5)]
    result = sv.replicate(sv.model(shop), **LONG)
    assert near(result["fitter.utilization"], 1 - 1 / sum(weights))
    assert near(result["m.down"], sum(down * w for down, w in enumerate(weights)) / sum(weights) / 4)


@pytest.mark.parametrize("rule", ["first", "longest-idle", "least-busy"])
def test_a_pool_of_single_units_is_mmc(near, rule):
    def bank(sim, pooled: bool = True):
        line = sim.pool("p", map(sim.resource, "abc"), rule) if pooled else sim.resource("p", 3)
        feed(sim, line, 2)

    designs = [sv.model(bank)(pooled=pooled) for pooled in (True, False)]
    pooled, plain = (sv.replicate(design, n=20, length=600, warmup=50)["p.wait"] for design in designs)
    assert near(pooled, 4 / 9) and pooled.mean == pytest.approx(plain.mean)


@pytest.mark.parametrize(
    ("design", "output", "exact"),
    [
        (failing, "m.down", 0.1),
        (failing, "m.stops", 0.1),
        (failing, "m.wait_above_0", 0.5),
        (tandem, "buffer.level", 1),  # five states, equally likely, with 0, 0, 1, 2 and 2 parts
        (tandem, "buffer.stay", 1 / 0.8),
        (tandem, "buffer.wait", 0.2 / 0.8),
        (tandem, "buffer.blocked", 0.2 / 0.8),
    ],
)
def test_the_long_run(near, design, output, exact):
    assert near(sv.steady_state(design, output, precision=0.1)[output], exact)


def test_the_share_down_over_time_rises_as_in_a_chain_of_two_states():
    rows = sv.over_time(failing(clock="calendar"), "m.down", 1, length=3, n=400).to_dict()["table"]
    for start, row in enumerate(rows):
        exact = 0.2 * (1 - (math.exp(-1.25 * start) - math.exp(-1.25 * (start + 1))) / 1.25)
        assert abs(row["mean"] - exact) < 2 * row["half_width"]
    assert len(rows) == 3


def test_designs_see_the_same_breakdowns():
    designs = failing.grid(clock=["calendar"], rate=[0.2, 0.6])
    (row,) = sv.compare(designs, "m.down", n=5).to_dict()["other_tables"]["Differences"]
    assert (row["mean"], row["half_width"]) == pytest.approx((0, 0), abs=1e-12)


@pytest.mark.parametrize("method", ["difference", "score", "ipa"])
def test_the_gradient_of_the_share_down(method):
    design = failing(clock="calendar")
    (row,) = sv.gradient(design, "m.down", "repair", method=method, n=100, warmup=10).to_dict()["table"]
    assert abs(row["mean"] - 4 / 25) < 2 * row["half_width"]


def test_a_pool_that_is_only_in_a_team_counts_what_it_serves():
    @sv.model()
    def ward(sim):
        doctor = sim.pool("doctor", [sim.resource("junior"), sim.resource("senior")])
        exam = sim.team("exam", [doctor, sim.resource("room")])
        for _ in range(3):
            exam.use(2)

    run = sv.simulate(ward)
    assert (run["doctor.served"], run["doctor.wait"], run["junior.served"]) == (3, 2, 3)
