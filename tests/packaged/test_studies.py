import json
from pathlib import Path

import pytest


def study(cli, line):
    code, out, err = cli(f"study {line} --json")
    assert code == 0, err
    return json.loads(out)


def test_inspection_decides_for_series(cli):
    found = study(cli, "inspection --report r.html")
    assert found["conclusion"].startswith("Three stalls in series are faster")
    independent, _, synchronised, _ = (row["half_width"] for row in found["table"])
    assert synchronised < independent / 4
    assert "The deciding experiment" in Path("r.html").read_text("utf-8")


def test_mg1_sets_every_method_beside_the_exact_value(cli):
    for row in study(cli, "mg1 --length 30000")["table"]:
        assert row["exact"] == 0.875 and abs(row["mean"] - 0.875) < 2 * row["half_width"]


def test_job_shop_sets_the_loads_beside_the_race_and_draws_curves(cli, monkeypatch):
    monkeypatch.setattr("simverdict_studies.job_shop.CURVE_EVENTS", 4000)
    found = study(cli, "job-shop --set events=50000 --set studies=2 --curves --workers 1 --report r.html")
    assert sorted(round(row["load"], 3) for row in found["table"]) == [0.725, 0.8, 0.96, 0.973, 0.99]
    assert Path("r.html").read_text("utf-8").count("<img") == 5


def test_inventory_finds_the_cheapest_policy(cli):
    assert study(cli, "inventory --set indifference=2")["conclusion"].startswith("Choose (20, 60)")


@pytest.mark.parametrize("line", ["reliability --set n=1000", "goal-seek --set n=20 --length 500"])
def test_the_goal_seeking_studies_agree_with_the_exact_values(cli, line):
    for row in study(cli, line)["table"]:
        assert abs(row["mean"] - row["exact"]) < 2 * row["half_width"]


def test_optimizers_keep_within_the_cost_limit(cli):
    from simverdict_studies.optimizers import METHODS, affordable

    found = study(cli, "optimizers --set budget=16 --set searches=2 --length 10 --workers 1")
    machines, buffers = found["other_tables"].values()
    assert len(machines) == len(METHODS) and all(map(affordable, machines))
    assert all(sum(row["buffers"]) == 20 for row in buffers)
    for rows in (found["table"], machines, buffers):
        gaps = [row["gap"] for row in rows]
        assert gaps == sorted(gaps) and gaps[0] >= 0


def test_the_best_inventory_policy_beats_its_neighbours():
    from simverdict_studies.inventory_exact import cost
    from simverdict_studies.optimizers import BEST_POLICY

    low, high = BEST_POLICY.values()
    near = [cost(low + down, high + up) for down in (-1, 0, 1) for up in (-1, 0, 1)]
    assert min(near) == cost(low, high) == pytest.approx(118.08, abs=0.005)


def test_clinic_chooses_the_cheapest_rota_that_meets_the_target(cli):
    found = study(cli, "clinic --set n=30 --set target=0.04")
    chosen = next(row for row in found["table"] if row["meets it"])
    assert found["conclusion"].startswith(chosen["rota"]) and "synthetic" in found["warnings"][0]
    assert chosen["nurse hours"] > found["table"][0]["nurse hours"]


def test_time_budget_shows_the_naive_bias_alone(cli):
    for row in study(cli, "time-budget --set processors=400")["table"][:9]:
        assert (abs(row["mean"] - 1.5) > 2 * row["half_width"]) == (row["estimator"] == "naive")


def test_variance_reduction_sets_every_technique_beside_the_exact_value(cli):
    rows = study(cli, "variance-reduction --set n=40 --report r.html")["table"]
    assert len({row["technique"] for row in rows}) == 6
    assert all(
        abs(row["mean"] - row["exact"]) < 2 * row["half_width"] for row in rows if row["technique"] != "plain"
    )


@pytest.mark.parametrize(("places", "winner"), [(6, "More buffer"), (3, "A second repairer")])
def test_production_line_prefers_buffer_if_there_is_more_of_it(cli, places, winner):
    found = study(cli, f"production-line --set places={places} --set n=10 --length 4000")
    assert found["conclusion"].startswith(f"{winner} gains more")
