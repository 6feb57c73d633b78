import numpy as np
import pytest
import simpy
from hypothesis import given, strategies as st

import simverdict as sv
from simverdict.randomness.streams import Key

times = st.integers(0, 12)
customers = st.lists(st.tuples(times, times), min_size=1, max_size=25)


def serve(env, resource, arrivals, use=False):
    log = {}

    def customer(number, arrival, work):
        yield env.timeout(arrival)
        if use:
            yield resource.use(work)
        else:
            with resource.request() as turn:
                yield turn
                yield env.timeout(work)
        log[number] = (arrival, env.now - work, env.now)

    for number, (arrival, work) in enumerate(arrivals):
        env.process(customer(number, arrival, work))
    return log


def by_simpy(capacity, arrivals):
    env = simpy.Environment()
    log = serve(env, simpy.Resource(env, capacity), arrivals)
    env.run()
    return log


@given(customers, st.integers(1, 4), st.booleans(), st.booleans())
def test_it_serves_the_same_customers_at_the_same_times_as_simpy(arrivals, capacity, use, trace):
    logs = []
    model = sv.model(lambda sim: logs.append(serve(sim.env, sim.resource("r", capacity), arrivals, use)))
    sv.simulate(model, trace=trace)
    assert logs == [by_simpy(capacity, arrivals)]


@given(customers, st.integers(1, 3), st.booleans(), st.booleans(), times, st.integers(1, 30))
def test_statistics_are_exact_at_both_ends_of_any_window(arrivals, capacity, use, trace, warmup, length):
    model = sv.model(lambda sim: serve(sim.env, sim.resource("r", capacity), arrivals, use))
    out = sv.simulate(model, trace=trace, warmup=warmup, length=length).outputs
    came, began, left = np.array(list(by_simpy(capacity, arrivals).values())).T
    end = warmup + length
    inside = (warmup <= began) & (began < end)

    def overlap(a, b):
        return (np.clip(b, warmup, end) - np.clip(a, warmup, end)).sum()

    assert out["r.utilization"] == pytest.approx(overlap(began, left) / capacity / length)
    assert out["r.queue_length"] == pytest.approx(overlap(came, began) / length)
    assert out["r.served"] == inside.sum()
    assert out["r.still_waiting"] == ((came < end) & (began >= end)).sum()
    assert out["r.wait"] == pytest.approx(
        (began - came)[inside].mean() if inside.any() else np.nan, nan_ok=True
    )


@pytest.mark.parametrize(("work", "warmup", "utilization"), [(30, 0, 1.0), (15, 10, 0.5)])
def test_work_in_hand_counts_only_within_the_window(work, warmup, utilization):
    model = sv.model(lambda sim: sim.resource("r").use(work))
    assert sv.simulate(model, warmup=warmup, length=10)["r.utilization"] == utilization


def test_no_capacity_gives_no_utilization():
    out = sv.simulate(sv.model(lambda sim: sim.resource("r", 0).use(1)), length=10).outputs
    assert np.isnan(out["r.utilization"]) and out["r.queue_length"] == 1


@given(
    st.lists(st.tuples(times, times, times, st.integers(0, 3)), min_size=1, max_size=20), st.integers(1, 3)
)
def test_every_unit_comes_back_however_customers_give_up(people, capacity):
    sim = sv.Sim(Key())
    env, resource = sim.env, sim.resource("r", capacity)

    def customer(work, patience, style):
        try:
            if style == 0:
                with resource.request() as turn:
                    if turn in (yield turn | env.timeout(patience)):
                        yield env.timeout(work)
            elif style == 1:
                yield resource.use(work) | env.timeout(patience)
            elif style == 2:
                yield resource.use(work)
            else:
                with resource.request() as turn:
                    yield turn
                    yield env.timeout(work)
        except simpy.Interrupt:
            pass
        assert resource.count <= capacity

    def visit(arrival, work, patience, style):
        yield env.timeout(arrival)
        process = env.process(customer(work, patience, style))
        yield env.timeout(patience)
        if style > 1 and process.is_alive:
            process.interrupt()

    for person in people:
        env.process(visit(*person))
    env.run()
    assert (resource.count, len(resource.queue)) == (0, 0)
    assert resource._served + resource._reneged == len(people)


def test_an_interrupt_in_use_frees_the_unit_at_once():
    @sv.model(length=20)
    def model(sim):
        env, resource = sim.env, sim.resource("r")

        def first():
            with pytest.raises(simpy.Interrupt):
                yield resource.use(10)

        def boss(process):
            yield env.timeout(3)
            process.interrupt()

        def second():
            assert (yield resource.use(2)) is True

        env.process(boss(env.process(first())))
        env.process(second())

    out = sv.simulate(model).outputs
    assert (out["r.wait"], out["r.utilization"]) == (1.5, 0.25)


def test_it_is_a_simpy_resource_beside_stores_and_containers():
    @sv.model
    def model(sim):
        env, resource, done = sim.env, sim.resource("r"), sim.tally("done")
        assert isinstance(env, simpy.Environment) and isinstance(resource, simpy.Resource)
        store, tank = simpy.Store(env), simpy.Container(env, init=0)

        def maker():
            turn = resource.request()
            yield turn & env.timeout(2)
            assert resource.users == [turn] and resource.capacity == 1
            yield resource.release(turn)
            yield store.put("part") & tank.put(5)

        def taker():
            yield store.get() & tank.get(5)
            done.record(env.now)

        env.process(maker())
        env.process(taker())

    assert sv.simulate(model)["done"] == 2


def test_a_saved_queue_stays_true_when_priorities_begin():
    resource = sv.Sim(Key()).resource("r")
    line, (_, first) = resource.queue, (resource.request(), resource.request())
    urgent = resource.request(priority=-1)
    assert list(line) == [urgent, first] and len(line) == 2 and line[0] is urgent


def test_waiting_again_for_a_use_that_was_called_off_is_explained():
    def body(sim):
        job = sim.resource("r").use(10)
        yield job | sim.env.timeout(3)
        yield job

    with pytest.raises(sv.ModelError, match="called off"):
        sv.simulate(sv.model(lambda sim: sim.env.process(body(sim))))
