"""Gradients, what-if curves, goal seeking, metamodels, validation and input uncertainty."""

import math
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

import simverdict as sv
from hard import Case
from simverdict_models import reliability


@sv.model
def job(
    sim: sv.Sim, mean: float = 1.0, limit: float = 3.0, penalty: float = 20.0, noise: float = 0.0
) -> None:
    hours = sim.stream("hours", sv.Exponential(mean=mean))()
    other = noise and noise * sim.stream("other", sv.Normal(mean=0, sd=1))()
    sim.tally("cost").record(hours + penalty * (hours > limit) + other)


@sv.black_box
def order(seed: int, mean: float = 1.0) -> dict[str, float]:
    r = Random(seed)
    hours = mean * r.expovariate(1)
    return {
        "hidden": hours + 5 * (hours > 3) + r.gauss(0, 50),
        "rare": hours + 200 * (hours > 5),
        "overtime": hours + 10 * max(hours - 3, 0),
        "rebate": 5 * hours - 20 * (hours > 3),
        "smooth": hours**2,
    }


@sv.black_box
def shop(seed: int, stock: int = 5) -> dict[str, float]:
    short = max(Random(seed).expovariate(1 / 10) - stock, 0)
    return {"shortage": short, "out": float(short > 0), "given": short + 100 / stock if short else math.nan}


@sv.black_box
def tank(seed: int, stock: float = 20.0) -> dict[str, float]:
    return {"shortage": max(Random(seed).expovariate(1 / 10) - stock, 0)}


@sv.black_box
def surface(seed: int, a: float = 1.5, b: float = 1.5) -> dict[str, float]:
    common, own = Random(seed), Random(f"{seed} {a} {b}")
    return {
        "tandem": common.gammavariate(25, 1 / 25) / (a - 1) + common.gammavariate(25, 1 / 25) / (b - 1),
        "ripple": a + b + 0.3 * math.sin(2 * math.pi * (a - 1.1) / 0.9) + own.gauss(0, 1),
        "bowl": a * a + a * b + own.gauss(0, 1),
    }


@sv.black_box
def day(seed: int, sigma: float = 1.0) -> dict[str, float]:
    return {"wait": Random(seed).lognormvariate(0, sigma)}


@sv.model
def work(sim: sv.Sim) -> None:
    draw = sim.stream("work", sv.Exponential(mean=1))
    sim.tally("mean").record(sum(draw() for _ in range(10)) / 10)


def asking(procedure: Callable[..., sv.Result], *question: Any, **how: Any) -> Callable[[int], sv.Result]:
    return lambda seed: procedure(*question, seed=seed, workers=1, **how)


def slope(name: str, design: Any, output: str, truth: float, benign: bool = False, **how: Any) -> Case:
    ask = asking(sv.gradient, design, output, "mean", **how)
    return Case(name, "gradient", ask, lambda r: truth in r["mean"], benign, trials=100)


def root(name: str, truth: float, *question: Any, benign: bool = False, **how: Any) -> Case:
    ask = asking(sv.goal_seek, *question, **how)
    return Case(name, "goal_seek", ask, lambda r: truth in r[question[3]], benign, trials=100)


def prediction(name: str, output: str, truth: float, benign: bool = False) -> Case:
    ask = asking(sv.metamodel, surface, output, {"a": sv.Real(1.1, 2), "b": sv.Real(1.1, 2)})
    return Case(name, "metamodel", ask, lambda r: truth in r.predict(a=1.8, b=1.8), benign)


def days(name: str, count: int, sigma: float, scale: float = 1.0, benign: bool = False) -> Case:
    def ask(seed: int) -> sv.Result:
        observed = scale * np.random.default_rng(seed).lognormal(0, sigma, count)
        return sv.validate(day(sigma=sigma), "wait", observed, seed=seed, workers=1)

    truth = (1 - scale) * math.exp(sigma**2 / 2)
    return Case(name, "validate", ask, lambda r: truth in r.difference, benign, trials=400)


def data(name: str, count: int, sigma: float, benign: bool = False) -> Case:
    def ask(seed: int) -> sv.Result:
        values = np.random.default_rng(seed).lognormal(0, sigma, count)
        return sv.input_uncertainty(work, "mean", {"work": values}, n=100, resamples=50, seed=seed, workers=1)

    return Case(name, "input_uncertainty", ask, lambda r: math.exp(sigma**2 / 2) in r["mean"], benign)


TAIL = math.exp(-3)
CASES = [
    *(
        slope(f"A cost with a penalty, by {method}", job, "cost", 1 + 60 * TAIL, method=method)
        for method in ("auto", "ipa", "difference")
    ),
    slope("A penalty that noise hides in the outputs", order, "hidden", 1 + 15 * TAIL),
    slope("A penalty in one run of 150", order, "rare", 1 + 1000 * math.exp(-5)),
    slope("The second derivative of overtime pay", order, "overtime", 90 * TAIL, order=2),
    slope("The slope of overtime pay", order, "overtime", 1 + 40 * TAIL, benign=True),
    slope("The slope of a smooth, skewed cost", order, "smooth", 4, benign=True),
    Case(
        "What if a cost with a penalty grew",
        "what_if",
        asking(sv.what_if, job, "cost", "mean", [1.15], n=300),
        lambda r: 1.15 + 20 * math.exp(-3 / 1.15) in r[1.15],
        trials=100,
    ),
    root("The stock that makes shortages rare", 53, shop, "shortage", 0.05, "stock", (5, 100)),
    root("The stock that makes shortages small", 30, shop, "shortage", 0.5, "stock", (5, 100)),
    root("An output that high stocks seldom give", 17, shop, "given", 16, "stock", (2, 100)),
    root("The stock for a service level", 24, shop, "out", 0.1, "stock", (5, 100), benign=True),
    root("A real stock for small shortages", 10 * math.log(20), tank, "shortage", 0.5, "stock", (5, 100)),
    root("A target with a rebate against the slope", 1, order, "rebate", 5 - 20 * TAIL, "mean", (0.3, 1.2)),
    root(
        "The rate for a lifetime",
        0.375,
        reliability,
        "lifetime",
        2,
        "failure_rate",
        (0.1, 1),
        benign=True,
        n=50,
    ),
    prediction("Two queues in a row", "tandem", 2.5),
    prediction("A ripple about as large as the noise", "ripple", 3.6 + 0.3 * math.sin(2 * math.pi * 7 / 9)),
    prediction("A true quadratic", "bowl", 2 * 1.8**2, benign=True),
    days("Five skewed days of a right model", 5, 1.0),
    days("Eight skewed days, half as much again as the model", 8, 1.0, 1.5),
    days("Ten ordinary days", 10, 0.3, benign=True),
    data("Fifteen skewed values of an input", 15, 1.0),
    data("Sixty ordinary values of an input", 60, 0.4, benign=True),
]
