"""The vehicle inspection station of Cavdur's "Comparison and Evaluation of Alternative System Designs"."""

from collections.abc import Callable
from typing import Any, Literal

from simpy.events import ProcessGenerator

import simverdict as sv


@sv.model(time_unit="min", length=960)
def inspection(
    sim: sv.Sim,
    layout: Literal["parallel", "series"] = "parallel",
    arrivals_per_hour: float = 9.5,
    brake: float = 6.5,
    headlight: float = 6.0,
    steering: float = 5.5,
    sd: float = 0.5,
    series_factor: float = 0.9,
    synchronised: bool = True,
) -> None:
    """Three checks of a vehicle, in one of three parallel stalls or in three stalls in series.

    In series the inspectors specialise, which scales the mean times by `series_factor`, but there is
    no room between stalls. `synchronised=False` shows a common mistake: all draws come from one
    stream as they are needed, so the two layouts no longer see the same vehicles.
    """
    env = sim.env
    factor = series_factor if layout == "series" else 1.0
    means = {"brake": brake, "headlight": headlight, "steering": steering}
    distributions = {name: sv.Normal(mean=factor * mean, sd=sd, low=0) for name, mean in means.items()}
    gaps = sv.Exponential(rate=arrivals_per_hour / 60)
    time_in_system = sim.tally("time_in_system", unit="min")

    if synchronised:
        gap = sim.stream("arrivals", gaps)
        checks = [sim.stream(name, distribution) for name, distribution in distributions.items()]
    else:
        uniform = sim.stream("everything", sv.Uniform(low=0, high=1))

        def shared(distribution: Any) -> Callable[[], Any]:
            return lambda: float(distribution.ppf(uniform()))

        gap, checks = shared(gaps), [shared(distribution) for distribution in distributions.values()]

    if layout == "parallel":
        stalls = [sim.resource("stalls", capacity=3)]
    else:
        stalls = [sim.resource(name) for name in means]

    def in_parallel() -> ProcessGenerator:
        arrived = env.now
        with stalls[0].request() as turn:
            yield turn
            yield env.timeout(sum(check() for check in checks))
        time_in_system.record(env.now - arrived)

    def in_series() -> ProcessGenerator:
        arrived, held = env.now, None
        for stall, check in zip(stalls, checks, strict=True):
            turn = stall.request()
            yield turn  # the vehicle blocks its stall until the next one is free
            if held:
                held.resource.release(held)
            held = turn
            yield env.timeout(check())
        turn.resource.release(turn)
        time_in_system.record(env.now - arrived)

    def arrivals() -> ProcessGenerator:
        # Vehicles start each check in order of arrival, so the k-th gets the k-th draw in both layouts.
        while True:
            yield env.timeout(gap())
            env.process(in_parallel() if layout == "parallel" else in_series())

    env.process(arrivals())
