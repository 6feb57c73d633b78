"""Whether memory grows in a long run, or over many short ones. It reads the resident size, on Linux."""

import resource
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

import simpy

import simverdict as sv
from reporting import run_parts
from simverdict.modeling.run import Run, Window, replication
from simverdict.randomness.streams import Key


@sv.model
def everything(sim: sv.Sim, fail_at: float | None = None) -> None:
    """Each kind of event that the kernel has, in a system that is stable."""
    env, shelf, stay = sim.env, simpy.Store(sim.env, 3), sim.tally("stay", quantiles=[0.9])
    draw, inside = sim.stream("draw", sv.Exponential(mean=1)), sim.level("inside")
    desk, lathe = sim.resource("desk", sv.Schedule([(0, 2), (5, 1)], 9)), sim.resource("lathe", 2, True)

    def customer(priority: int) -> Iterator:
        arrived = env.now
        inside.add(1)
        with suppress(simpy.Interrupt):
            yield desk.use(draw(), priority, patience=draw())
            yield lathe.use(draw(), priority) | env.timeout(2)
            with lathe.request(priority) as turn:
                if turn in (yield turn | env.timeout(1)):
                    yield env.timeout(draw()) & shelf.put(priority)
        inside.add(-1)
        stay.record(env.now - arrived)

    def arrivals() -> Iterator:
        for number in count():
            yield env.timeout(draw())
            process = env.process(customer(number % 3))
            if number % 5 == 0:
                yield env.timeout(0.5) | process
                if process.is_alive:
                    process.interrupt()

    def taker() -> Iterator:
        while fail_at is None or env.now < fail_at:
            yield shelf.get() & env.timeout(0.1)
        raise KeyError

    env.process(arrivals())
    env.process(taker())


def megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def by_tenths(what: str, tenth: Callable[[], object]) -> None:
    sizes = []
    for _ in range(10):
        tenth()
        sizes.append(megabytes())
    print(f"{what}: {sizes[0]:.1f} MB after the first tenth, and {sizes[-1]:.1f} MB after the last")


def long() -> None:
    run = Run(everything(), Key())
    by_tenths("10 million events", lambda: run.advance(events=1_000_000))


def short() -> None:
    designs, numbers, failures = (everything(), everything(fail_at=2.0)), count(), []

    def tenth() -> None:
        failures.append(0)
        for _ in range(10_000):
            number = next(numbers)
            try:
                replication(designs[number % 2], Window(0, 10), Key(replication=number))
            except sv.ModelError:
                failures[-1] += 1

    by_tenths("100,000 short replications", tenth)
    print(f"{sum(failures):,} of them failed.")


if __name__ == "__main__":
    run_parts(long, short)
