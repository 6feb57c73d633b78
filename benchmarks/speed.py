"""Speed and memory, as ratios within one run. Usage: python benchmarks/speed.py [PART ...]"""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec

import numpy as np

import job_shops
import kernel_models
import simverdict as sv
from reporting import run_parts, table
from simverdict import kernel
from simverdict_models import job_shop


def typical(rivals: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The seconds of each. They take turns, and each is set against the first within its round.

    A shared machine changes speed by the second, which spoils a ratio of best times, not a median of ratios.
    """
    seconds = np.empty((rounds, len(rivals)))
    for row in seconds:
        for i, rival in enumerate(rivals.values()):
            began = time.perf_counter()
            rival()
            row[i] = time.perf_counter() - began
    return dict(
        zip(rivals, np.median(seconds / seconds[:, :1], axis=0) * np.median(seconds[:, 0]), strict=True)
    )


def engines() -> None:
    """Run it with SIMVERDICT_PURE=1 too."""
    shop = partial(job_shops.plain_simpy, 2920, 1)
    pairs = {
        "Job shop, `request`": (shop, partial(job_shops.with_request, 2920, 1)),
        "Job shop, `use`": (shop, partial(job_shops.with_use, 2920, 1)),
        "Priorities, shifts and reneging": (
            partial(kernel_models.desk_in_simpy, 15_000),
            partial(sv.simulate, kernel_models.desk, length=15_000),
        ),
        "A line of stores": (
            partial(kernel_models.line_in_simpy, 10_000),
            partial(sv.simulate, kernel_models.line, length=10_000),
        ),
    }
    rows = ([name, _ratio(*pair, rounds=25)] for name, pair in pairs.items())
    table(["Model", f"Speed of the {kernel.NAME} kernel over plain SimPy"], rows)


def peers() -> None:
    shops = {"ciw": job_shops.in_ciw, "salabim": job_shops.in_salabim}
    plain = partial(job_shops.plain_simpy, 2920, 1)
    rows = ([k, _ratio(plain, partial(shop, 2920, 1), rounds=3)] for k, shop in shops.items() if find_spec(k))
    table(["Job shop", "Speed over plain SimPy"], rows)


def _ratio(plain: Callable[[], object], rival: Callable[[], object], rounds: int) -> str:
    seconds = typical({"plain": plain, "rival": rival}, rounds)
    return f"{seconds['plain'] / seconds['rival']:.2f}×"


def workers() -> None:
    one = typical({"": lambda: sv.simulate(job_shop)}, 5)[""]
    n = round(30 / one)
    seconds = typical({k: lambda k=k: sv.replicate(job_shop, n=n, workers=k) for k in (1, 2)}, 1)
    print(
        f"Two workers, start-up included, on {seconds[1]:.0f} s of work: {seconds[1] / seconds[2]:.2f}× one"
    )


def length() -> None:
    runs = {
        k: lambda k=k: sv.simulate(job_shop(group1=4, group2=3, group4=4), length=5000 * k) for k in (1, 10)
    }
    # Ten short runs against one long, so that both are exposed to the machine's noise for as long.
    seconds, peaks = typical({1: lambda: [runs[1]() for _ in range(10)], 10: runs[10]}, 5), {}
    for k, run in runs.items():
        tracemalloc.start()
        run()
        peaks[k] = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    print(
        f"Ten times the length: time {10 * seconds[10] / seconds[1]:.1f}×, memory {peaks[10] / peaks[1]:.2f}×"
    )


def start() -> None:
    lines = {"help": ["-m", "simverdict", "--help"], "pandas": ["-c", "import pandas"]}
    runs = {
        k: lambda v=v: subprocess.run([sys.executable, *v], capture_output=True, check=True)
        for k, v in lines.items()
    }
    seconds = typical(runs, 7)
    print(f"simverdict --help: {seconds['help'] / seconds['pandas']:.2f}× the time of import pandas")


@sv.model(length=1000, warmup=50)
def _line(
    sim: sv.Sim, a: float = 0.5, b: float = 0.6, c: float = 0.7, d: float = 0.6, e: float = 0.5
) -> None:
    """Five stations in series, with a mean service time each."""
    env, stay, gap = sim.env, sim.tally("stay"), sim.stream("gap", sv.Exponential(mean=1))
    means = enumerate((a, b, c, d, e))
    stations = [
        (sim.resource(f"r{i}"), sim.stream(f"s{i}", sv.Gamma(shape=2, mean=mean))) for i, mean in means
    ]

    def part() -> Iterator:
        arrived = env.now
        for station, work in stations:
            yield station.use(work())
        stay.record(env.now - arrived)

    def arrivals() -> Iterator:
        while True:
            yield env.timeout(gap())
            env.process(part())

    env.process(arrivals())


def score() -> None:
    rivals = {
        "plain": lambda: sv.replicate(_line, n=200, workers=1),
        "score": lambda: sv.gradient(_line, "stay", list("abcde"), method="score", n=200, workers=1),
    }
    seconds = typical(rivals, 3)
    print(
        "A gradient in 5 parameters by the score, checks included: "
        f"{seconds['score'] / seconds['plain']:.2f}× a plain run"
    )


def fitting() -> None:
    x = np.random.default_rng(0).gamma(2, 3, 100_000)
    print(f"fit on 100,000 values: {typical({'': lambda: sv.fit(x)}, 1)['']:.1f} s")


def priorities() -> None:
    def line(count: int) -> None:
        def model(sim: sv.Sim) -> None:
            desk, draw = sim.resource("desk"), sim.stream("u", sv.Uniform(low=0, high=1))
            for _ in range(count):
                desk.use(1, priority=draw(), patience=count * draw())

        sv.simulate(sv.model(model))

    seconds = typical({1000: lambda: [line(1000) for _ in range(100)], 100_000: lambda: line(100_000)}, 3)
    print(
        "With priorities and patience, a customer in a line of 100,000 costs "
        f"{seconds[100_000] / seconds[1000]:.1f}× one in 1,000"
    )


if __name__ == "__main__":
    run_parts(engines, peers, workers, length, start, score, fitting, priorities)
