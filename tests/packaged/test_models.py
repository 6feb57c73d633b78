"""Against closed forms, and against independent simulations with the standard errors given."""

import pytest

import simverdict as sv
from simverdict_models import inspection, inventory, job_shop, mg1, production_line


@pytest.mark.parametrize(("shape", "exact"), [(2, 0.875), (1, 1.0)])
def test_mg1(shape, exact, near):
    assert near(sv.replicate(mg1(shape=shape), n=40)["time_in_system"], exact)
    assert near(sv.steady_state(mg1(shape=shape), "time_in_system", length=50_000)["time_in_system"], exact)


def test_inspection(near):
    result = sv.compare(inspection.grid(layout=["parallel", "series"]), "time_in_system", n=1000)
    assert near(result["layout=parallel"], 41.57, 0.03) and near(result["layout=series"], 41.26, 0.03)
    assert near(result.difference("layout=parallel", "layout=series"), 0.303, 0.002)
    assert 180 < result.variance_reduction < 400  # 270, give or take four errors of 10%


@pytest.mark.parametrize(("extra", "hours"), [({}, 20.68), ({"group2": 3}, 12.76), ({"group4": 4}, 16.30)])
def test_job_shop(extra, hours, near):
    assert near(sv.replicate(job_shop(**extra), n=20)["time_in_system"], hours, 0.1)


@pytest.mark.parametrize(("low", "high", "cost"), [(20, 40, 125.17), (20, 60, 118.97), (60, 100, 144.21)])
def test_inventory(low, high, cost, near):
    assert near(sv.replicate(inventory(reorder_at=low, order_up_to=high), n=100)["cost"], cost, 0.03)


@pytest.mark.parametrize("places", [1, 4])
def test_two_reliable_machines_lose_what_theory_says_to_blocking(places, near):
    line = production_line(machines=2, places=places, failures=False)
    assert near(sv.replicate(line, n=20)["made"], 10_000 * (places + 2) / (places + 3))


def test_a_machine_alone_loses_only_its_repairs(near):
    result = sv.replicate(production_line(machines=1, mean_uptime=20, mean_repair=5), n=20)
    assert near(result["made"], 8000) and near(result["machine1.down"], 0.2)


def test_only_a_shared_repairer_keeps_a_machine_waiting():
    shared, one_each = (sv.simulate(production_line(repairers=k)).outputs for k in (1, 5))
    assert shared["repairers.wait"] > 0 == one_each["repairers.wait"]


@pytest.mark.parametrize("name", ["machines", "places", "repairers"])
def test_a_line_needs_one_of_everything(name):
    with pytest.raises(sv.Error, match=f"{name} must be at least 1, not 0"):
        sv.simulate(production_line(**{name: 0}))
