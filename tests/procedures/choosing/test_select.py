from random import Random

import pytest

import simverdict as sv
from simverdict_models import inventory, mg1

POLICIES = inventory.grid(reorder_at=[20, 40], order_up_to=[60, 80])
QUEUES = mg1.grid(service_rate=[1.5, 2.0, 3.0])


@sv.model
def noisy(sim, mean: float = 0.0, sd: float = 1.0):
    sim.tally("x").record(sim.stream(f"noise {mean}", sv.Normal(mean=mean, sd=sd))())


@pytest.mark.parametrize("method", ["kn", "two-stage", "ocba", "subset"])
def test_every_method_finds_the_cheapest_policy_whatever_the_workers(method):
    one, two = (
        sv.select(POLICIES, minimize="cost", indifference=1.5, method=method, budget=120, workers=w)
        for w in (1, 2)
    )
    assert one.best == "reorder_at=20, order_up_to=60" and one.table.equals(two.table)
    assert one.replications == one.table["n"].sum() <= 120 and one.guaranteed == (method != "ocba")


def test_maximizing_turns_the_gaps_round():
    result = sv.select(noisy.grid(mean=[0, 1, 3]), maximize="x", indifference=0.5)
    assert result.best == "mean=3" and result.table["gap_low"][0] == 0 and result.table["gap"][1] < 0


def test_the_result_says_when_the_budget_ended_first():
    result = sv.select(noisy.grid(mean=[0, 0.001]), minimize="x", indifference=0.001, budget=100)
    assert not result.guaranteed and "not guaranteed" in result.conclusion and "budget" in result.warnings[0]


def test_no_guarantee_rests_on_a_loss_that_has_not_been_seen():
    @sv.model
    def risk(sim, insured: bool = False):
        hit = sim.stream("hit", sv.Bernoulli(p=1e-6))()
        sim.counter("cost").add(1000 if insured else 1e12 * hit)

    result = sv.select(risk.grid(insured=[False, True]), minimize="cost", indifference=100)
    assert not result.guaranteed and "rare event" in result.warnings[0]


@sv.black_box
def rival(seed, i: int = 0):
    r = Random(seed * 1009 + i)
    y = r.lognormvariate(0, 1) if i else r.gauss(1.15, 0.3)
    return {"y": y, "gain": -y, "on time": float(r.random() > 0.2 * i)}


@pytest.mark.parametrize("goal", [{"minimize": "y"}, {"maximize": "gain"}])
def test_the_first_stage_grows_among_skewed_rivals(goal):
    result = sv.select(rival.grid(i=range(6)), **goal, indifference=0.498, workers=1)
    assert result.best == "i=0" and result.guaranteed and "grown to" in result.to_dict()["description"]


def test_nothing_is_guaranteed_where_the_first_stage_cannot_grow():
    @sv.black_box
    def loss(seed, premium: float = 0.0):
        return {"y": premium + 100 * (Random(seed).random() < 0.2)}

    result = sv.select(loss.grid(premium=[0, 0.5]), minimize="y", indifference=0.1, budget=60, workers=1)
    assert not result.guaranteed and "could grow no further" in result.warnings[0]
    assert "not guaranteed" in result.conclusion and len(result.subset) == 2


def test_a_share_that_never_failed_can_be_guaranteed():
    result = sv.select(rival.grid(i=[0, 1]), maximize="on time", indifference=0.1, workers=1)
    assert (result.best, result.guaranteed, result.warnings) == ("i=0", True, [])


def test_a_winner_that_draws_nothing_random_brings_no_caveat():
    result = sv.select(noisy.grid(mean=[2, 3], sd=0), minimize="x", indifference=0.1)
    assert result.guaranteed and not result.warnings


def test_identical_designs_zero_variance_and_a_thousand_designs_end():
    assert "ties exactly" in sv.select([noisy, noisy], minimize="x", indifference=1e-9).conclusion
    many = sv.select(noisy.grid(mean=range(1000), sd=0), minimize="x", indifference=0.1, budget=5000)
    assert (many.best, many.replications, many.guaranteed) == ("mean=0", 5000, True)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sv.select(QUEUES, minimize="time_in_system"), "needs indifference="),
        (lambda: sv.select(QUEUES, indifference=1), "minimize= or maximize="),
        (lambda: sv.select(QUEUES, minimize="x", method="ocba", budget=3), "at least 6"),
    ],
)
def test_a_mistake_is_named(call, cause):
    with pytest.raises(sv.InputError, match=cause):
        call()
