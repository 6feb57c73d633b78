"""Coverage of each way of reducing variance, through real SimPy runs of M/M/1 at ρ 0.5."""

import math

import numpy as np

import simverdict as sv
from reporting import in_parallel, share, table, trials
from simverdict_models import mg1, reliability

MM1, STAY, LINE, WAIT = mg1(shape=1), "time_in_system", "server.queue_length", "server.wait"
SWAPPED = {"arrivals": sv.Exponential(rate=2), "service": sv.Exponential(rate=1)}
LONGER = {"life": sv.Exponential(rate=0.4)}
RATES = reliability.grid(failure_rate=[0.5, 0.6])


@sv.model(length=40)
def _poisson(sim: sv.Sim) -> None:
    """A random number of draws, with a known mean: the square of a Poisson count."""
    gap, count = sim.stream("gap", sv.Exponential(mean=1)), sim.counter("count")
    sim.output("square", lambda o: o["count"] ** 2)

    def arrivals() -> object:
        while True:
            yield sim.env.timeout(gap())
            count.add()

    sim.env.process(arrivals())


# For each: the true value, and the estimate from some options.
CELLS = {
    "antithetic, `reliability`, n 100": (
        1.5,
        lambda o: sv.replicate(reliability, 100, antithetic=True, **o)["lifetime"],
    ),
    "controls, `reliability`, n 100": (
        1.5,
        lambda o: sv.replicate(reliability, 100, controls=True, **o)["lifetime"],
    ),
    "controls, squared Poisson count, n 60": (
        1640,
        lambda o: sv.replicate(_poisson, 60, controls=True, **o)["square"],
    ),
    "controls, `compare`, n 100": (
        0.25,
        lambda o: sv.compare(RATES, "lifetime", 100, controls=True, **o).difference(*RATES),
    ),
    "sampling, `reliability`, n 100": (
        1.5,
        lambda o: sv.replicate(reliability, 100, sampling=LONGER, **o)["lifetime"],
    ),
    "controls, `steady_state`, length 8,000": (
        1,
        lambda o: sv.steady_state(MM1, STAY, length=8000, controls=True, **o)[STAY],
    ),
    "Little's law, `steady_state`, length 8,000": (
        0.5,
        lambda o: sv.steady_state(MM1, LINE, length=8000, little={"server": 1}, **o)[LINE],
    ),
    "conjugate process, P(wait > 4), ±25%": (
        0.5 * math.exp(-4),
        lambda o: sv.steady_state(MM1, WAIT, above=4, sampling=SWAPPED, precision=0.25, **o)[WAIT],
    ),
    "discrete-time conversion, 20,000 jumps": (
        1,
        lambda o: sv.stats.discrete_time_conversion(
            lambda k: {k + 1: 1, k - 1: 2 * (k > 0)}, float, 20_000, seed=o["seed"]
        ),
    ),
}


def _cell(name: str) -> list[object]:
    truth, estimate = CELLS[name]
    seeds = trials(300 if "conjugate" in name else 1000)
    found = [estimate({"seed": seed, "workers": 1, "progress": False}) for seed in seeds]
    return [name, share([truth in e for e in found]), f"{np.mean([e.half_width for e in found]) / truth:.1%}"]


def reduction() -> None:
    table(
        ["Technique and case", "Coverage %", "Mean half-width"],
        in_parallel(_cell, [(name,) for name in CELLS]),
    )
