"""Whether answers under bounds are feasible. Usage: python benchmarks/feasibility.py [PART ...]

The constants of the ending were chosen on `tuning`. METHOD names another search than "auto".
"""

import math
import os
from collections.abc import Callable
from random import Random
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

import simverdict as sv
from reporting import run_parts, table, trials

BUDGETS = (300, 1000, 3000)
NORMAL = NormalDist()


class Case(NamedTuple):
    """`cost` is minimized, and is `least` at the true optimum. Both functions take the parameters."""

    model: sv.Model
    over: dict[str, Any]
    bounds: dict[str, tuple[float | None, float | None]]
    is_feasible: Callable[..., bool]
    cost: Callable[..., float]
    least: float


def service(share: float, axis: sv.Real, *, lower: bool = False) -> Case:
    @sv.black_box
    def shop(seed: int, stock: float = 130) -> dict[str, float]:
        r = Random(seed)
        out = r.gauss(100, 20) > stock
        return {"out": float(out), "served": float(not out), "cost": stock + r.gauss(0, 1)}

    edge = 100 + 20 * NORMAL.inv_cdf(1 - share)
    bounds = {"served": (1 - share, None)} if lower else {"out": (None, share)}
    least = math.ceil(edge) if isinstance(axis, sv.Int) else edge
    return Case(shop, {"stock": axis}, bounds, lambda stock: stock >= edge, lambda stock: stock, least)


def five_shares(share: float, axis: sv.Real) -> Case:
    @sv.black_box
    def shop(
        seed: int, a: float = 150, b: float = 150, c: float = 150, d: float = 150, e: float = 150
    ) -> dict:
        r, stocks = Random(seed), (a, b, c, d, e)
        return {f"out{i}": float(r.gauss(100, 20) > x) for i, x in enumerate(stocks)} | {"cost": sum(stocks)}

    edge = 100 + 20 * NORMAL.inv_cdf(1 - share)
    over, bounds = dict.fromkeys("abcde", axis), {f"out{i}": (None, share) for i in range(5)}
    return Case(
        shop, over, bounds, lambda **p: min(p.values()) >= edge, lambda **p: sum(p.values()), 5 * edge
    )


def wait(most: float, sigma: float) -> Case:
    """The mean of a queue's time in system, with lognormal noise."""

    @sv.black_box
    def desk(seed: int, rate: float = 1.5) -> dict[str, float]:
        return {"wait": Random(seed).lognormvariate(-(sigma**2) / 2, sigma) / (rate - 1), "cost": rate}

    edge = 1 + 1 / most
    over = {"rate": sv.Real(1.01, 2)}
    return Case(desk, over, {"wait": (None, most)}, lambda rate: rate >= edge, lambda rate: rate, edge)


def shortage(most: float) -> Case:
    @sv.black_box
    def shop(seed: int, stock: float = 20) -> dict[str, float]:
        return {"short": max(Random(seed).expovariate(0.1) - stock, 0), "cost": stock}

    edge = 10 * math.log(10 / most)
    over = {"stock": sv.Real(5, 100)}
    return Case(shop, over, {"short": (None, most)}, lambda stock: stock >= edge, lambda stock: stock, edge)


def spending(most: float) -> Case:
    @sv.black_box
    def line(seed: int, a: float = 1, b: float = 1) -> dict[str, float]:
        return {"spent": a + b, "cost": 1 / a + 4 / b + Random(seed).gauss(0, 0.2)}

    over, bounds = dict.fromkeys("ab", sv.Real(0.5, 8)), {"spent": (None, most)}
    return Case(line, over, bounds, lambda a, b: a + b <= most, lambda a, b: 1 / a + 4 / b, 9 / most)


def output(least: int, axis: sv.Real) -> Case:
    @sv.black_box
    def plant(seed: int, a: float = 10, b: float = 10) -> dict[str, float]:
        return {"made": a * b * Random(seed).gauss(1, 0.2), "cost": a + b}

    bounds = {"made": (least, None)}
    best = math.ceil(2 * least**0.5) if isinstance(axis, sv.Int) else 2 * least**0.5
    return Case(plant, {"a": axis, "b": axis}, bounds, lambda a, b: a * b >= least, lambda a, b: a + b, best)


def _row(name: str, case: Case, budget: int) -> tuple[list[object], int, int]:
    ask = {"minimize": "cost", "subject_to": case.bounds, "method": os.environ.get("METHOD", "auto")}
    results = [
        sv.optimize(case.model, case.over, **ask, budget=budget, seed=seed, workers=1, progress=False)
        for seed in trials(30)
    ]
    feasible = np.array([case.is_feasible(**result.best) for result in results])
    sure = np.array([result.feasibility >= 0.95 for result in results])
    costs = np.array([case.cost(**result.best) for result in results])
    given_up = f"{100 * (np.median(costs[feasible]) / case.least - 1):.1f}" if feasible.any() else ""
    claims, wrong = int(sure.sum()), int((sure & ~feasible).sum())
    return [name, budget, f"{100 * feasible.mean():.0f}", claims, wrong, given_up], claims, wrong


def _report(cases: dict[str, Case]) -> None:
    found = [_row(name, case, budget) for name, case in cases.items() for budget in BUDGETS]
    rows, claims, wrong = zip(*found, strict=True)
    table(["Problem", "Budget", "Feasible %", "Sure", "Sure but infeasible", "Given up %"], rows)
    print(f"Of {sum(claims)} sure answers, {sum(wrong)} are infeasible.")


def tuning() -> None:
    _report(
        {
            "0/1 at 5%": service(0.05, sv.Real(80, 200)),
            "five 0/1 at 10%": five_shares(0.1, sv.Real(80, 200)),
            "wait at load 0.8": wait(4, 0.7),
            "shortage, 0 in 90% of runs": shortage(1),
            "lower limit": output(200, sv.Real(1, 40)),
        }
    )


def held_out() -> None:
    _report(
        {
            "0/1 at 1%": service(0.01, sv.Real(60, 220)),
            "0/1 at 5%, lower limit, integers": service(0.05, sv.Int(90, 190), lower=True),
            "0/1 at 20%": service(0.2, sv.Real(50, 250)),
            "five 0/1 at 5%": five_shares(0.05, sv.Real(90, 180)),
            "skewed wait at load 0.95": wait(19, 1),
            "shortage, 0 in 97% of runs": shortage(0.3),
            "deterministic limit": spending(6),
            "lower limit, integers": output(150, sv.Int(1, 30)),
            "nothing feasible (6.7% at best, for 5%)": service(0.05, sv.Real(80, 130)),
        }
    )


if __name__ == "__main__":
    run_parts(tuning, held_out)
