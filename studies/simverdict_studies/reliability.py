"""Tables 1 and 2 of Arsham and Kljajić's "Simulation System Design"."""

from itertools import zip_longest
from typing import Unpack

import simverdict as sv
from simverdict_models import reliability

RATES = [round(0.4 + 0.02 * i, 2) for i in range(11)]
PAPER_SIMULATION = (1.8780, 1.7885, 1.7072, 1.6330, 1.5650, 1.5024, 1.4446, 1.3911, 1.3414, 1.2951, 1.2520)
PAPER_METAMODEL = (1.8723, 1.7887, 1.7098, 1.6359, 1.5667, 1.5024, 1.4430, 1.3884, 1.3386, 1.2937, 1.2537)
PAPER_STEPS = (0.5000, 0.3487, 0.3694, 0.3740, 0.3751, 0.3754, 0.3755)


def study(n: int = 10_000, **options: Unpack[sv.Options]) -> sv.Study:
    """What failure rate gives a lifetime of 2, and how does the lifetime respond?"""
    slope, bend = (
        sv.gradient(reliability, "lifetime", "failure_rate", method="score", n=n, order=order, **options)
        for order in (1, 2)
    )
    curve = sv.what_if(reliability, "lifetime", "failure_rate", RATES, n=n, **options)
    seek = sv.goal_seek(reliability, "lifetime", 2, "failure_rate", (0.1, 1), n=n, method="score", **options)
    found = {
        "lifetime": (curve[0.5], 1.5, 1.5024),
        "slope": (slope["failure_rate"], -3.0, -3.0933),
        "second derivative": (bend["failure_rate"], 12.0, 12.1177),
        "rate for a lifetime of 2": (seek["failure_rate"], 0.375, 0.3756),
    }
    summary = [
        {"quantity": name, "exact": exact, "paper": paper, "mean": e.mean, "low": e.low, "high": e.high}
        | {"half_width": e.half_width}
        for name, (e, exact, paper) in found.items()
    ]
    table_1 = [
        {"rate": rate, "exact": 0.75 / rate, "paper: simulated": simulated, "paper: Taylor": taylor}
        | {"ours: reweighted": ours["reweighted"], "ours: Taylor": ours["taylor"], "±": ours["half_width"]}
        for rate, simulated, taylor, ours in zip(
            RATES, PAPER_SIMULATION, PAPER_METAMODEL, curve.table.to_dict("records"), strict=True
        )
    ]
    table_2 = []
    exact = 0.5
    steps = zip_longest(PAPER_STEPS, seek.history["failure_rate"])
    for j, (paper, ours) in enumerate(steps, start=1):
        table_2.append({"iteration": j, "exact": exact, "paper": paper, "ours": ours})
        exact = _exact_step(exact, j)
    return sv.Study(
        "Reliability: response and goal seeking from one run",
        f"{seek.conclusion} The exact answer is 0.375.",
        {
            "At a failure rate of 0.5": summary,
            "Table 1: mean lifetime": table_1,
            "Table 2: the rates tried": table_2,
        },
        parts={"The response": curve, "The search": seek},
        warnings=curve.warnings + seek.warnings,
        method=f"{n:,} replications and the score function, as in the paper. "
        "Its Table 2 prints the second step as −0.0208 for +0.0208. Its interval shows that the iteration "
        "settled; ours is of the sampling error.",
    )


def _exact_step(rate: float, iteration: int) -> float:
    """The paper's damped Newton step towards a lifetime of 2, with the exact lifetime and its slope."""
    damping = 9 / (9 + iteration)
    lifetime = 0.75 / rate
    slope = -0.75 / rate**2
    return rate + damping * (2 - lifetime) / slope
