import pytest

import simverdict as sv


@pytest.fixture
def crowded():
    @sv.model(length=1000)
    def crowded(sim, waiting: int = 200, rate: float = 0.5):
        gap, work = sim.stream("gap", sv.Exponential(rate=rate)), sim.stream("work", sv.Exponential(mean=1))
        desk = sim.resource("desk")

        def arrivals():
            while True:
                yield sim.env.timeout(gap())
                desk.use(work())

        for _ in range(waiting):
            desk.use(work())
        sim.env.process(arrivals())

    return crowded


@pytest.fixture
def tangled():
    @sv.model(length=5000)
    def tangled(sim):
        """Two workers soon deadlock, while a third process goes on."""
        env, saw, drill = sim.env, sim.resource("saw"), sim.resource("drill")
        pause, noise = sim.stream("pause", sv.Exponential(mean=2)), sim.tally("noise")

        def worker(first, second):
            while True:
                yield env.timeout(pause())
                with first.request() as turn:
                    yield turn
                    yield env.timeout(1)
                    yield second.use(1)

        def hum():
            while True:
                yield env.timeout(5)
                noise.record(pause())

        for process in (worker(saw, drill), worker(drill, saw), hum()):
            env.process(process)

    return tangled
