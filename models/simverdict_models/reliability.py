"""The four-component system of Arsham and Kljajić, whose mean lifetime is 3 / (4 × failure_rate)."""

from simpy.events import ProcessGenerator

import simverdict as sv


@sv.model
def reliability(sim: sv.Sim, failure_rate: float = 0.5) -> None:
    """Two branches in parallel, each of two components in series, until both have failed."""
    env = sim.env
    life = sim.stream("life", sv.Exponential(rate=failure_rate))
    lifetime = sim.tally("lifetime")

    def system() -> ProcessGenerator:
        yield env.timeout(min(life(), life())) & env.timeout(min(life(), life()))
        lifetime.record(env.now)

    env.process(system())
