"""Table 4 of Arsham and Kljajić's "Simulation System Design", for both of the systems that it may mean."""

from itertools import zip_longest
from typing import Any, Unpack

from scipy.optimize import brentq

import simverdict as sv
from simverdict_models import mg1
from simverdict_studies.mg1 import pollaczek_khinchine

TARGET = 0.8
SHAPES = {"M/M/1": 1.0, "gamma service": 2.0}
PAPER_STEPS = (2.000, 2.236, 2.237, 2.238, 2.239)


def study(n: int = 100, **options: Unpack[sv.Options]) -> sv.Study:
    """What service rate brings the time in system down to 0.8?"""
    results = {
        name: sv.goal_seek(
            mg1(shape=shape), "time_in_system", TARGET, "service_rate", (1.2, 4), n=n, **options
        )
        for name, shape in SHAPES.items()
    }
    rows = [_row(name, result["service_rate"]) for name, result in results.items()]
    steps = zip_longest(PAPER_STEPS, *(result.history["service_rate"] for result in results.values()))
    table_4 = [
        {"iteration": j, **dict(zip(("paper", *SHAPES), rates, strict=True))}
        for j, rates in enumerate(steps, 1)
    ]
    answers = " and ".join(f"{result['service_rate']} for {name}" for name, result in results.items())
    return sv.Study(
        "Goal seeking: the service rate for a time in system of 0.8",
        f"The service rate must be {answers}. The paper describes gamma service, "
        "but its figures are those of M/M/1.",
        {"The service rate": rows, "Table 4: the rates tried": table_4},
        parts=results,
        warnings=[warning for result in results.values() for warning in result.warnings],
        method=f"{n:,} replications at each rate. What the paper calls waiting time is the time in system. "
        "The exact rates solve Pollaczek and Khinchine's formula.",
    )


def _row(system: str, found: sv.Estimate) -> dict[str, Any]:
    shape = SHAPES[system]
    exact = brentq(lambda rate: pollaczek_khinchine(1, rate, shape) - TARGET, 1.2, 4)
    return {
        "system": system,
        "exact": exact,
        "paper": PAPER_STEPS[-1] if shape == 1 else None,
        "mean": found.mean,
        "low": found.low,
        "high": found.high,
        "half_width": found.half_width,
    }
