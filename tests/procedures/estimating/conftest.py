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
