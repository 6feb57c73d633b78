"""Steady state under schedules and heavy tails, and outputs by time of day."""

import math
from collections.abc import Callable, Iterator

import simverdict as sv
from hard import Case

PEAK = sv.Schedule([(0, 1), (400, 5), (500, 1)], repeat=600)
SHIFT = sv.Schedule([(0, 0), (100, 1)], repeat=200)
OPENING = sv.Schedule([(0, 1), (20_000, 1.5)])


def sampled(mean_at: Callable[[float], float], memory: float = 0.0) -> sv.Model:
    """Exponential values at Poisson times; with `memory`, on top of an autoregression about 0."""

    @sv.model
    def sampled(sim: sv.Sim) -> None:
        gap, size = sim.stream("gap", sv.Exponential(mean=1)), sim.stream("size", sv.Exponential(mean=1))
        tally, level = sim.tally("x"), sim.level("held")

        def measure() -> Iterator:
            mood = 0.0
            while True:
                yield sim.env.timeout(gap())
                mood = memory * (mood + (size() - 1) / 30)
                tally.record(x := size() * mean_at(sim.env.now) + mood)
                level.set(x)

        sim.env.process(measure())

    return sampled


@sv.model(length=24)
def servers(sim: sv.Sim) -> None:
    """Nobody waits, so the mean number at work is the mean rate times the mean work, 4."""
    gap = sim.arrivals("calls", sv.Schedule([(0, 1), (8, 10), (16, 1)], repeat=24))
    work, busy = sim.stream("work", sv.Exponential(mean=1)), sim.level("busy")

    def call() -> Iterator:
        busy.add(1)
        yield sim.env.timeout(work())
        busy.add(-1)

    def calls() -> Iterator:
        while True:
            yield sim.env.timeout(gap())
            sim.env.process(call())

    sim.env.process(calls())


@sv.model
def queue(sim: sv.Sim, sigma: float = 1.5) -> None:
    """M/G/1 at a load of 0.5, with lognormal service."""
    desk, gap = sim.resource("desk"), sim.stream("gap", sv.Exponential(mean=2))
    work = sim.stream("work", sv.Lognormal(mean=1, sd=math.sqrt(math.expm1(sigma**2))))

    def arrivals() -> Iterator:
        while True:
            yield sim.env.timeout(gap())
            desk.use(work())

    sim.env.process(arrivals())


@sv.model(length=4)
def repairs(sim: sv.Sim) -> None:
    cost, size = sim.tally("cost"), sim.stream("size", sv.Lognormal(mean=1, sd=2))

    def hourly() -> Iterator:
        while True:
            cost.record(size())
            yield sim.env.timeout(1)

    sim.env.process(hourly())


def steady(name: str, design: sv.Model | sv.Design, output: str, truth: float, **how: float) -> Case:
    def ask(seed: int) -> sv.Result:
        return sv.steady_state(design, output, seed=seed, progress=False, **how)

    return Case(name, "steady_state", ask, lambda result: truth in result[output], trials=100)


SHARE_BELOW_4 = 1 - (5 * math.exp(-4) + math.exp(-4 / 5)) / 6

CASES = [
    steady("A peak that the model reads from a schedule", sampled(PEAK.at), "x", 10 / 6),
    steady(
        "A level's quantile under that peak",
        sampled(PEAK.at),
        "held",
        4,
        quantile=SHARE_BELOW_4,
        precision=0.1,
    )._replace(trials=60),
    steady("A month of days that remember each other", sampled(SHIFT.at, 0.995), "x", 0.5, length=6000),
    steady("A schedule that changes once, late", sampled(OPENING.at), "x", 1.5),
    steady("Lognormal service with σ 1.5", queue, "desk.wait", math.exp(2.25) / 2, length=60_000),
    steady("A month of daily arrivals", servers, "busy", 4, length=720)._replace(benign=True),
    steady(
        "Lognormal service with σ 0.5", queue(sigma=0.5), "desk.wait", math.exp(0.25) / 2, precision=0.1
    )._replace(benign=True),
    Case(
        "A skewed cost by the hour, 20 runs",
        "over_time",
        lambda seed: sv.over_time(repairs, "cost", 1, n=20, seed=seed, workers=1),
        lambda result: 1 in result["2"],
    ),
    Case(
        "Calls in progress by the hour",
        "over_time",
        lambda seed: sv.over_time(servers, "busy", 1, n=30, seed=seed, workers=1),
        lambda result: 10 - 9 * (math.exp(-4) - math.exp(-5)) in result["12"],
        benign=True,
        trials=100,
    ),
]
