"""A help desk and a line of stores, each by hand in plain SimPy and as a model. Each gives its mean stay."""

from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np
import simpy

import simverdict as sv

SHIFTS, SHIFT = (3, 5, 4), 480
MEAN_GAP, MEAN_CALL, MEAN_PATIENCE = 1.0, 3.6, 10.0
MACHINES, PLACES = 5, 3
Draw = Callable[[], float]


def callers(env: simpy.Environment, agents: simpy.Resource, draws: list[Draw], record: Callable) -> Iterator:
    """Three priorities, and callers who hang up."""
    gap, call, patience, urgency = draws

    def caller(minutes: float, limit: float, priority: int) -> Iterator:
        arrived = env.now
        with agents.request(priority=priority) as turn:
            if turn in (yield turn | env.timeout(limit)):
                yield env.timeout(minutes)
                record(env.now - arrived)

    while True:
        yield env.timeout(gap())
        env.process(caller(call(), patience(), urgency()))


def desk_in_simpy(length: float) -> float:
    env, rng, stays = simpy.Environment(), np.random.default_rng(1), []
    agents = simpy.PriorityResource(env, SHIFTS[0])

    def rota() -> Iterator:
        for agents._capacity in cycle(SHIFTS):
            for _ in range(agents.capacity):
                agents._trigger_put(None)
            yield env.timeout(SHIFT)

    draws = [lambda mean=mean: rng.exponential(mean) for mean in (MEAN_GAP, MEAN_CALL, MEAN_PATIENCE)]
    env.process(rota())
    env.process(callers(env, agents, [*draws, lambda: int(3 * rng.random())], stays.append))
    env.run(length)
    return float(np.mean(stays))


@sv.model
def desk(sim: sv.Sim) -> None:
    rota = sv.Schedule([(i * SHIFT, agents) for i, agents in enumerate(SHIFTS)], repeat=len(SHIFTS) * SHIFT)
    means = {"gap": MEAN_GAP, "call": MEAN_CALL, "patience": MEAN_PATIENCE}
    draws = [sim.stream(name, sv.Exponential(mean=mean)) for name, mean in means.items()]
    draws.append(sim.stream("urgency", sv.Choice(values=range(3))))
    sim.env.process(callers(sim.env, sim.resource("agents", rota), draws, sim.tally("stay").record))


def start_line(env: simpy.Environment, works: list[Draw], record: Callable) -> None:
    """Machines in series that block, with SimPy's own stores between them. A part is its time of entry."""
    stores = [simpy.Store(env, PLACES) for _ in works[1:]]

    def machine(before: simpy.Store | None, work: Draw, after: simpy.Store | None) -> Iterator:
        while True:
            part = (yield before.get()) if before else env.now
            yield env.timeout(work())
            if after:
                yield after.put(part)
            else:
                record(env.now - part)

    for parts in zip([None, *stores], works, [*stores, None], strict=True):
        env.process(machine(*parts))


def line_in_simpy(length: float) -> float:
    env, rng, stays = simpy.Environment(), np.random.default_rng(1), []
    start_line(env, [rng.exponential] * MACHINES, stays.append)
    env.run(length)
    return float(np.mean(stays))


@sv.model
def line(sim: sv.Sim) -> None:
    works = [sim.stream(f"machine{i}", sv.Exponential(mean=1)) for i in range(MACHINES)]
    start_line(sim.env, works, sim.tally("stay").record)
