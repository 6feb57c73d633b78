"""Selections, races, and the winner of a search."""

import math
from collections.abc import Callable, Iterator
from random import Random
from typing import Any

import simverdict as sv
from hard import Case


@sv.black_box
def rival(seed: int, i: int = 0) -> dict[str, float]:
    """Design 0 is the best in every output."""
    own, shared = Random(seed * 1009 + i), Random(seed).random()
    return {
        "skewed": own.lognormvariate(0, 1) if i else own.gauss(1.15, 0.3),
        "late": float(shared < (0.15 if i else 0.1)),
        "loss": (own.random() < 0.1) * own.expovariate(1 / 100) if i else own.gauss(5, 1),
        "profit": own.gauss(9.9, 1) if i else (own.random() < 0.2) * own.expovariate(1 / 50),
        "usual": own.gauss(10.5 if i else 10, 1) + shared,
    }


@sv.black_box
def bowl(seed: int, x: float = 0.0, sigma: float = 1.5) -> dict[str, float]:
    return {"cost": (1 + (x - 1) ** 2) * Random(seed).lognormvariate(-(sigma**2) / 2, sigma)}


@sv.model
def machine(sim: sv.Sim, risky: bool = False) -> None:
    """A job costs 1 on average; if `risky`, it costs 0.9, and 400 more once in 2,000 jobs."""
    usual = sim.stream("usual", sv.Normal(mean=0.9 if risky else 1, sd=0.3))
    fails, cost = sim.stream("fails", sv.Bernoulli(p=risky / 2000)), sim.tally("cost")

    def work() -> Iterator:
        while True:
            yield sim.env.timeout(1)
            cost.record(usual() + 400 * fails())

    sim.env.process(work())


def selecting(designs: int, **how: Any) -> Callable[[int], sv.Result]:
    """The best is the last, so that no tie is settled in its favour."""
    return lambda seed: sv.select(rival.grid(i=range(designs)[::-1]), seed=seed, workers=1, **how)


def searching(sigma: float) -> Callable[[int], sv.Result]:
    how = {"minimize": "cost", "budget": 100, "method": "random", "workers": 1}
    return lambda seed: sv.optimize(bowl(sigma=sigma), {"x": sv.Real(0, 3)}, seed=seed, **how)


def keeps_its_guarantee(result: Any) -> bool:
    return result.best == "i=0" or not result.guaranteed


def covers_the_winner(result: Any) -> bool:
    return 1 + math.pow(result.best["x"] - 1, 2) in result["cost"]


CASES = [
    Case(
        "The best among five lognormal rivals",
        "select",
        selecting(6, minimize="skewed", indifference=0.498),
        keeps_its_guarantee,
        trials=60,
    ),
    Case(
        "Shares of 10% and 15% on common numbers",
        "select",
        selecting(2, minimize="late", indifference=0.05),
        keeps_its_guarantee,
    ),
    Case(
        "Rivals that lose in one run of ten, in two stages",
        "select",
        selecting(3, minimize="loss", indifference=5, method="two-stage"),
        keeps_its_guarantee,
        trials=50,
    ),
    Case(
        "A subset, where the best has rare windfalls",
        "select",
        selecting(4, maximize="profit", method="subset"),
        lambda r: "i=0" in r.subset,
        trials=150,
    ),
    Case(
        "Five normal designs",
        "select",
        selecting(5, minimize="usual", indifference=0.5),
        keeps_its_guarantee,
        benign=True,
        trials=150,
    ),
    Case(
        "A cheaper design with rare failures",
        "race",
        lambda seed: sv.race(machine.grid(risky=[False, True]), minimize="cost", events=60_000, seed=seed),
        lambda r: r.best == "risky=False" or "not yet clear" in r.conclusion,
        trials=80,
    ),
    Case("The winner's lognormal cost, σ 1.5", "optimize", searching(1.5), covers_the_winner),
    Case("The winner's nearly normal cost", "optimize", searching(0.1), covers_the_winner, benign=True),
]
