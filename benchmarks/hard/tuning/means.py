"""Means and differences of replications."""

import math
from collections.abc import Callable, Iterator
from random import Random

import simverdict as sv
from hard import Case


@sv.black_box
def outputs(seed: int, late: float = 0.1) -> dict[str, float]:
    r = Random(seed)
    return {
        "late": float(r.random() < late),
        "usual": r.gauss(10, 1),
        "penalty": (r.random() < 0.02) * r.expovariate(1 / 1000),
    }


@sv.black_box
def lognormal(seed: int, sigma: float = 1.0, own: int = 0) -> dict[str, float]:
    return {"y": Random(seed + own * 2**31).lognormvariate(0, sigma)}


@sv.model(length=480)
def queue(sim: sv.Sim, rate: float = 0.9, last_first: bool = False) -> None:
    env, desk = sim.env, sim.resource("desk")
    gap, work = sim.stream("gap", sv.Exponential(rate=rate)), sim.stream("work", sv.Exponential(mean=1))

    def customer() -> Iterator:
        with desk.request(priority=-100 - env.now if last_first else 0) as turn:
            yield turn
            yield env.timeout(work())

    def arrivals() -> Iterator:
        while True:
            yield env.timeout(gap())
            env.process(customer())

    env.process(arrivals())


def replicating(design: sv.Design | sv.Model, n: int, **how: object) -> Callable[[int], sv.Result]:
    return lambda seed: sv.replicate(design, n, seed=seed, workers=1, **how)


def comparing(a: sv.Design, b: sv.Design, output: str, n: int, **how: object) -> Callable[[int], sv.Result]:
    return lambda seed: sv.compare({"a": a, "b": b}, output, n, seed=seed, workers=1, **how)


CASES = [
    Case(
        "A rare penalty that is not the headline",
        "replicate",
        replicating(outputs, 100, output="usual"),
        lambda r: 20 in r["penalty"],
        has_sign=lambda r: r["penalty"].mean > 0,
    ),
    Case(
        "Lognormal with σ 1.5, 30 runs",
        "replicate",
        replicating(lognormal(sigma=1.5), 30),
        lambda r: math.exp(1.125) in r["y"],
        trials=600,
    ),
    Case(
        "Lognormal with σ 1, 10 runs",
        "replicate",
        replicating(lognormal, 10),
        lambda r: math.exp(0.5) in r["y"],
        trials=600,
    ),
    Case(
        "Paired shares of 11% and 10%",
        "compare",
        comparing(outputs(late=0.11), outputs(), "late", 100),
        lambda r: 0.01 in r.difference("a", "b"),
    ),
    Case(
        "Independent runs, one design skewed",
        "compare",
        comparing(lognormal(sigma=1.2), lognormal(sigma=0.2), "y", 30, crn=False),
        lambda r: math.exp(0.72) - math.exp(0.02) in r.difference("a", "b"),
        trials=400,
    ),
    Case(
        "Last come, first served has the same mean wait",
        "compare",
        comparing(queue(), queue(last_first=True), "desk.wait", 50),
        lambda r: 0 in r.difference("a", "b"),
        trials=60,
    ),
    Case(
        "M/M/1 at a load of 0.7, after a warm-up",
        "replicate",
        replicating(queue(rate=0.7), 30, warmup=100, length=500),
        lambda r: 0.7 / 0.3 in r["desk.wait"],
        benign=True,
        trials=100,
    ),
]
