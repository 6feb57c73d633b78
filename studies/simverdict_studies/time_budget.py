"""Section 2 of Glynn and Iglehart's "Computational and Statistical Issues in Discrete-Event Simulation"."""

from typing import Any, Unpack

import simverdict as sv
from simverdict_models import reliability

EXACT, EACH = 1.5, 16
BUDGETS = (0.5, 1.0, 2.0, 4.0)


def study(processors: int = 1500, **options: Unpack[sv.Options]) -> sv.Study:
    """Why must a replication that is running when the time is up be allowed to finish?"""
    result = sv.replicate(reliability, n=processors * EACH, **options)
    lifetimes = result.samples["lifetime"].to_numpy().reshape(processors, EACH)
    confidence = result["lifetime"].confidence
    found = {
        budget: sv.stats.time_budget_means(lifetimes, lifetimes, budget, confidence) for budget in BUDGETS
    }
    rows = [
        {"budget": budget, "estimator": name, "mean": e.mean, "low": e.low, "high": e.high}
        | {"half_width": e.half_width, "exact": EXACT, "covers it": EXACT in e}
        for budget, estimates in found.items()
        for name, e in estimates.items()
    ]

    def plot(axes: Any) -> None:
        for name in found[1.0]:
            estimates = [found[budget][name] for budget in BUDGETS]
            means = [e.mean for e in estimates]
            half_widths = [e.half_width for e in estimates]
            axes.errorbar(BUDGETS, means, half_widths, label=name, capsize=3)
        axes.axhline(EXACT, color="black", linewidth=0.8, label="exact")
        axes.set(xlabel="budget of time on each processor", ylabel="estimated mean lifetime")
        axes.legend()

    naive, finished, first = found[2.0].values()
    return sv.Study(
        "A budget of time on many processors",
        f"The mean lifetime is {EXACT}. With a budget of 2, dropping unfinished replications gives {naive}; "
        f"finishing them all gives {finished}, and finishing only a first one gives {first}.",
        {"Mean lifetime": rows},
        plots=[plot],
        method=f"{processors:,} imagined processors, on which a replication takes as long as the "
        "lifetime that it simulates. replicate(seconds=) finishes every replication that it has started.",
    )
