"""Law and Kelton's job shop, as Hyden and Schruben give it."""

from collections.abc import Sequence

from simpy.events import ProcessGenerator

import simverdict as sv

MEAN_GAP = 0.25
SHARES = (0.3, 0.5, 0.2)
ROUTES = (  # for each type of job: (machine group, mean hours), in order
    ((3, 0.50), (1, 0.60), (2, 0.85), (5, 0.50)),
    ((4, 1.10), (1, 0.80), (3, 0.75)),
    ((2, 1.20), (5, 0.25), (1, 0.70), (4, 0.90), (3, 1.00)),
)


def offered(group: int) -> tuple[float, float]:
    """The operations an hour that come to a group, and the hours of work that they bring."""
    visits = [
        (s / MEAN_GAP, t) for s, route in zip(SHARES, ROUTES, strict=True) for g, t in route if g == group
    ]
    return sum(rate for rate, _ in visits), sum(rate * hours for rate, hours in visits)


@sv.model(time_unit="h", length=2920)
def job_shop(
    sim: sv.Sim, group1: int = 3, group2: int = 2, group3: int = 4, group4: int = 3, group5: int = 1
) -> None:
    """Three types of job pass through five groups of machines, with 2-Erlang operations."""
    env = sim.env
    gap = sim.stream("arrivals", sv.Exponential(mean=MEAN_GAP))
    job_type = sim.stream("type", sv.Choice(values=range(len(ROUTES)), weights=SHARES))
    time_in_system = sim.tally("time_in_system", unit="h")
    groups = {}
    for group, machines in enumerate((group1, group2, group3, group4, group5), start=1):
        if machines < 1:
            raise sv.InputError(f"group{group} needs at least one machine, not {machines}.")
        groups[group] = sim.resource(f"group{group}", capacity=machines)
        rate, work = offered(group)
        sim.load(rho=work / machines, mean_service=work / rate, servers=machines)
    stations = [[groups[group] for group, _ in route] for route in ROUTES]
    operations = [
        [sim.stream(f"type{kind}_group{group}", sv.Erlang(k=2, mean=hours)) for group, hours in route]
        for kind, route in enumerate(ROUTES, start=1)
    ]

    def job(kind: int, work: Sequence[float]) -> ProcessGenerator:
        arrived = env.now
        for station, hours in zip(stations[kind], work):  # noqa: B905  (strict= would slow every job)
            yield station.use(hours)
        time_in_system.record(env.now - arrived)

    def arrivals() -> ProcessGenerator:
        while True:
            yield env.timeout(gap())
            kind = job_type()  # all the work is drawn on arrival, so every design gets the same jobs
            env.process(job(kind, [draw() for draw in operations[kind]]))

    env.process(arrivals())
