import itertools
import json

import numpy as np
import pytest
from scipy.stats import binom

import simverdict as sv
from simverdict.stats.constrained import choose_within
from simverdict.stats.feasibility import Check, Limit, Verdict
from simverdict.stats.selection import Ledger


@sv.model
def shop(sim, staff: int = 1):
    sim.tally("wait").record(sim.stream("wait", sv.Normal(mean=12 / staff, sd=0.5))())
    sim.tally("cost").record(sim.stream("cost", sv.Normal(mean=staff, sd=0.5))())
    sim.tally("loss").record(1e9 * sim.stream("hit", sv.Bernoulli(p=1e-6))())


def ask(limit=(None, 3.5), output="wait", **how):
    how = {"minimize": "staff", "tolerance": {output: 0.25}, "workers": 1, **how}
    return sv.select(shop.grid(staff=[2, 3, 4, 6]), subject_to={output: limit}, **how)


def test_the_fewest_that_meet_the_limit_are_chosen_whatever_the_workers():
    result = ask()
    assert result.best == "staff=4" and result.guaranteed and result.table.equals(ask(workers=2).table)
    assert (result.feasible, result.infeasible) == (["staff=4", "staff=6"], ["staff=2", "staff=3"])
    assert 3 in result["staff=4", "wait"] and result.replications == result.table["n"].sum()


def test_an_output_is_optimized_among_the_feasible_alone():
    assert ask(minimize="cost", indifference=0.2).best == "staff=4"
    between = ask((2.5, 5), minimize=None, maximize="cost", indifference=0.2)
    assert between.best == "staff=4" and "wait between 2.5 and 5 (tolerance 0.25)" in between.conclusion


def test_it_says_when_none_is_feasible():
    result = ask((None, 1))
    assert result.best is None and result.guaranteed and result.conclusion.startswith("No design is feasible")


def test_a_design_on_the_limit_is_named_as_such():
    assert "by less than its tolerance: staff=4" in ask((None, 3)).conclusion


def test_no_guarantee_outlasts_the_budget_or_rests_on_a_loss_never_seen():
    short = ask((None, 3), tolerance={"wait": 0.001}, budget=100)
    assert not short.guaranteed and "staff=4" in short.undecided and short.replications <= 100
    unseen = ask(output="loss", budget=100)
    assert not unseen.guaranteed and "rare event" in unseen.warnings[0]


def test_no_guarantee_rests_on_one_loss():
    runs = itertools.count()

    @sv.model
    def once(sim, staff: int = 1):
        sim.tally("loss").record(7.5 * (next(runs) == 10))

    limits = {"subject_to": {"loss": (None, 50)}, "tolerance": {"loss": 5}}
    result = sv.select(once.grid(staff=[1, 2]), minimize="staff", budget=60, workers=1, **limits)
    assert result.best == "staff=1" and not result.guaranteed
    assert any("a few extreme replications" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "how", [{"tolerance": None}, {"limit": 3}, {"limit": (4, 3)}, {"minimize": "cost"}, {"method": "ocba"}]
)
def test_an_incomplete_question_is_refused(how):
    with pytest.raises(sv.InputError):
        ask(**how)


def test_the_command_takes_limits(cli):
    cli("new clinic.py")
    limits = "--subject-to nurse.wait=:3 --tolerance nurse.wait=0.5"
    _, printed, _ = cli(f"select clinic.py --vary nurses=2,4 --minimize nurses {limits} --json")
    assert json.loads(printed)["best"] == "nurses=4"


def within(x, limit, budget=10**6, objective=None, indifference=None):
    """The outcome and the counts for these rows of a limited output. The first design is the cheapest."""
    costs = np.indices(x.shape)[0] if objective is None else objective
    ledger = Ledger(lambda requests: [costs[i, r.start : r.stop] for i, r in requests], len(x), budget)
    return choose_within(ledger, [limit], {"y": x}, 20, 5120, indifference, 0.95), ledger.counts


@pytest.mark.parametrize("family", ["binary", "skewed"])
def test_the_choice_is_right_at_the_edge_of_the_tolerance(family):
    def is_wrong():
        means, size = np.array([[0.25], [0.15]]), (2, 4000)
        x = 1.0 * (rng.random(size) < means) if family == "binary" else rng.exponential(means, size)
        choice = within(x, Limit("y", 0.2, 1, 0.05), 4000)[0].choice
        return choice is None or choice.best != 1

    rng, trials = np.random.default_rng(0), 80
    assert sum(is_wrong() for _ in range(trials)) <= binom.isf(0.005, trials, 0.05)


def test_skewed_designs_just_outside_seldom_pass_for_having_been_calm():
    x = 1.4 * np.random.default_rng(0).lognormal(-0.5, 1, (1000, 20))
    check = Check(Limit("y", 1, 1, 0.4), len(x), 0.05)
    check.look(np.arange(len(x)), np.full(len(x), 20), x)
    assert Verdict.PASSED not in check.verdicts()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_verdict_against_the_tail_takes_longer_than_one_along_it(sign):
    noise = np.random.default_rng(0).exponential(size=3000) - 1
    outcome, counts = within(sign * (noise + np.array([[0.5], [-0.5]])), Limit("y", 0, sign, 0.2))
    assert outcome.choice.best == 1 and counts[1] > counts[0]


def test_a_loss_that_the_first_stage_lacks_is_waited_for():
    losses = np.tile(np.arange(5000) % 50 == 49, (2, 1)) * np.array([[400.0], [20.0]])
    assert within(losses, Limit("y", 2, 1, 0.5))[0].verdicts.tolist() == [[Verdict.FAILED, Verdict.PASSED]]


def test_constants_that_differ_by_design_need_only_the_first_stage():
    outcome, counts = within(np.tile([[7.1], [3.3]], 20), Limit("y", 5, 1, 0.5))
    assert outcome.choice.best == 1 and counts.tolist() == [20, 20]


def test_when_the_budget_ends_an_open_design_is_not_chosen_and_the_leader_of_the_rest_is():
    noise, objective = np.random.default_rng(0).normal(size=(2, 3, 200))
    limit = Limit("y", 0, 1, 0.01)
    outcome, counts = within(noise + np.array([[0], [-900], [-900]]), limit, 150, objective, 0.001)
    assert counts.tolist() == [110, 20, 20] and outcome.designs(Verdict.OPEN) == [0]
    assert outcome.choice.best == 1 + objective[1:, :20].mean(axis=1).argmin() and not outcome.choice.complete
    assert within(noise, limit, 150)[0].choice is None
