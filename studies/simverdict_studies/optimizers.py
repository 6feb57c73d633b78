"""The search methods side by side, on two problems."""

from typing import Any, Unpack, cast

import simverdict as sv
from simverdict_models import inventory, job_shop

METHODS = ("auto", "random", "tabu", "simplex", "genetic", "annealing", "pattern", "response-surface")
PRICES = {"group1": 2, "group2": 3, "group3": 1, "group4": 2, "group5": 1}  # of a machine; invented
SPEND = 6
TODAY = job_shop().parameters


def affordable(machines: dict[str, Any]) -> bool:
    return sum(price * (machines[group] - TODAY[group]) for group, price in PRICES.items()) <= SPEND


def study(budget: int = 300, **options: Unpack[sv.Options]) -> sv.Study:
    """Which search method finds the best inventory policy, and the best machines to buy?"""
    problems: dict[str, tuple[sv.Model, str, dict[str, Any]]] = {
        "Inventory policy": (
            inventory,
            "cost",
            {
                "over": {"reorder_at": sv.Int(0, 80), "order_up_to": sv.Int(20, 150)},
                "where": lambda p: p["order_up_to"] > p["reorder_at"],
            },
        ),
        f"Machines that cost at most {SPEND}": (
            job_shop,
            "time_in_system",
            {
                "over": {k: sv.Int(count, count + 2) for k, count in TODAY.items()},
                "where": affordable,
                "length": 200,
            },
        ),
    }
    tables, parts, verdicts = {}, {}, []
    for title, (model, output, problem) in problems.items():
        arguments = problem | cast(dict[str, Any], options)
        results = {}
        for method in METHODS:
            results[method] = sv.optimize(model, minimize=output, budget=budget, method=method, **arguments)
            if results[method].interrupted:
                raise KeyboardInterrupt
        rows = [_row(method, result.best, result[output]) for method, result in results.items()]
        tables[f"{title}: {output} of each method's answer"] = rows
        parts[title] = auto = results["auto"]
        answer = ", ".join(f"{name}={value}" for name, value in auto.best.items())
        verdicts.append(f"{title}: {answer}, for a {output} of {auto[output]}.")
    return sv.Study(
        "Search methods side by side",
        f"The default method's answers follow. {' '.join(verdicts)} One search cannot rank the methods.",
        tables,
        parts=parts,
        method=f"{budget:,} replications for each search. The job shop runs 200 hours from empty. "
        "The inventory policy that is truly best is near (26, 62), at 118.08 a month.",
    )


def _row(method: str, best: dict[str, Any], estimate: sv.Estimate) -> dict[str, Any]:
    return {
        "method": method,
        **best,
        "mean": estimate.mean,
        "half_width": estimate.half_width,
        "n": estimate.n,
    }
