"""Random mixtures of all the rules. Times are whole, so the plant is audited between each two instants."""

import math
import random
from collections import Counter, defaultdict
from contextlib import contextmanager
from itertools import accumulate, combinations

import pytest
import simpy
from hypothesis import given, settings, strategies as st

import simverdict as sv
from simverdict.kernel import stamp
from simverdict.modeling.resources.plant import plant_of
from simverdict.modeling.run import Run
from simverdict.randomness.streams import Key

LENGTH = 40
WORK = ("pause", "finish", "restart")


class Shop:
    """A random plant, and what its own books say of it."""

    def __init__(self, sim, rng):
        self.sim, self.env, self.rng = sim, sim.env, rng
        self.resources, self.parts, self.rota, self.most, self.causes = [], {}, {}, {}, {}
        self.claims, self.durations, self.kept = set(), {}, {}
        self.spells, self.working, self.down = defaultdict(list), {}, set()
        self.areas = Counter()
        for number in range(rng.randint(1, 4)):
            self.add_resource(f"r{number}")
            for letter in "ab"[: rng.choice([0, 0, 1, 2])]:
                self.add_group(f"g{number}{letter}")
        for line in self.parts:
            line._listeners.append(lambda what, claim, line=line: self.hear(line, what, claim))
        for _ in range(rng.randint(2, 14)):
            self.meddle_with(self.env.process(self.customer()))

    def add_resource(self, name):
        rng = self.rng
        times = [0, *sorted(rng.sample(range(1, 30), rng.choice([0, 0, 2, 4])))]
        rota = {time: rng.randint(0 if len(times) > 1 else 1, 3) for time in times}
        stops = [
            sv.Downtime(
                after=rng.choice([1, 2, 3, 7, sv.DiscreteUniform(low=1, high=9)]),
                lasts=rng.randint(0, 4),
                clock=rng.choice(["calendar", "busy", "jobs"]),
                work=rng.choice(WORK),
                needs=rng.choice([None, None, *self.parts]),
            )
            for _ in range(rng.choice([0, 0, 1, 2]))
        ]
        capacity = sv.Schedule(rota.items()) if len(rota) > 1 else rota[0]
        if not stops and rng.randint(0, 12) == 12:
            capacity = rota[0] = math.inf
            rota = {0: capacity}
        end = rng.choice(["finish", *WORK])
        made = self.sim.resource(name, capacity, rng.randint(0, 2) == 2, downtime=stops, at_shift_end=end)
        self.resources.append(made)
        self.parts[made], self.rota[made], self.most[made] = [{made}], rota, max(rota.values())
        self.causes[made] = {end, *(stop.work for stop in stops)} - {"finish"}
        if stops:
            made._roster.listeners.append(lambda what, unit: self.down.symmetric_difference_update({unit}))
        if rng.randint(0, 3) == 3:
            self.env.process(self.manager(made))

    def add_group(self, name):
        rng, is_pool = self.rng, self.rng.randint(0, 1)
        lines = [line for line, parts in self.parts.items() if len(parts) <= (1 if is_pool else 2)]
        members = rng.sample(lines, rng.randint(1, min(len(lines), 3 if is_pool else 2)))
        parts = [part for member in members for part in self.parts[member]]
        if is_pool:
            rule = rng.choice(["first", "longest-idle", "least-busy"])
            self.parts[self.sim.pool(name, members, rule)] = [set().union(*parts)]
        elif fits([(part, 1) for part in parts], self.most):
            self.parts[self.sim.team(name, members)] = parts

    def manager(self, resource):
        for _ in range(2):
            yield self.env.timeout(self.rng.randint(1, 12))
            self.rota[resource][self.env.now] = capacity = self.rng.randint(0, 3)
            resource.set_capacity(capacity)

    def lines_for(self, size):
        return [
            line
            for line, parts in self.parts.items()
            if size == 1 or fits([(part, size) for part in parts], self.most)
        ]

    def customer(self):
        rng = self.rng
        try:
            yield self.env.timeout(rng.randint(0, 15))
            for _ in range(rng.randint(1, 3)):
                yield from self.visit(may_nest=True)
        except simpy.Interrupt:
            pass

    def visit(self, may_nest):
        rng, size = self.rng, self.rng.choice([1, 1, 1, 2, 3])
        size = size if self.lines_for(size) else 1
        line, duration = rng.choice(self.lines_for(size)), rng.randint(0, 6)
        priority, patience = rng.choice([None, 0, 1, -1]), rng.choice([None, None, None, 0, 3])
        if rng.randint(0, 2):
            with line.use(duration, priority, patience, units=size) as turn, self.noted(turn, size):
                self.durations[turn] = duration
                if (yield turn):
                    self.check_work(turn)
                else:
                    assert patience is not None
            return
        with (
            line.request(priority, preempt=rng.randint(0, 5) < 5, units=size) as turn,
            self.noted(turn, size),
        ):
            yield turn if patience is None else turn | self.env.timeout(patience)
            if turn.triggered:
                yield self.env.timeout(duration)
                if may_nest and rng.randint(0, 3) == 3:
                    yield from self.visit(may_nest=False)

    @contextmanager
    def noted(self, turn, size):
        self.claims.add(turn)
        self.env.timeout(self.rng.randint(0, 5)).callbacks.append(lambda _: self.change_mind(turn, size))
        try:
            yield
        finally:
            self.claims.remove(turn)

    def change_mind(self, turn, size):
        whim = self.rng.randint(0, 7)
        if whim == 7:
            turn.priority = self.rng.randint(-2, 2)
        elif whim == 6 and turn in turn._station.queue:
            turn.move_to(self.rng.choice(self.lines_for(size)))
        elif whim == 5 and self.rng.randint(0, 1):
            assert turn.unit is None or turn.unit >= 0  # which makes a plain resource tell its units apart

    def meddle_with(self, process):
        if self.rng.randint(0, 5) == 5:
            alarm = self.env.timeout(self.rng.randint(1, 25))
            alarm.callbacks.append(lambda _: process.is_alive and process.interrupt())

    # The books

    def hear(self, line, what, claim):
        if line is not claim._station:
            return
        if what in ("start", "resume"):
            assert claim not in self.working
            held = [unit.bank.station for unit in claim._held] if line._rules else [line]
            self.working[claim] = self.env.now, held
            if not line._rules or claim._held is not self.kept.get(claim):  # not just going on after a stop
                assert all(held.count(resource) <= resource.capacity for resource in held)
        elif what in ("preempt", "release") and claim in self.working:
            since, held = self.working.pop(claim)
            causes = set().union(*(self.causes[r] for r in held), ["pause"] * line._preemptive)
            self.kept[claim] = claim._held
            self.spells[claim].append((self.env.now - since, causes))

    def check_work(self, use):
        """Since it last began afresh it has had just its duration, which only a restart makes it do."""
        spells = self.spells[use]
        rests = list(accumulate(length for length, _ in reversed(spells)))[::-1]
        assert any(
            rest == self.durations[use]
            and (first == 0 or "restart" in spells[first - 1][1])
            and all("pause" in causes for _, causes in spells[first:-1])
            for first, rest in enumerate(rests)
        )

    def audit(self):
        free = {resource: self.audit_units(resource) for resource in self.resources}
        for claim, (since, held) in self.working.items():
            assert self.env.now - since < self.durations.get(claim, math.inf)
            needs = [(part, claim._size) for part in self.parts[claim._station]]
            assert len(held) == claim._size * len(needs) and fits(needs, Counter(held))
        waiting = [claim for line in self.parts for claim in line.queue]
        holding = {claim for resource in self.resources for claim in resource.users}
        assert len(set(waiting)) == len(waiting) and holding.isdisjoint(waiting)
        assert holding.union(waiting) == self.claims | plant_of(self.env).repairs
        for line in self.parts:
            self.areas[line.name, "queue_length"] += len(line.queue)
        self.audit_lines(free)

    def capacity(self, resource):
        rota = self.rota[resource]
        return rota[max(time for time in rota if time <= self.env.now)]

    def audit_units(self, resource):
        """Give how many are free."""
        capacity, roster = self.capacity(resource), resource._roster
        busy = sum(held.count(resource) for _, held in self.working.values())
        assert (resource.capacity, resource.count) == (capacity, busy)
        down, idle = 0, max(capacity - busy, 0)
        if roster:
            held = [unit for unit in roster.units if unit.holder is not None]
            assert Counter(unit.holder for unit in held) == Counter(resource.users)
            assert all(unit.is_present and unit in unit.holder._held for unit in held)
            assert sum(unit not in self.down for unit in held) == busy
            assert roster.at_shift_end == "finish" or len(held) <= capacity
            down = min(sum(unit.is_present and unit in self.down for unit in roster.units), idle)
            idle = sum(unit.is_free() for unit in roster.units) if capacity < math.inf else capacity
        assert min(busy, capacity) + down + idle == capacity
        for state, units in ("utilization", min(busy, capacity)), ("down", down), ("on shift", capacity):
            self.areas[resource.name, state] += units
        return idle

    def audit_lines(self, free):
        """The first in each line that could ever be served is owed all that can be set aside for it."""
        up = {}
        for resource in self.resources:
            units = resource._roster.units if resource._roster and resource._roster.wears else None
            there = math.inf if units is None else sum(u.is_present and u not in self.down for u in units)
            up[resource] = min(there, self.capacity(resource))
        firsts = []
        for line, parts in self.parts.items():
            possible = (c for c in line.queue if fits([(part, c._size) for part in parts], up))
            firsts += [claim for claim in [next(possible, None)] if claim is not None]
        owed = []
        for claim in sorted(firsts, key=lambda c: (c.key, c._order if c._station._rules else 0)):
            needs = [(part, claim._size) for part in self.parts[claim._station]]
            assert not fits(owed + needs, free), f"somebody waits in vain at {claim._station.name}"
            for part, size in needs:
                owed.append((part, max(n for n in range(size + 1) if fits([*owed, (part, n)], free))))

    def check_outputs(self, outputs):
        for line in self.parts:
            assert outputs[f"{line.name}.queue_length"] == self.areas[line.name, "queue_length"] / LENGTH
        for name in (resource.name for resource in self.resources):
            if 0 < (on_shift := self.areas[name, "on shift"]) < math.inf:
                for state in "utilization", "down":
                    share = self.areas[name, state] / on_shift
                    assert outputs.get(f"{name}.{state}", 0) == pytest.approx(share)


def fits(needs, supply):
    """Hall's condition, over every set of the resources."""
    wanted = list(set().union(*(part for part, _ in needs)))
    return all(
        sum(size for part, size in needs if part.issubset(some)) <= sum(supply[r] for r in some)
        for count in range(1, len(wanted) + 1)
        for some in combinations(wanted, count)
    )


def audited(rng):
    shops = []
    run = Run(sv.model(length=LENGTH)(lambda sim: shops.append(Shop(sim, rng)))(), Key())
    for instant in range(LENGTH):
        run.advance(instant + 0.5)
        shops[0].audit()
    run.advance(LENGTH)
    outputs = run.outcome().outputs
    shops[0].check_outputs(outputs)
    return {name: float(value) for name, value in outputs.items()}


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_any_mixture_of_the_rules_keeps_its_books(seed):
    audited(random.Random(seed))


@pytest.mark.skipif(not stamp.is_built(), reason="the kernel was not compiled")
def test_both_kernels_agree_on_mixtures(python, monkeypatch):
    monkeypatch.setenv("SIMVERDICT_PURE", "1")
    printed = python(
        f"import random, runpy\naudited = runpy.run_path({__file__!r})['audited']\n"
        "for seed in range(40): print(audited(random.Random(seed)))"
    )
    assert printed.splitlines() == [str(audited(random.Random(seed))) for seed in range(40)]
