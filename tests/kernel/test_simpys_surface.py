"""What models and SimPy's guides reach for is there, and does what it does in SimPy."""

import gc
import weakref
from fractions import Fraction

import numpy as np
import pytest
import simpy
from simpy.core import StopSimulation
from simpy.resources.resource import PriorityRequest, Release

import simverdict as sv
from simverdict.kernel.clock import advance
from simverdict.randomness.streams import Key


@pytest.fixture
def sim():
    return sv.Sim(Key())


def on_both(story, kind=simpy.PriorityResource):
    """What `story(env, resource, log)` logs on ours, which must be what it logs on SimPy."""
    sim, env, ours, simpys = sv.Sim(Key()), simpy.Environment(), [], []
    story(sim.env, sim.resource("r", preemptive=kind is simpy.PreemptiveResource), ours)
    advance(sim.env)
    story(env, kind(env), simpys)
    env.run()
    assert ours == simpys
    return ours


def visit(env, resource, log, name, work=1, **how):
    with resource.request(**how) as turn:
        yield turn
        yield env.timeout(work)
    log.append((name, repr(env.now)))


def test_every_event_is_an_instance_of_simpys_class(sim):
    env, desk, store = sim.env, sim.resource("desk"), simpy.Store(sim.env)
    store.put(0)
    pairs = [
        (env, simpy.Environment),
        (env.event(), simpy.Event),
        (env.timeout(1), simpy.Timeout),
        (env.process(x for x in ()), simpy.Process),
        (env.event() | env.event(), simpy.events.Condition),
        (env.any_of([]), simpy.AnyOf),
        (env.all_of([]).value, simpy.events.ConditionValue),
        (turn := desk.request(), PriorityRequest),
        (desk.use(1), PriorityRequest),
        (desk.release(turn), Release),
        (store.put(1), simpy.resources.store.StorePut),
        (store.get(), simpy.resources.store.StoreGet),
    ]
    assert [kind for made, kind in pairs if not isinstance(made, kind)] == []
    assert repr(env.timeout(2, "x")).startswith("<Timeout(2, value=x)")


def test_users_and_queue_are_live_lists(sim):
    desk = sim.resource("desk")
    users, queue = desk.users, desk.queue
    first, second = desk.request(), desk.request()
    second.patient = "anything"
    assert (users, queue, desk.put_queue) == ([first], [second], [second]) and isinstance(queue, list)
    assert (first.usage_since, second.usage_since, second.time, second.callbacks) == (0, None, 0, [])


def test_a_long_line_that_is_first_looked_at_late_is_whole(sim):
    desk = sim.resource("desk")
    uses = [desk.use(1) for _ in range(200)]
    advance(sim.env, 50.5)
    assert desk.queue == uses[51:] and desk.users == [uses[50]]


@pytest.mark.parametrize("priorities", [[(1, "b"), (1, "a"), (0, "z")], "cba", [2**70 + 2, 2**70 + 1, 2**70]])
def test_any_comparable_priority_will_do(priorities):
    def story(env, desk, log):
        for priority in (priorities[0], *priorities):
            env.process(visit(env, desk, log, priority, priority=priority))

    assert [name for name, _ in on_both(story)[1:]] == sorted(priorities)


def test_a_key_that_the_model_changes_counts_from_the_next_request():
    def story(env, desk, log):
        def triage():
            yield env.timeout(0)
            desk.queue[-1].key = (-1, 0, False)
            yield from visit(env, desk, log, "last")

        for name in "abc":
            env.process(visit(env, desk, log, name))
        env.process(triage())

    assert [name for name, _ in on_both(story)] == ["a", "c", "b", "last"]


def test_the_averages_follow_a_line_and_a_capacity_that_the_model_edits():
    @sv.model(length=10)
    def model(sim):
        desk = sim.resource("desk")

        def manager():
            *_, last = (desk.request() for _ in range(3))
            yield sim.env.timeout(2)
            desk.queue.remove(last)
            yield sim.env.timeout(3)
            desk._capacity = 3
            desk._trigger_put(None)

        sim.env.process(manager())

    out = sv.simulate(model).outputs
    assert (out["desk.queue_length"], out["desk.utilization"]) == (0.7, 15 / 20)


@pytest.mark.parametrize("work", [3, 0.5, Fraction(1, 3), np.float64(0.1), np.int64(2), 2**53 + 1])
def test_the_clock_keeps_the_type_of_the_models_times(work):
    def story(env, desk, log):
        for name in "abc":
            env.process(visit(env, desk, log, name, work))

    assert on_both(story)[-1] == ("c", repr(0 + work + work + work))


@pytest.mark.parametrize(
    "delays",
    [
        (np.array([2.0]), np.array([1.0])),
        (np.float32(0.1), 0.1),
        (np.int64(2**53 + 1), np.int64(2**53)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_times_that_are_not_floats_compare_by_their_own_rules(delays):
    def story(env, desk, log):
        for place, delay in enumerate(delays):
            env.timeout(delay).callbacks.append(lambda _, place=place: log.append(place))

    assert len(on_both(story)) == 2


def test_a_clock_of_ints_stays_so_through_a_shift_and_a_warm_up():
    log = []

    @sv.model(length=20, warmup=2.5)
    def model(sim):
        sim.env.process(visit(sim.env, sim.resource("desk", sv.Schedule([(4, 1)])), log, "a"))

    sv.simulate(model)
    assert log == [("a", "5")]


@pytest.mark.parametrize("patched", ["step", "schedule"])
def test_a_patched_environment_sees_each_event_as_in_simpys_guide(patched):
    def story(env, desk, log):
        def traced(*arguments, original=getattr(env, patched), **keywords):  # noqa: B008
            if patched == "schedule":
                log.append((env.now, type(arguments[0]).__name__.removeprefix("Priority")))
            elif env._queue:
                *order, event = env._queue[0]
                log.append((*order, type(event).__name__.removeprefix("Priority")))
            return original(*arguments, **keywords)

        env.process(visit(env, desk, log, "a"))
        setattr(env, patched, traced)
        env.process(visit(env, desk, log, "b"))

    assert {"Initialize", "Request", "Timeout", "Release", "Process"} <= {line[-1] for line in on_both(story)}


def test_a_patched_resource_sees_each_request_and_release_as_in_simpys_guide():
    def story(env, desk, log):
        for name in ("request", "release"):

            def traced(*arguments, original=getattr(desk, name)):  # noqa: B008
                event = original(*arguments)
                log.append((env.now, desk.count, len(desk.queue)))
                return event

            setattr(desk, name, traced)
        for name in "ab":
            env.process(visit(env, desk, [], name))

    assert on_both(story) == [(0, 1, 0), (0, 1, 1), (1, 0, 1), (2, 0, 0)]


def test_a_store_with_a_rule_or_a_patch_of_its_own_keeps_it(sim):
    class Stack(simpy.Store):
        def _do_get(self, event):
            event.succeed(self.items.pop())

    stack, patched, refilled, seen = Stack(sim.env), simpy.Store(sim.env), simpy.Store(sim.env), []
    patched.put = lambda item, put=patched.put: seen.append(item) or put(item)
    for item in "abc":
        stack.put(item), patched.put(item), refilled.put(item)
    refilled.items = ["z"]
    assert (stack.get().value, seen, refilled.get().value) == ("c", ["a", "b", "c"], "z")


@pytest.mark.parametrize("window", [{}, {"length": 100}])
def test_a_run_and_its_averages_end_where_the_model_stops_it(window):
    @sv.model
    def model(sim):
        env, ticks = sim.env, sim.level("ticks")
        env.timeout(4).callbacks.append(StopSimulation.callback)

        def tick():
            while True:
                yield env.timeout(1)
                ticks.add(1)

        env.process(tick())

    assert sv.simulate(model, **window)["ticks"] == 1.5


@pytest.mark.parametrize(
    "wrap",
    [
        lambda env, use: use,
        lambda env, use: use | env.timeout(60),
        lambda env, use: env.timeout(1) & (env.timeout(60) | use),
        lambda env, use: simpy.AllOf(env, [simpy.AnyOf(env, [use])]),
    ],
)
def test_an_interrupt_frees_a_use_wherever_it_is_awaited(sim, wrap):
    env, lathe = sim.env, sim.resource("lathe")

    def first():
        with pytest.raises(simpy.Interrupt):
            yield wrap(env, lathe.use(50))

    def second(other):
        yield env.timeout(2)
        other.interrupt()
        yield lathe.use(1)

    env.run(env.process(second(env.process(first()))))
    assert env.now == 3


def test_a_use_goes_on_while_somebody_else_waits_for_it(sim):
    env, use = sim.env, sim.resource("lathe").use(5)

    def wait(event):
        return (yield event)

    env.process(wait(use | env.timeout(1)))
    assert env.run(env.process(wait(use))) is True and env.now == 5


def test_a_loop_through_a_free_resource_is_named():
    def poll(desk):
        while True:
            with desk.request() as turn:
                yield turn

    with pytest.raises(sv.ModelError, match=r"clock stands still.*'poll'"):
        sv.simulate(sv.model(lambda sim: sim.env.process(poll(sim.resource("desk")))), length=10)


def test_a_failure_shows_the_users_lines_through_a_parent_and_none_of_ours():
    def child(desk):
        yield desk.use(-1)

    def parent(sim):
        yield sim.env.process(child(sim.resource("desk")))

    with pytest.raises(sv.ModelError, match=r"(?s)in parent.*in child") as failure:
        sv.simulate(sv.model(lambda sim: sim.env.process(parent(sim))))
    assert str(failure.value).count("File ") == 2


def test_a_run_that_is_dropped_with_events_to_come_is_collected():
    sim = sv.Sim(Key())
    desk = sim.resource("desk")
    for name in "abc":
        sim.env.process(visit(sim.env, desk, [], name))
    advance(sim.env, 0.5)
    witness = sim.env.timeout(9).witness = {"held by an event"}
    witness = weakref.ref(witness)
    del sim, desk
    gc.collect()
    assert witness() is None
