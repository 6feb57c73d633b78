import numpy as np
import pytest

import simverdict as sv
from simverdict.experiments.windows import NEAR_MIDDLE, SLICES, mser_share
from simverdict_models import mg1


def test_designs_share_the_longest_warm_up():
    result = sv.compare(
        mg1.grid(service_rate=[2, 1 / 0.9], shape=1), "time_in_system", n=2, warmup="abate-whitt"
    )
    assert result.to_dict()["settings"]["warmup"] == pytest.approx(838.10 * 0.9, rel=1e-4)


def test_a_pilot_run_finds_the_load(clinic):
    warmup = sv.simulate(clinic(nurses=3), warmup="abate-whitt").to_dict()["settings"]["warmup"]
    # 25,000 customers give the load to 0.7%, which moves this time by 2.5%.
    assert warmup == pytest.approx(sv.stats.abate_whitt(10 / 18, 0.99, 10, 3, 0.58), rel=0.1)
    with pytest.raises(sv.Error, match=r"rho is 1\.6.*'nurse'"):
        sv.simulate(clinic(nurses=1), warmup="abate-whitt")


def test_mser_leaves_less_of_a_transient_that_fades_into_the_noise():
    times = np.arange(SLICES) / SLICES
    transient = 10 * np.exp(-times / 0.05)
    noise = np.random.default_rng(0).normal(0, 2, SLICES)
    cut = mser_share(np.column_stack([transient + noise, np.ones(SLICES)])[None])
    left_by_plain_mser = transient[sv.stats.mser(transient + noise) :].mean()
    assert cut < NEAR_MIDDLE and transient[times >= cut].mean() < left_by_plain_mser / 2


@sv.model(length=200)
def counter(sim, clerks: int = 2):
    gap, work = (sim.stream(name, sv.Exponential(mean=4)) for name in ("gap", "work"))
    clerk = sim.resource("clerk", clerks, quantiles=[0.9])

    def arrivals():
        while True:
            yield sim.env.timeout(gap())
            clerk.use(work())

    sim.env.process(arrivals())


def test_mser_follows_the_mean_in_place_of_its_quantile():
    found = [sv.replicate(counter, 2, output=o, warmup="mser") for o in ("clerk.wait_p90", "clerk.wait")]
    assert len({result.to_dict()["settings"]["warmup"] for result in found}) == 1


def test_mser_passes_over_an_objective_that_is_a_parameter():
    limit = {"subject_to": {"clerk.wait": (None, 50)}, "budget": 40, "workers": 1}
    result = sv.optimize(counter, {"clerks": [2, 3]}, minimize="clerks", warmup="mser", **limit)
    assert result.best == {"clerks": 2}
