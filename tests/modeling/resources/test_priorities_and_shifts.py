import math

import numpy as np
import pytest
from hypothesis import given, strategies as st

import simverdict as sv
from simverdict.randomness.streams import Key

people = st.lists(
    st.tuples(st.integers(0, 10), st.integers(1, 8), st.integers(0, 3)), min_size=1, max_size=15
)


def jobs(*visits, capacity=1, preemptive=False, **window):
    """Each visit is (arrival, work) with options for `use`; gives the outputs and (served, time) for each."""
    ends = {}

    def model(sim):
        resource = sim.resource("r", capacity, preemptive)

        def visit(number, arrival, work, options=None):
            yield sim.env.timeout(arrival)
            served = yield resource.use(work, **options or {})
            ends[number] = (served, sim.env.now)

        for number, details in enumerate(visits):
            sim.env.process(visit(number, *details))

    return sv.simulate(sv.model(model), **window).outputs, [ends.get(i) for i in range(len(visits))]


@given(people, st.lists(st.integers(0, 3), min_size=1, max_size=4), st.booleans(), st.integers(0, 9))
def test_work_is_conserved_under_every_rule_at_once(customers, rota, preemptive, patience):
    shifts = sv.Schedule(list(zip(range(0, 99, 4), [*rota, 1], strict=False)), repeat=20)
    visits = [(a, w, {"priority": p, "patience": patience if p else None}) for a, w, p in customers]
    out, ends = jobs(*visits, capacity=shifts, preemptive=preemptive, length=1000)
    done = sum(work for (_, work, _), (served, _) in zip(customers, ends, strict=True) if served)
    assert out["r.utilization"] * shifts.integral(0, 1000) + out["r.overtime"] == pytest.approx(done)
    assert out["r.served"] + out["r.reneged"] == len(customers) and out["r.still_waiting"] == 0


def test_preempted_work_resumes_and_its_further_wait_counts():
    out, ends = jobs(
        (0, 10, {"priority": 2}), (3, 4, {"priority": 1}), (1, 1, {"priority": 2}), preemptive=True
    )
    assert ends == [(True, 14), (True, 7), (True, 15)]
    assert (out["r.preempted"], out["r.served"], out["r.wait_priority_1"], out["r.wait_priority_2"]) == (
        1,
        3,
        0,
        8.5,
    )


def test_patience_ends_a_wait_but_not_work_and_does_not_prolong_a_run():
    out, ends = jobs(
        (0, 10, {"patience": 1}), (1, 5, {"patience": 2}), (2, 5, {"patience": 1e6}), (3, 1, {"patience": 0})
    )
    assert ends == [(True, 10), (False, 3), (True, 15), (False, 3)]
    assert (out["r.reneged"], out["r.utilization"]) == (2, 1)


def test_work_in_hand_at_the_end_of_a_shift_is_overtime():
    out, ends = jobs((5, 10), capacity=sv.Schedule([(0, 1), (10, 0)]), length=20)
    assert (out["r.utilization"], out["r.overtime"], ends) == (0.5, 5, [(True, 15)])


def test_preemption_and_the_end_of_a_shift_are_separate_rules():
    shifts = sv.Schedule([(0, 1), (10, 0)], repeat=30)
    out, ends = jobs((5, 10, {"priority": 2}), (12, 1, {"priority": 1}), capacity=shifts, preemptive=True)
    assert ends == [(True, 15), (True, 31)] and out["r.preempted"] == 0


def test_a_long_queue_costs_a_logarithm_for_each_operation():
    class Counted(float):
        comparisons = 0

        def __eq__(self, other):
            Counted.comparisons += 1
            return float.__eq__(self, other)

        __hash__ = float.__hash__

    sim, n = sv.Sim(Key()), 20_000
    resource, rng = sim.resource("r"), np.random.default_rng(0)
    requests = [resource.request(priority=Counted(p)) for p in rng.random(n).tolist()]
    for request in requests[1::2]:
        request.cancel()
    while resource.users:
        resource.release(resource.users[0])
        sim.env.run()
    assert resource._served == n // 2 and n < Counted.comparisons < 2 * n * math.log2(n)


@sv.model(length=2500, warmup=50)
def queue(sim, servers: int = 1, service: float = 0.6, patience: float = 0.0, preemptive: bool = False):
    gap, work, limit = (sim.stream(name, sv.Exponential(mean=1)) for name in ("gap", "work", "limit"))
    kind, desk = sim.stream("kind", sv.Choice(values=[1, 2])), sim.resource("desk", servers, preemptive)

    def arrivals():
        while True:
            yield sim.env.timeout(gap())
            desk.use(service * work(), priority=kind(), patience=patience * limit() if patience else None)

    sim.env.process(arrivals())
    sim.output("gave_up", lambda o: o["desk.reneged"] / (o["desk.reneged"] + o["desk.served"]))


@pytest.mark.parametrize(
    ("design", "exact"),
    [
        (queue(servers=3, service=2), {"desk.wait": 8 / 9}),  # Erlang C
        (
            queue(servers=2, service=2, patience=4),
            {"gave_up": 0.2273, "desk.queue_length": 0.9091, "desk.utilization": 0.7727},
        ),
        (queue(), {"desk.wait_priority_1": 0.36 / 0.7, "desk.wait_priority_2": 0.36 / 0.7 / 0.4}),  # Cobham
        (
            queue(preemptive=True),
            {"desk.wait_priority_1": 0.6 / 0.7 - 0.6, "desk.wait_priority_2": 0.6 / 0.7 / 0.4 - 0.6},
        ),
    ],
)
def test_closed_forms(design, exact, near):
    result = sv.replicate(design, n=20)
    assert all(near(result[output], value) for output, value in exact.items())


@sv.model(length=240)
def door(sim, scale: float = 1.0):
    rates = sv.Schedule([(0, 0.01 * scale), (60, scale), (90, 0)], repeat=120)
    gap, count = sim.arrivals("door", rates), sim.counter("came")

    def arrivals():
        while True:
            yield sim.env.timeout(gap())
            count.add()

    sim.env.process(arrivals())


def test_each_period_has_its_own_rate(near):
    result = sv.over_time(door, "came", 30, repeat=120, n=400)
    assert all(near(result[start], rate) for start, rate in (("0", 0.01), ("30", 0.01), ("60", 1)))
    assert result["90"].high == 0 and "from time 60 to 90" in result.conclusion and result.plot().axes


def test_arrivals_stay_in_step_when_the_rates_change():
    a, b = (sv.replicate(door(scale=scale), n=30).samples["came"] for scale in (1, 1.1))
    assert (b >= a).all()


@given(st.lists(st.integers(0, 5), min_size=1, max_size=5), st.booleans(), st.floats(0, 200))
def test_a_schedule_inverts_its_own_area(values, repeats, time):
    schedule = sv.Schedule([(3 + 7 * i, v) for i, v in enumerate(values)], 50 if repeats else None)
    area = schedule.integral(0, time)
    assert area == pytest.approx(sum(schedule.at(t) * min(1, time - t) for t in range(math.ceil(time))))
    later = schedule._time_of(area + 0.5)
    assert schedule.integral(time, later) == pytest.approx(0.5) if later < math.inf else not schedule.at(1e3)


@pytest.mark.parametrize(
    ("points", "cause"),
    [([], "pairs"), ([(5, 1), (5, 2)], "must rise"), ([(0, -1)], "at least 0"), ([(0, 1.5)], "whole")],
)
def test_a_wrong_schedule_is_named(points, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.Sim(Key()).resource("r", sv.Schedule(points))
