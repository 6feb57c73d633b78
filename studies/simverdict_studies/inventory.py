"""Law and Kelton's nine reordering policies."""

from typing import Unpack

import simverdict as sv
from simverdict_models import inventory

POLICIES = {
    f"({low}, {high})": inventory(reorder_at=low, order_up_to=high)
    for low in (20, 40, 60)
    for high in (40, 60, 80, 100)
    if low < high
}


def study(indifference: float = 0.5, **options: Unpack[sv.Options]) -> sv.Study:
    """Which of nine (s, S) inventory policies costs least?"""
    results = {
        method: sv.select(POLICIES, minimize="cost", indifference=indifference, method=method, **options)
        for method in ("kn", "two-stage")
    }
    kn = results["kn"]
    effort = [{"method": name, "best": r.best, "replications": r.replications} for name, r in results.items()]
    return sv.Study(
        "Inventory: which of nine policies (s, S) costs least?",
        f"{kn.conclusion} The two-stage procedure took {results['two-stage'].replications:,}.",
        {
            "Cost per month, and the gap to the best of the others": kn.table.to_dict("records"),
            "Effort": effort,
        },
        parts={"Kim and Nelson's procedure": kn, "The two-stage procedure": results["two-stage"]},
        warnings=kn.warnings,
        method="Runs of 120 months with common random numbers. Stock below s is ordered up to S.",
    )
