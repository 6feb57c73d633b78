import signal

import pytest

import simverdict as sv
from simverdict_models import inventory, mg1

POLICIES = inventory.grid(reorder_at=[20, 40], order_up_to=[60, 80])
QUEUES = mg1.grid(service_rate=[1.5, 2.0, 3.0])


@sv.model
def noisy(sim, mean: float = 0.0, sd: float = 1.0):
    sim.tally("x").record(sim.stream(f"noise {mean}", sv.Normal(mean=mean, sd=sd))())


@pytest.mark.parametrize("method", ["paired", "equal", "time-dilation"])
def test_a_race_that_is_extended_is_the_longer_race(method, near):
    whole = sv.race(QUEUES, minimize="time_in_system", events=60_000, method=method)
    parts = sv.race(QUEUES, minimize="time_in_system", events=25_000, method=method).extend(events=35_000)
    assert whole.best == "service_rate=3.0" and whole.table.equals(parts.table)
    assert whole.table["events"].sum() == whole.history["events"].max() == 60_000
    assert near(whole[whole.best], 1 / 3 + 1.5 / 9 / (2 * 2 / 3)) and "no guarantee" in whole.conclusion


def test_an_event_is_an_instant_at_which_something_happens():
    # An arrival and the end of a service are two events for each customer, and one comes each unit of time.
    times = sv.race(QUEUES, maximize="time_in_system", events=60_000, method="equal", warmup=0).table["time"]
    assert times.tolist() == pytest.approx([10_000] * 3, abs=4 * 100)


def test_a_race_takes_a_formula_and_stops_on_time():
    assert sv.race(POLICIES, minimize="cost", events=40_000).best == "reorder_at=20, order_up_to=60"
    assert sv.race(POLICIES, minimize="cost", seconds=0.05, events=10**9).events < 10**7


def test_ctrl_c_gives_the_leader_so_far_and_the_race_can_go_on():
    @sv.model
    def pressing(sim, service_rate: float = 2.0):
        mg1.function(sim, service_rate=service_rate)
        if service_rate == 3:
            sim.env.timeout(2000).callbacks.append(lambda _: signal.raise_signal(signal.SIGINT))

    result = sv.race(pressing.grid(service_rate=[2, 3]), minimize="time_in_system", events=10**9)
    assert result.interrupted and result.best == "service_rate=3" and result.events < 20_000
    assert not result.extend(events=1000).interrupted


def test_the_caveats_are_of_the_runs_as_they_now_stand():
    @sv.model
    def rush(sim, work: float = 0.5):
        desk = sim.resource("desk")

        def arrivals():
            for _ in range(3000):
                desk.use(work)
            while True:
                yield sim.env.timeout(10)
                desk.use(work)

        sim.env.process(arrivals())

    result = sv.race(rush.grid(work=[0.4, 0.5]), minimize="desk.wait", events=2000, method="equal")
    assert "still waiting" in " ".join(result.warnings)
    assert "still waiting" not in " ".join(result.extend(events=10_000).warnings)


def test_a_rival_that_ran_briefly_is_marked_in_its_row():
    result = sv.race(mg1.grid(service_rate=[4, 3, 1.2]), minimize="time_in_system", events=80_000)
    assert result.table["doubt"].tolist() == ["", "", "too few"] and not result.warnings


def test_the_leaderboard_is_live(capsys, monkeypatch):
    monkeypatch.setattr("simverdict.execution.progress.QUIET_SECONDS", 0)
    sv.race(QUEUES, minimize="time_in_system", events=5000, progress=True)
    assert "After 1,000 events" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sv.race(QUEUES, minimize="time_in_system"), "events="),
        (lambda: sv.race(QUEUES, minimize="time_in_sistem", events=10**9), "Did you mean"),
        (lambda: sv.race(noisy.grid(mean=[0, 1]), minimize="x", events=100), "use select"),
    ],
)
def test_a_mistake_is_named(call, cause):
    with pytest.raises(sv.InputError, match=cause):
        call()


def test_a_short_race_is_rough_only_if_its_outputs_remember_long():
    def warnings(**means):
        return sv.race(means, minimize="time_in_system", events=16_000, method="equal").warnings

    assert not warnings(a=mg1(service_rate=4), b=mg1(service_rate=5))
    assert "rough" in warnings(a=mg1(service_rate=1.1), b=mg1(service_rate=1.15))[0]
