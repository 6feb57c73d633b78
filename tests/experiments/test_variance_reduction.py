import math

import numpy as np
import pytest

import simverdict as sv
from simverdict.stats.controls import controlled
from simverdict_models import inspection, mg1

MM1 = mg1(shape=1)
SWAPPED = {"arrivals": sv.Exponential(rate=2), "service": sv.Exponential(rate=1)}


@sv.model
def draws(sim, scale: float = 1.0):
    u, e = sim.stream("u", sv.Uniform(low=0, high=1))(), sim.stream("e", sv.Exponential(mean=1))
    sim.tally("exp").record(scale * math.exp(u))
    sim.tally("even").record((u - 0.5) ** 2)
    total, count = e(), 1
    sim.tally("far").record(total > 15)
    while total < 3:
        total, count = total + e(), count + 1
    sim.tally("count").record(count)


def test_antithetic_pairs_have_the_gain_of_theory_and_say_when_there_is_none(near):
    result = sv.replicate(draws, n=1000, output="exp", antithetic=True)
    assert near(result["exp"], math.e - 1) and result["exp"].n == 500
    assert result.variance_reduction == pytest.approx(30.9, rel=0.25)  # 0.2420 / (2 × 0.003912)
    assert np.log(result.samples["exp"][:2]).sum() == pytest.approx(1)
    assert "no gain" in sv.replicate(draws, n=200, output="even", antithetic=True).conclusion


def test_controls_are_valid_when_the_number_of_draws_is_random(near):
    result = sv.replicate(draws, n=1000, output="count", controls=["e"])
    assert near(result["count"], 4) and result.variance_reduction > 3  # 1 + a Poisson count of mean 3


def test_each_controlled_value_leaves_its_own_row_out():
    rng = np.random.default_rng(0)
    controls, y = rng.normal(size=(20, 2)), rng.normal(size=20)
    fit = np.linalg.lstsq(np.column_stack([np.ones(19), controls[1:]]), y[1:], rcond=None)[0]
    assert controlled(y, controls)[0] == pytest.approx(y[0] - controls[0] @ fit[1:])


def test_controls_halve_the_variance_of_the_inspection_station(near):
    result = sv.replicate(inspection, n=400, controls=True)
    assert result.variance_reduction >= 2 and near(result["time_in_system"], 41.57, 0.03)


def test_compare_reduces_the_variance_of_differences(near):
    result = sv.compare(draws.grid(scale=[1, 2]), "exp", n=200, controls=True, antithetic=False)
    assert near(result.difference("scale=2", "scale=1"), math.e - 1) and result.variance_reduction > 5 * 30


def test_importance_sampling_sees_a_rare_event(near):
    @sv.model
    def once(sim):
        sim.tally("far").record(sim.stream("e", sv.Exponential(mean=1))() > 15)

    result = sv.replicate(once, n=2000, sampling={"e": sv.Exponential(mean=15)})
    assert near(result["far"], math.exp(-15)) and result["far"].low > 0 and not result.warnings
    assert result.variance_reduction > 1e4 and result.table["effective n"][0] > 30
    assert (result.samples["far"] * result.samples["weight"]).mean() == pytest.approx(result["far"].mean)


def test_degenerate_weights_are_named():
    result = sv.replicate(MM1, n=100, length=200, sampling={"service": sv.Exponential(mean=0.7)})
    assert "degenerated" in result.warnings[0] and result.conclusion.startswith("This cannot be trusted")


def test_the_conjugate_process_finds_one_in_a_billion(near):
    result = sv.steady_state(MM1, "server.wait", above=math.log(0.5e9), sampling=SWAPPED, precision=0.25)
    assert near(result["server.wait"], 1e-9) and not result.warnings and result.variance_reduction > 1e6


@pytest.mark.parametrize("method", ["batch-means", "regenerative"])
@pytest.mark.parametrize("technique", [{"controls": True}, {"little": {"server": "arrivals"}}])
def test_steady_state_with_a_technique(technique, method, near):
    result = sv.steady_state(MM1, "server.queue_length", length=30_000, method=method, **technique)
    assert near(result["server.queue_length"], 0.5) and result.variance_reduction > 1 and not result.warnings


def test_a_plain_tail(near):
    assert near(sv.steady_state(MM1, "server.wait", above=1, precision=0.2)["server.wait"], 0.5 / math.e)


def test_littles_law_gains_one_way_round_and_notices_a_wrong_rate(near):
    lengths = sv.replicate(MM1, n=100, length=300, little={"server": 1})
    assert near(lengths["server.queue_length"], 0.5) and lengths.variance_reduction > 1
    assert (
        "no gain"
        in sv.replicate(MM1, n=100, length=300, output="server.wait", little={"server": 1}).conclusion
    )
    assert "Little's law does not" in sv.replicate(MM1, n=20, length=300, little={"server": 1.3}).warnings[0]
    assert (
        "Little's law does not"
        in sv.steady_state(MM1, "server.queue_length", length=9000, little={"server": 2}).warnings[-1]
    )


def test_discrete_time_conversion(near):
    rates = np.array([[-3.0, 1, 2], [4, -5, 1], [1, 2, -3]])
    stationary = np.linalg.lstsq(np.vstack([rates.T, np.ones(3)]), [0, 0, 0, 1], rcond=None)[0]
    found = sv.stats.discrete_time_conversion(rates, lambda state: state**2, 30_000)
    assert near(found, stationary @ [0, 1, 4]) and found.variance_reduction > 1.5
    with pytest.raises(sv.InputError, match="never leaves the state 'down'"):
        sv.stats.discrete_time_conversion({"up": {"down": 1}, "down": {}}, len, start="up")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"antithetic": True, "n": 7}, "even"),
        ({"controls": ["servise"]}, "Did you mean 'service'"),
        ({"sampling": {"service": sv.Uniform(low=0, high=3)}}, "every value"),
        ({"sampling": {"service": sv.Poisson(mean=3)}}, "same kind"),
        ({"little": {"desk": 1}}, "Unknown resource"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.replicate(MM1, **arguments)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run mg1 --length 50 -n 40 --antithetic --controls", "antithetic pairs and control variates"),
        (
            "compare mg1 --vary shape=1,2 --length 50 --output server.queue_length -n 20 --little "
            "server=arrivals",
            "Little's law",
        ),
        (
            "steady mg1 --set shape=1 --output server.wait --above 4 --precision 0.3 --sampling "
            "service=Exponential(rate=1) --sampling arrivals=Exponential(rate=2)",
            "importance",
        ),
    ],
)
def test_the_flags(cli, line, words):
    code, out, err = cli(f"{line} --report r.html")
    assert code == 0 and words in " ".join(out.split()), err


def test_importance_sampling_goes_on_beside_an_output_that_is_never_observed():
    @sv.model
    def with_an_empty_tally(sim):
        draws(sim)
        sim.tally("never")

    sampling = {"e": sv.Exponential(mean=1.1)}
    found = [sv.replicate(model, 20, sampling=sampling) for model in (with_an_empty_tally, draws)]
    assert found[0]["exp"] == found[1]["exp"]
