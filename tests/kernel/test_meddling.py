"""Models that reach into requests, lines and events get what SimPy gives them, or an error; never a crash."""

import heapq
import math

import pytest
import simpy

import simverdict as sv
from simverdict import kernel
from simverdict.kernel.clock import advance
from simverdict.randomness.streams import Key


@pytest.fixture
def sim():
    return sv.Sim(Key())


@pytest.mark.parametrize("part", ["time", "preempt"])
def test_changing_a_part_of_a_key_leaves_the_key_as_it_was(sim, part):
    for desk in sim.resource("desk"), simpy.PriorityResource(simpy.Environment()):
        turn = desk.request(3, preempt=False)
        setattr(turn, part, True)
        assert (getattr(turn, part), turn.key) == (True, (3, 0, True))


@pytest.mark.parametrize("side", ["put", "get"])
def test_a_transfer_that_the_model_triggers_itself_moves_no_item(sim, side):
    for env in sim.env, simpy.Environment():
        store = simpy.Store(env, 1)
        store.put("first")
        if side == "get":
            store.get()
        env.run()
        ask = store.get if side == "get" else lambda store=store: store.put("item")
        woken = ask().succeed("woken")
        again = ask()
        env.run()
        store.put("item") if side == "get" else store.get()
        env.run()
        assert (woken.value, again.processed) == ("woken", True)


def test_a_request_that_the_model_triggers_itself_leaves_the_line_with_its_block(sim):
    desk = sim.resource("desk")
    desk.request()
    with desk.request() as turn:
        turn.succeed()
    assert desk.queue == []


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize("units", [0, 1])
def test_a_process_can_be_interrupted_after_another_has_cancelled_its_use(sim, preemptive, units):
    env, desk = sim.env, sim.resource("desk", units, preemptive)

    def customer():
        with pytest.raises(simpy.Interrupt):
            yield desk.use(5)

    process = env.process(customer())
    advance(env, 1)
    process.target.cancel()
    process.interrupt()
    advance(env)
    assert (process.is_alive, env.now, desk.users, desk.queue) == (False, 1, [], [])


@pytest.mark.parametrize("preemptive", [False, True])
def test_work_that_another_cancels_frees_its_unit_and_gives_false_when_it_was_due(sim, preemptive):
    env, desk = sim.env, sim.resource("desk", 1, preemptive)

    def customer():
        return (yield desk.use(5)), env.now

    first, second = env.process(customer()), env.process(customer())
    advance(env, 1)
    first.target.cancel()
    advance(env)
    assert (first.value, second.value) == ((False, 5), (True, 6))


def test_preempting_from_a_line_that_the_model_has_reordered_serves_everybody_once(sim):
    desk = sim.resource("desk", preemptive=True)
    held = desk.use(1, priority=0)
    urgent, favoured = desk.use(1, priority=1), desk.use(1, priority=2)
    held.key = (9, 0, False)
    desk.queue.reverse()
    desk._trigger_put(None)
    assert (desk.users, desk.queue) == ([favoured], [urgent, held])


def test_an_endless_patience_takes_the_turns_of_a_long_one():
    def order(patience):
        sim, log = sv.Sim(Key()), []
        for name, limit in ("patient", patience), ("plain", None):
            sim.resource(name).use(1, patience=limit).callbacks.append(lambda _, name=name: log.append(name))
        advance(sim.env)
        return log

    assert order(math.inf) == order(99) == ["plain", "patient"]


@pytest.mark.parametrize("stranger", [None, "patient"])
def test_a_line_takes_only_requests(sim, stranger):
    desk = sim.resource("desk")
    with pytest.raises(sv.InputError, match="queue of desk"):
        desk.queue.append(stranger)
    assert desk.request().triggered and desk.queue == []


def test_a_line_that_is_emptied_past_its_own_methods_is_an_error(sim):
    desk = sim.resource("desk")
    desk.use(1), desk.use(1)
    heapq.heappop(desk.queue)
    with pytest.raises(IndexError):
        advance(sim.env)


@pytest.mark.skipif(not kernel.COMPILED, reason="pure Python checks each use")
def test_what_the_compiled_kernel_reads_unchecked_cannot_be_taken_away(sim):
    turn = sim.resource("desk").request()
    for name in "env", "resource":
        with pytest.raises((TypeError, AttributeError)):
            setattr(turn, name, None)
