import json

import numpy as np
import pytest
from scipy.stats import binom

import simverdict as sv
from simverdict.stats.constrained import choose_within
from simverdict.stats.feasibility import Limit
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
    assert ask((2.5, 5), minimize=None, maximize="cost", indifference=0.2).best == "staff=4"


def test_it_says_when_none_is_feasible():
    result = ask((None, 1))
    assert result.best is None and result.guaranteed and result.conclusion.startswith("No design is feasible")


def test_a_design_on_the_limit_is_named_as_such():
    assert "by less than its tolerance: staff=4" in ask((None, 3)).conclusion


def test_no_guarantee_outlasts_the_budget_or_rests_on_a_loss_never_seen():
    short = ask((None, 3), tolerance={"wait": 0.001}, budget=100)
    assert not short.guaranteed and "staff=4" in short.undecided and short.replications <= 100
    unseen = ask(output="loss")
    assert not unseen.guaranteed and "rare event" in unseen.warnings[0]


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


@pytest.mark.parametrize("family", ["binary", "skewed"])
def test_the_choice_is_right_at_the_edge_of_the_tolerance(family):
    def is_wrong():
        means, size = np.array([[0.25], [0.15]]), (2, 4000)
        x = 1.0 * (rng.random(size) < means) if family == "binary" else rng.exponential(means, size)
        ledger = Ledger(lambda requests: [np.full(len(r), i) for i, r in requests], 2, 4000)
        choice = choose_within(ledger, [Limit("y", 0.2, 1, 0.05)], {"y": x}, 20, 20, None, 0.95).choice
        return choice is None or choice.best != 1

    rng, trials = np.random.default_rng(0), 80
    assert sum(is_wrong() for _ in range(trials)) <= binom.isf(0.005, trials, 0.05)
