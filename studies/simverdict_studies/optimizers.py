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
        results, arguments = {}, problem | cast(dict[str, Any], options)
        for method in METHODS:
            results[method] = sv.optimize(model, minimize=output, budget=budget, method=method, **arguments)
            if results[method].interrupted:
                raise KeyboardInterrupt
        tables[f"{title}: {output} of each method's answer"] = [
            {
                "method": method,
                **r.best,
                "mean": r[output].mean,
                "half_width": r[output].half_width,
                "n": r[output].n,
            }
            for method, r in results.items()
        ]
        parts[title] = auto = results["auto"]
        verdicts.append(
            f"{title}: {', '.join(f'{k}={v}' for k, v in auto.best.items())}, "
            f"for a {output} of {auto[output]}."
        )
    return sv.Study(
        "Search methods side by side",
        f"The default method's answers follow. {' '.join(verdicts)} One search cannot rank the methods.",
        tables,
        parts=parts,
        method=f"{budget:,} replications for each search. The job shop runs 200 hours from empty. "
        "The inventory policy that is truly best is near (26, 62), at 118.08 a month.",
    )
