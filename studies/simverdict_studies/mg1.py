"""The steady state of the M/G/1 queue, beside the exact answer."""

from typing import Unpack

import simverdict as sv
from simverdict_models import mg1

OUTPUT = "time_in_system"


def pollaczek_khinchine(arrival_rate: float, service_rate: float, shape: float) -> float:
    """The exact mean time in system."""
    rho = arrival_rate / service_rate
    return (1 + rho * (1 + 1 / shape) / (2 * (1 - rho))) / service_rate


def study(service_rate: float = 2.0, shape: float = 2.0, **options: Unpack[sv.Options]) -> sv.Study:
    """How well do one long run and many short ones find the M/G/1 queue's exact mean?"""
    design = mg1(service_rate=service_rate, shape=shape)
    length = options.get("length") or 100_000
    shared: sv.Options = {"warmup": "abate-whitt", **options}
    long_run: sv.Options = {**shared, "length": length}
    short_runs: sv.Options = {**shared, "length": length / 20}
    batches = sv.steady_state(design, OUTPUT, **long_run)
    results: dict[str, sv.Result] = {
        "batch-means": batches,
        "area": sv.steady_state(design, OUTPUT, method="area", **long_run),
        "regenerative": sv.steady_state(design, OUTPUT, method="regenerative", **long_run),
        "replications": sv.replicate(design, n=20, output=OUTPUT, **short_runs),
    }
    pilots: sv.Options = {**options, "length": 10 * batches.warmup or 100}
    exact = pollaczek_khinchine(**design.parameters)
    estimates = {name: result[OUTPUT] for name, result in results.items()}
    rows = [
        {"method": name, "mean": e.mean, "low": e.low, "high": e.high, "half_width": e.half_width}
        | {"exact": exact, "covers it": exact in e}
        for name, e in estimates.items()
    ]
    covering = sum(exact in estimate for estimate in estimates.values())
    return sv.Study(
        "M/G/1: one long run, or many short ones?",
        f"The exact mean time in system is {exact:.4g}, and {covering} of these {len(rows)} intervals "
        f"cover it. Each method observed {length:,.0f} time units; one long run pays for the warm-up of "
        f"{batches.warmup:.3g} once, and replications pay for it every time.",
        {"Mean time in system": rows},
        parts={"Warm-up": sv.find_warmup(design, OUTPUT, n=500, **pilots), **results},
        warnings=[f"{name}: {warning}" for name, result in results.items() for warning in result.warnings],
        method="The warm-up is Abate and Whitt's time to come within 1% of the steady state. "
        "The exact value is Pollaczek and Khinchine's.",
    )
