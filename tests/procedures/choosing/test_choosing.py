import signal

import pytest

import simverdict as sv
from simverdict_models import inventory, mg1

POLICIES = inventory.grid(reorder_at=[20, 40], order_up_to=[60, 80])
QUEUES = mg1.grid(service_rate=[1.5, 2.0, 3.0])


@sv.model
def noisy(sim, mean: float = 0.0, sd: float = 1.0):
    sim.tally("x").record(sim.stream(f"noise {mean}", sv.Normal(mean=mean, sd=sd))())


@pytest.mark.parametrize("method", ["kn", "two-stage", "ocba", "subset"])
def test_every_method_finds_the_cheapest_policy_whatever_the_workers(method):
    one, two = (
        sv.select(POLICIES, minimize="cost", indifference=1.5, method=method, budget=120, workers=w)
        for w in (1, 2)
    )
    assert one.best == "reorder_at=20, order_up_to=60" and one.table.equals(two.table)
    assert one.replications == one.table["n"].sum() <= 120 and one.guaranteed == (method != "ocba")


def test_maximizing_turns_the_gaps_round():
    result = sv.select(noisy.grid(mean=[0, 1, 3]), maximize="x", indifference=0.5)
    assert result.best == "mean=3" and result.table["gap_low"][0] == 0 and result.table["gap"][1] < 0


def test_the_result_says_when_the_budget_ended_first():
    result = sv.select(noisy.grid(mean=[0, 0.001]), minimize="x", indifference=0.001, budget=100)
    assert not result.guaranteed and "not guaranteed" in result.conclusion and "budget" in result.warnings[0]


def test_no_guarantee_rests_on_a_loss_that_has_not_been_seen():
    @sv.model
    def risk(sim, insured: bool = False):
        hit = sim.stream("hit", sv.Bernoulli(p=1e-6))()
        sim.counter("cost").add(1000 if insured else 1e12 * hit)

    result = sv.select(risk.grid(insured=[False, True]), minimize="cost", indifference=100)
    assert not result.guaranteed and "rare event" in result.warnings[0]


def test_identical_designs_zero_variance_and_a_thousand_designs_end():
    assert "ties exactly" in sv.select([noisy, noisy], minimize="x", indifference=1e-9).conclusion
    many = sv.select(noisy.grid(mean=range(1000), sd=0), minimize="x", indifference=0.1, budget=5000)
    assert (many.best, many.replications, many.guaranteed) == ("mean=0", 5000, True)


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


def test_the_leaderboard_is_live(capsys, monkeypatch):
    monkeypatch.setattr("simverdict.execution.progress.QUIET_SECONDS", 0)
    sv.race(QUEUES, minimize="time_in_system", events=5000, progress=True)
    assert "After 1,000 events" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sv.select(QUEUES, minimize="time_in_system"), "needs indifference="),
        (lambda: sv.select(QUEUES, indifference=1), "minimize= or maximize="),
        (lambda: sv.select(QUEUES, minimize="x", method="ocba", budget=3), "at least 6"),
        (lambda: sv.race(QUEUES, minimize="time_in_system"), "events="),
        (lambda: sv.race(QUEUES, minimize="time_in_sistem", events=10**9), "Did you mean"),
        (lambda: sv.race(noisy.grid(mean=[0, 1]), minimize="x", events=100), "use select"),
    ],
)
def test_a_mistake_is_named(call, cause):
    with pytest.raises(sv.InputError, match=cause):
        call()
