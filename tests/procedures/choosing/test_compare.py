import numpy as np
import pytest

import simverdict as sv
from simverdict_models import mg1


@sv.model
def normal(sim, mean: float = 0.0, own: float = 1.0):
    shared, noise = (sim.stream(name, sv.Normal(mean=0, sd=1)) for name in ("shared", f"noise {mean}"))
    sim.tally("x").record(mean + 3 * shared() + own * noise())


def test_differences_are_paired_with_bonferronis_correction():
    designs = normal.grid(mean=[0, 1, 2])
    a, b = (sv.replicate(designs[label], n=50).samples["x"] for label in ("mean=2", "mean=0"))
    every = sv.compare(designs, "x", n=50)
    assert every.difference("mean=2", "mean=0") == sv.stats.paired_interval(a, b, 1 - (1 - 0.95) / 3)
    against = sv.compare(designs, "x", n=50, baseline="mean=0")
    assert against.difference("mean=2", "mean=0").confidence == 0.975
    assert "mean=0 has the lowest" in every.conclusion and "higher in mean=1, mean=2" in against.conclusion


def test_the_gain_from_common_numbers_is_measured():
    # The variance is 2 × (9 + 1) apart and 2 together; the log of such a ratio has an error under 2/√n.
    gain = sv.compare(normal.grid(mean=[0, 1]), "x", n=2000).variance_reduction
    assert abs(np.log(gain / 10)) < 4 * 2 / 2000**0.5


@pytest.mark.parametrize("method", ["welch", "pooled"])
def test_without_common_numbers_identical_designs_differ_by_chance(method, near):
    result = sv.compare({"a": normal, "b": normal}, "x", n=400, crn=False, method=method)
    gap = result.difference("a", "b")
    assert near(gap, 0) and gap.half_width == pytest.approx(1.96 * (20 / 400) ** 0.5, rel=4 / 1600**0.5)


def test_identical_designs_are_said_to_be_the_same():
    result = sv.compare([normal, normal], "x", n=5)
    assert "the same x in every replication" in result.conclusion and not result.warnings


def test_a_stream_out_of_step_is_named():
    @sv.model
    def shop(sim, check: bool = False):
        gap, work = (sim.stream(name, sv.Exponential(mean=1)) for name in ("gap", "work"))
        desk = sim.resource("desk", 2)

        def customer():
            for _ in range(9 * check):
                work()  # the mistake: a second purpose for one stream
            yield desk.use(work())

        def arrivals():
            for _ in range(200):
                yield sim.env.timeout(gap() * 0.1 + 0.5)
                sim.env.process(customer())

        sim.env.process(arrivals())

    (warning,) = sv.compare(shop.grid(check=[False, True]), "desk.wait", n=400).warnings
    assert "did not help" in warning and "'work' is the likely cause" in warning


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


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"output": "y"}, "Unknown output 'y'"),
        ({"n": 1}, "at least 2 replications"),
        ({"n": 10**12}, "at most"),
        ({"baseline": "mean=3"}, "Unknown baseline"),
        ({"method": "welch"}, "crn=False"),
        ({"confidence": 95}, "such as 0.95"),
        ({"warmpu": 5}, "Did you mean 'warmup'"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.compare(normal.grid(mean=[0, 1]), **{"output": "x", "n": 10**7} | arguments)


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


def test_no_winner_is_named_when_missing_values_reverse_the_order():
    box = sv.black_box(
        lambda seed, b=False: {"x": (seed % 10 + 1 if seed % 10 < 3 else None) if b else seed % 10}
    )
    assert "No design can be called lowest" in sv.compare(box.grid(b=[False, True]), "x").conclusion
