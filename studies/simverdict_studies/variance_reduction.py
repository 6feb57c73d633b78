"""Section 4 of Glynn and Iglehart's "Computational and Statistical Issues in Discrete-Event Simulation"."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Unpack

import simverdict as sv
from simverdict_models import mg1

MM1, THRESHOLD = mg1(shape=1), 6.0
SWAPPED = {"arrivals": sv.Exponential(rate=2), "service": sv.Exponential(rate=1)}


def study(n: int = 200, **options: Unpack[sv.Options]) -> sv.Study:
    """What does each way of reducing variance gain, for the computing time that it takes?"""
    # In this process and with no store, so that time is measured.
    here: Any = {"length": 500, **options, "workers": 1, "executor": None, "store": None}
    long: Any = here | {"length": n * here["length"]}
    cycles: Any = {name: value for name, value in here.items() if name != "length"}

    def replications(output: str, **technique: Any) -> Callable[[], sv.Estimate]:
        return lambda: sv.replicate(MM1, n=2 * (n // 2), output=output, **technique, **here)[output]

    def steady(output: str, **arguments: Any) -> Callable[[], sv.Estimate]:
        return lambda: sv.steady_state(MM1, output, **arguments)[output]

    def chain() -> sv.Estimate:
        def rates(k: int) -> dict[int, float]:
            return {k + 1: 1.0, k - 1: 2.0 * (k > 0)}

        shared: Any = {name: here[name] for name in ("seed", "confidence") if name in here}
        jumps = round(2 * long["length"])
        return sv.stats.discrete_time_conversion(rates, lambda k: max(k - 1, 0), jumps, **shared)

    stay, line, wait = "time_in_system", "server.queue_length", "server.wait"
    questions = {
        ("time in system", 1.0): {
            "plain": replications(stay),
            "antithetic pairs": replications(stay, antithetic=True),
            "control variates": replications(stay, controls=True),
        },
        ("queue length", 0.5): {
            "plain": steady(line, **long),
            "control variates": steady(line, controls=True, **long),
            "Little's law": steady(line, little={"server": "arrivals"}, **long),
            "discrete-time conversion": chain,
        },
        (f"P(wait > {THRESHOLD:g})", 0.5 * math.exp(-THRESHOLD)): {
            "plain": steady(wait, above=THRESHOLD, **long),
            "importance sampling": steady(wait, above=THRESHOLD, sampling=SWAPPED, precision=0.1, **cycles),
        },
    }
    sv.replicate(MM1, n=2, length=1)  # so that no technique pays for imports
    rows: list[dict[str, Any]] = []
    for (quantity, exact), techniques in questions.items():
        rows += _timed_rows(quantity, exact, techniques)
    shown = [row for row in rows if row["technique"] != "plain" and row["gain"] > 0]
    best = max(shown, key=lambda row: row["gain"])

    def plot(axes: Any) -> None:
        gains = [row["gain"] for row in shown]
        labels = [f"{row['technique']}\n{row['quantity']}" for row in shown]
        axes.plot(gains, labels, "o")
        axes.axvline(1, color="black", linewidth=0.8)
        axes.set(xscale="log", xlabel="gain in variance × CPU time")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")

    return sv.Study(
        "Variance reduction on M/M/1",
        f"The largest gain, {best['gain']:.0f} times, is from {best['technique']} for the "
        f"{best['quantity']}. A gain near 1 or below is none.",
        {"Each technique beside plain simulation": rows},
        plots=[plot],
        warnings=["Each gain comes from one experiment and one timing, so it may be off by a factor of two."],
        method="A gain is the squared half-width times the CPU time of plain simulation, "
        "over the technique's. Discrete-time conversion runs no SimPy, and most of its gain is from that.",
    )


def _timed_rows(
    quantity: str, exact: float, techniques: Mapping[str, Callable[[], sv.Estimate]]
) -> Iterator[dict[str, Any]]:
    """A row for each technique, with its gain over the first."""
    plain_cost = None
    for technique, run in techniques.items():
        began = time.process_time()
        estimate = run()
        seconds = max(time.process_time() - began, 1e-3)
        cost = estimate.half_width**2 * seconds
        if plain_cost is None:
            plain_cost = cost
        yield {
            "quantity": quantity,
            "technique": technique,
            "exact": exact,
            "mean": estimate.mean,
            "half_width": estimate.half_width,
            "CPU s": seconds,
            "gain": plain_cost / cost if plain_cost * cost else math.nan,
        }
