"""What variance reduction gains. Usage: python benchmarks/gains.py [PART ...]"""

import math
import time

import numpy as np

import simverdict as sv
from recorded import job_shops, jobs
from reporting import in_parallel, run_parts, share, table, trials
from simverdict.randomness.streams import Key
from simverdict.stats.controls import controlled
from simverdict_models import inspection, inventory, job_shop, mg1
from simverdict_models.job_shop import MEAN_GAP, ROUTES


def tail() -> None:
    swapped, began = (
        {"arrivals": sv.Exponential(rate=2), "service": sv.Exponential(rate=1)},
        time.perf_counter(),
    )
    found = sv.steady_state(
        mg1(shape=1), "server.wait", above=math.log(0.5e9), sampling=swapped, precision=0.05
    )
    print(
        f"P(wait > u) = 1e-9 for M/M/1 at ρ 0.5: {found['server.wait']} in "
        f"{time.perf_counter() - began:.0f} s"
    )


def station() -> None:
    gain = sv.replicate(inspection, n=2000, controls=True).variance_reduction
    print(f"Control variates on the inspection station's time in system: {gain:.2f}×")


def in_select() -> None:
    """Selection sees only differences under common numbers, and needs runs in step with their variance."""
    pairs = {
        "inspection": (inspection.grid(layout=["parallel", "series"]), "time_in_system", {}),
        "inventory": (inventory.grid(order_up_to=[60, 80]), "cost", {}),
        "job shop, 300 hours": ([job_shop(group2=3), job_shop(group4=4)], "time_in_system", {"length": 300}),
    }
    rows = []
    for name, (designs, output, options) in pairs.items():
        gains = []
        for n in (20, 100, 500):
            plain, adjusted = (sv.compare(designs, output, n, controls=on, **options) for on in (False, True))
            gains.append(f"{adjusted.variance_reduction / plain.variance_reduction:.2f}×")
        rows.append([name, *gains])
    table(["Difference in", "n 20", "n 100", "n 500"], rows)


def _raced(seed: int, events: int = 120_000, batches: int = 64) -> list[bool]:
    """Equal effort; the controls are the gaps and the work brought to each group, by batch."""
    runs, (arrivals, kinds, work) = job_shops(seed, events), jobs(Key(seed), events // 4 + 1000)
    ends = np.linspace(0, min(rows[-1, 0] for rows in runs), batches + 1)
    inputs = np.zeros((len(kinds), 6))
    inputs[:, 0] = np.diff(arrivals, prepend=0) - MEAN_GAP
    for kind, route in enumerate(ROUTES):
        for step, (group, hours) in enumerate(route):
            inputs[kinds == kind, group] = work[kinds == kind, step] - hours
    controls = np.diff(
        np.vstack([np.zeros(6), inputs.cumsum(axis=0)])[np.searchsorted(arrivals, ends)], axis=0
    )
    means = [np.divide(*(np.diff(np.interp(ends, rows[:, 0], rows[:, k])) for k in (1, 2))) for rows in runs]
    return [
        np.argmin([adjust(y).mean() for y in means]) == 1
        for adjust in (np.array, lambda y: controlled(y, controls))
    ]


def in_race() -> None:
    plain, adjusted = zip(*in_parallel(_raced, [(seed,) for seed in trials(400)]), strict=True)
    print(
        f"Job shop, 600,000 events shared equally: right {share(plain)}% plainly, "
        f"{share(adjusted)}% with controls"
    )


if __name__ == "__main__":
    run_parts(tail, station, in_select, in_race)
