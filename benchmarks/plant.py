"""The speed of breakdowns, buffers and pools, as ratios within one run.

python benchmarks/plant.py [line] [pool]
python benchmarks/plant.py job_shop OTHER/bin/python
"""

import itertools
import random
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
import simpy

import simverdict as sv
from reporting import run_parts, table
from simverdict.modeling.run import Window, replication
from simverdict.randomness.streams import Key
from simverdict_models import production_line
from speed import typical

LENGTH, WARMUP = 10_000, 500
REQUESTS, LOAD = 60_000, 0.9
TIMER = """
import sys, time
import simverdict as sv
from simverdict_models import job_shop
for seed in sys.stdin:
    began = time.perf_counter()
    sv.replicate(job_shop, n=3, workers=1, seed=int(seed))
    print(time.perf_counter() - began, flush=True)
"""


def line_in_simpy(seed: int) -> int:
    """The parts that `production_line` makes. It measures nothing else, and needs no interrupts."""
    given, draw = production_line().parameters, random.Random(seed).expovariate
    work_rate, failure_rate, repair_rate = (1 / given[f"mean_{k}"] for k in ("work", "uptime", "repair"))
    env, made = simpy.Environment(), 0
    repairers = simpy.Resource(env, given["repairers"])
    buffers = [simpy.Store(env, given["places"]) for _ in range(given["machines"] - 1)]

    def station(upstream: simpy.Store | None, downstream: simpy.Store | None) -> Iterator:
        nonlocal made
        to_failure = draw(failure_rate)
        while True:
            if upstream is not None:
                yield upstream.get()
            work = draw(work_rate)
            while work > to_failure:
                yield env.timeout(to_failure)
                work -= to_failure
                with repairers.request() as turn:
                    yield turn
                    yield env.timeout(draw(repair_rate))
                to_failure = draw(failure_rate)
            yield env.timeout(work)
            to_failure -= work
            if downstream is not None:
                yield downstream.put("part")
            elif env.now >= WARMUP:
                made += 1

    for upstream, downstream in itertools.pairwise([None, *buffers, None]):
        env.process(station(upstream, downstream))
    env.run(WARMUP + LENGTH)
    return made


def line() -> None:
    """A call of `simulate` also checks the run and describes it, which a study does only once."""
    plain, ours = [], []

    def simulate() -> None:
        run = sv.simulate(production_line, length=LENGTH, warmup=WARMUP, seed=len(ours))
        ours.append(run.outputs["made"])

    rivals = {
        "plain": lambda: plain.append(line_in_simpy(len(plain))),
        "A whole call of simulate": simulate,
        "A replication": lambda: replication(
            production_line(), Window(length=LENGTH, warmup=WARMUP), Key(len(ours))
        ),
    }
    seconds = typical(rivals, 25)
    errors = [np.std(made, ddof=1) / np.sqrt(len(made)) for made in (plain, ours)]
    for name, made, error in zip(("plain SimPy", "production_line"), (plain, ours), errors, strict=True):
        print(f"Parts made in {name}: {np.mean(made):.0f}, with a standard error of {error:.0f}")
    if abs(np.mean(plain) - np.mean(ours)) > 4 * np.hypot(*errors):
        sys.exit("The two lines differ, so their speeds cannot be compared.")
    for name in list(rivals)[1:]:
        print(f"{name}, of production_line: {seconds['plain'] / seconds[name]:.2f}× plain SimPy")


@sv.model()
def _calls(sim: sv.Sim, members: int = 10, rule: str = "first", requests: int = REQUESTS) -> None:
    """M/M/c, with a resource for each server."""
    env = sim.env
    agents = sim.pool("agents", [sim.resource(f"agent{i}") for i in range(members)], rule)
    gap = sim.stream("gap", sv.Exponential(mean=1 / (LOAD * members)))
    work = sim.stream("work", sv.Exponential(mean=1))

    def call(duration: float) -> Iterator:
        yield agents.use(duration)

    def arrivals() -> Iterator:
        for _ in range(requests):
            yield env.timeout(gap())
            env.process(call(work()))

    env.process(arrivals())


def pool() -> None:
    """A run of one request is taken off each, which leaves out making the members and their outputs."""
    rows = []
    for rule in ("first", "longest-idle", "least-busy"):
        runs = {
            (members, requests): partial(
                replication, _calls(members=members, rule=rule, requests=requests), Window(), Key()
            )
            for members in (10, 1000)
            for requests in (REQUESTS, 1)
        }
        seconds = typical(runs, 9)
        small, large = ((seconds[k, REQUESTS] - seconds[k, 1]) / (REQUESTS - 1) for k in (10, 1000))
        rows.append([f"`{rule}`", f"{small * 1e6:.1f}", f"{large * 1e6:.1f}", f"{large / small:.2f}×"])
    table(["Rule", "A request to 10 members (µs)", "To 1,000 (µs)", "Ratio"], rows)


def job_shop(other_python: str) -> None:
    """The job shop uses none of these rules, so it should not pay for them."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    timers = [subprocess.Popen([python, "-c", TIMER], **pipes) for python in (other_python, sys.executable)]

    def seconds(timer: subprocess.Popen, seed: int) -> float:
        print(seed, file=timer.stdin, flush=True)
        return float(timer.stdout.readline())

    other, ours = np.array([[seconds(timer, seed) for timer in timers] for seed in range(31)]).T
    print(f"The job shop: {np.median(other / ours):.2f}× the speed of the other installation")
    for timer in timers:
        timer.communicate()


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["job_shop", other_python]:
            job_shop(other_python)
        case ["job_shop", *_]:
            sys.exit(__doc__)
        case _:
            run_parts(line, pool)
