"""Random tangles of processes, with whole-number times, write the same diary on SimPy and on our kernel."""

import os

import simpy
from hypothesis import given, settings, strategies as st

import simverdict as sv
from simverdict.kernel.clock import advance
from simverdict.probes.trace import TracedSim
from simverdict.randomness.streams import Key

times, few = st.integers(0, 3), st.integers(0, 2)
patience = st.none() | times
awaited = st.recursive(
    st.tuples(st.sampled_from(["timeout", "signal", "bell", "process"]), few),
    lambda parts: (
        st.tuples(st.sampled_from(["|", "&"]), st.tuples(parts, parts))
        | st.tuples(st.sampled_from(["any_of", "all_of", "stock_any"]), st.lists(parts, max_size=3))
    ),
    max_leaves=4,
)
steps = st.one_of(
    st.tuples(st.just("wait"), awaited),
    st.tuples(st.just("request"), few, few, st.booleans(), patience, times),
    st.tuples(st.just("request"), few, few, st.just(True), st.none(), times),
    st.tuples(st.just("use"), st.integers(0, 1), few, patience, times),
    st.tuples(st.just("hold_by_hand"), st.integers(0, 1), times),
    st.tuples(st.sampled_from(["put", "get"]), few, patience),
    st.tuples(st.sampled_from(["interrupt", "interrupt", "succeed", "fail", "interrupt_holder"]), few),
    st.tuples(st.sampled_from(["spawn", "crash", "reverse_line"]), few),
)
tangles = st.lists(st.lists(steps, min_size=1, max_size=6), min_size=3, max_size=7)


class Bell(simpy.Event):
    """A user's own kind of event."""


class World:
    """Each step of a script is a method. Only the resources and `use` differ between the two worlds."""

    def __init__(self, env, resources, scripts):
        self.env, self.resources, self.diary = env, resources, []
        self.stores = [simpy.Store(env, 1), simpy.Store(env), simpy.PriorityStore(env, 2)]
        self.signals, self.bells = [env.event() for _ in range(3)], [Bell(env) for _ in range(3)]
        self.names = {}
        self.processes = [self.start(number, script) for number, script in enumerate(scripts)]

    def start(self, name, script):
        process = self.env.process(self.live(script))
        process.defused, self.names[process] = True, name
        return process

    def note(self, *what):
        lines = [[(self.names[r.proc], r.usage_since) for r in (*x.users, *x.queue)] for x in self.resources]
        shelves = [(list(s.items), len(s.put_queue), len(s.get_queue)) for s in self.stores]
        self.diary.append((repr(self.env.now), self.names[self.env.active_process], *what, lines, shelves))

    def live(self, script):
        for step, *arguments in script:
            try:
                self.note(step, (yield from getattr(self, step)(*arguments) or ()))
            except simpy.Interrupt as interrupt:
                self.note("interrupted", getattr(interrupt.cause, "usage_since", None))
            except (KeyError, RuntimeError) as error:
                self.note("failed", type(error).__name__)
        return len(script)

    def event(self, kind, what):
        if kind == "timeout":
            return self.env.timeout(what, what)
        if isinstance(what, int):
            return {"signal": self.signals, "bell": self.bells, "process": self.processes}[kind][what]
        parts = [self.event(*part) for part in what]
        if kind in "|&":
            joined = parts[0] | parts[1] if kind == "|" else parts[0] & parts[1]
        else:
            joined = simpy.AnyOf(self.env, parts) if kind == "stock_any" else getattr(self.env, kind)(parts)
        joined.defused = True
        return joined

    def wait(self, what):
        value = yield self.event(*what)
        return repr(list(value.values()) if isinstance(value, simpy.events.ConditionValue) else value)

    def ask(self, which, priority, preempt=True):
        return self.resources[which].request(priority, preempt) if which else self.resources[0].request()

    def request(self, which, priority, preempt, patience, work):
        with self.ask(which, priority, preempt) as turn:
            self.note("asked", turn.triggered)
            if patience is None:
                yield turn
            elif turn not in (yield turn | self.env.timeout(patience)):
                return False
            self.note("started")
            yield self.env.timeout(work)
        return True

    def use(self, which, priority, patience, work):
        if hasattr(self.resources[which], "use"):
            return (yield self.resources[which].use(work, priority if which else None, patience))
        return (yield from self.spelt_out(which, priority, patience, work))

    def spelt_out(self, which, priority, patience, work):
        with self.ask(which, priority) as turn:
            if patience is None:
                yield turn
            elif turn not in (yield turn | self.env.timeout(patience)):
                return False
            yield self.env.timeout(work)
        return True

    def hold_by_hand(self, which, work):
        turn = self.ask(which, 1)
        yield turn
        yield self.env.timeout(work)
        yield self.resources[which].release(turn)

    def transfer(self, event, patience):
        with event:
            if patience is None:
                return (yield event)
            return list((yield event | self.env.timeout(patience)).values())

    def put(self, which, patience):
        return self.transfer(self.stores[which].put(-len(self.diary)), patience)

    def get(self, which, patience):
        return self.transfer(self.stores[which].get(), patience)

    def interrupt(self, which):
        self.processes[which].interrupt()

    def interrupt_holder(self, which):
        for holder in self.resources[which].users[:1]:
            holder.proc.interrupt()

    def succeed(self, which):
        self.signals[which].succeed(which)
        self.bells[which].succeed(-which)

    def fail(self, which):
        self.signals[which].fail(KeyError()).defused = True

    def spawn(self, work):
        child = self.start(len(self.names), [("use", 0, 0, None, work)])
        return (yield child) if work else None

    def crash(self, delay):
        def child():
            yield self.env.timeout(delay)
            raise KeyError

        (process := self.env.process(child())).defused = True
        yield process

    def reverse_line(self, which):
        self.resources[which].queue.reverse()


def on_simpy(scripts, capacity):
    env = simpy.Environment()
    kinds = simpy.Resource, simpy.PriorityResource, simpy.PreemptiveResource
    world = World(env, [kind(env, capacity) for kind in kinds], scripts)
    env.run()
    return world.diary


def on_ours(scripts, capacity, drive):
    sim = sv.Sim(Key())
    resources = [sim.resource(name, capacity, name == "c") for name in "abc"]
    world = World(sim.env, resources, scripts)
    drive(sim.env)
    return world.diary


def opened_on_the_way(env):
    advance(env, events=2)
    assert all(isinstance(event, simpy.Event) for *_, event in env._queue)
    advance(env)


def opened_within_an_instant(env):
    for _ in range(12):
        if env.peek() < 9:
            env.step()
    env.step = lambda step=env.step: step()
    advance(env)


def in_stages(env):
    for until in (1, 2.5, 3, float("inf")):
        advance(env, until)


@settings(max_examples=int(os.environ.get("TANGLES", 150)))
@given(tangles, st.integers(1, 2))
def test_the_diaries_are_equal_line_for_line(scripts, capacity):
    expected = on_simpy(scripts, capacity)
    for drive in (advance, lambda env: env.run(), in_stages, opened_on_the_way, opened_within_an_instant):
        assert on_ours(scripts, capacity, drive) == expected


class SpeltOut(World):
    use = World.spelt_out


@settings(max_examples=int(os.environ.get("TANGLES", 150)) // 2)
@given(tangles, st.lists(few, min_size=3, max_size=3))
def test_on_shifts_a_use_is_its_spelt_out_form_and_tracing_changes_nothing(scripts, units):
    def diary(kind_of_sim, kind_of_world):
        sim, rota = kind_of_sim(Key()), sv.Schedule(list(zip((0, 2, 3, 6), (*units, 1), strict=True)))
        world = kind_of_world(sim.env, [sim.resource(name, rota, name == "c") for name in "abc"], scripts)
        advance(sim.env)
        return world.diary

    assert diary(sv.Sim, World) == diary(sv.Sim, SpeltOut) == diary(TracedSim, World)
