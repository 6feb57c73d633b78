import pytest

import simverdict as sv


def test_people_never_served_are_not_forgotten(clinic):
    assert "still waiting" in sv.replicate(clinic(nurses=1), n=10).warnings[0]
    assert not any("still waiting" in w for w in sv.replicate(clinic(nurses=4), n=10).warnings)


def test_a_replication_with_no_observation_is_counted_and_left_out():
    @sv.model
    def rare(sim):
        tally, _ = sim.tally("x"), sim.tally("never")
        sim.output("twice", lambda o: max(0, 2 * o["x"]))
        if sim.stream("comes", sv.Bernoulli(p=0.5))():
            tally.record(7)

    result = sv.replicate(rare, n=40)
    absent = int(result.samples["x"].isna().sum())
    assert 0 < absent < 40 and (result["x"].mean, result["x"].n, result["twice"].mean) == (7, 40 - absent, 14)
    assert f"x in {absent} of 40" in result.warnings[0]
    with pytest.raises(sv.Error, match="observed in 0 of 40"):
        result["never"]


def test_every_procedure_that_chooses_remembers_those_never_served(clinic):
    results = [
        sv.optimize(clinic, {"nurses": sv.Int(1, 3)}, maximize="nurse.wait", budget=20),
        sv.goal_seek(clinic, "nurse.wait", 500, "nurses", (1, 3), n=5),
        sv.select(clinic.grid(nurses=[1, 3]), minimize="nurse.wait", indifference=5),
        sv.validate(clinic(nurses=1), "nurse.wait", [80, 90], n=5),
    ]
    assert all("still waiting" in " ".join(result.warnings) for result in results)


def test_an_output_that_never_varied_is_not_taken_on_trust():
    deaf = sv.black_box(lambda seed, k=1: {"x": 2.5 * k})
    designs = deaf.grid(k=[1, 2])
    results = sv.replicate(deaf), sv.compare(designs, "x"), sv.select(designs, minimize="x", indifference=1)
    assert all("ignores its seed" in result.warnings[0] for result in results)
