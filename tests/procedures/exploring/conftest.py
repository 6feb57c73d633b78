import pytest

import simverdict as sv


@pytest.fixture
def job():
    @sv.model
    def job(sim, mean: float = 2.0, price: float = 3.0, top: float = 4.0, count: int = 2, p: float = 0.3):
        work = sim.stream("work", sv.Exponential(mean=mean))()
        sim.tally("cost").record(price * work + sim.stream("extra", sv.Uniform(low=0, high=top))() + count**2)
        sim.tally("late").record(work > 2)
        sim.tally("luck").record(sim.stream("luck", sv.Bernoulli(p=p))() * work)

    return job
