import pytest

import simverdict as sv


@pytest.fixture
def total():
    @sv.model
    def total(sim):
        work = sim.stream("work", sv.Exponential(mean=1))
        sim.tally("mean").record(sum(work() for _ in range(10)) / 10)

    return total
