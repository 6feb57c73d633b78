import numpy as np
import pytest

import simverdict as sv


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


def test_no_winner_is_named_when_missing_values_reverse_the_order():
    box = sv.black_box(
        lambda seed, b=False: {"x": (seed % 10 + 1 if seed % 10 < 3 else None) if b else seed % 10}
    )
    assert "No design can be called lowest" in sv.compare(box.grid(b=[False, True]), "x").conclusion
