"""The job shop written by hand in plain SimPy, with `request`, and in two peers. Each gives the mean stay."""

import numpy as np
import simpy
from simpy.events import ProcessGenerator

import simverdict as sv
from simverdict_models import job_shop
from simverdict_models.job_shop import MEAN_GAP, ROUTES, SHARES

MACHINES = (3, 2, 4, 3, 1)


def plain_simpy(length: float, seed: int) -> float:
    """simpy.Resource, scalar numpy draws and lists: what a user writes without simverdict."""
    env, rng = simpy.Environment(), np.random.default_rng(seed)
    groups = [simpy.Resource(env, machines) for machines in MACHINES]
    stays: list[float] = []
    waits: list[list[float]] = [[] for _ in groups]

    def job(work: list[tuple[int, float]]) -> ProcessGenerator:
        arrived = env.now
        for group, hours in work:
            asked = env.now
            with groups[group].request() as turn:
                yield turn
                waits[group].append(env.now - asked)
                yield env.timeout(hours)
        stays.append(env.now - arrived)

    def arrivals() -> ProcessGenerator:
        while True:
            yield env.timeout(rng.exponential(MEAN_GAP))
            u = rng.random()  # rng.choice would be much slower, and flatter us
            route = ROUTES[(u > SHARES[0]) + (u > SHARES[0] + SHARES[1])]
            env.process(job([(group - 1, rng.gamma(2, hours / 2)) for group, hours in route]))

    env.process(arrivals())
    env.run(length)
    return float(np.mean(stays))


@sv.model(time_unit="h")
def requesting(sim: sv.Sim) -> None:
    env, stay = sim.env, sim.tally("time_in_system")
    gap = sim.stream("arrivals", sv.Exponential(mean=MEAN_GAP))
    groups = [sim.resource(f"group{g}", machines) for g, machines in enumerate(MACHINES, 1)]
    routes = [
        [
            (groups[g - 1], sim.stream(f"type{kind}_group{g}", sv.Erlang(k=2, mean=hours)))
            for g, hours in route
        ]
        for kind, route in enumerate(ROUTES, 1)
    ]
    route = sim.stream("type", sv.Choice(values=routes, weights=SHARES))

    def job(work: list) -> ProcessGenerator:
        arrived = env.now
        for group, hours in work:
            with group.request() as turn:
                yield turn
                yield env.timeout(hours)
        stay.record(env.now - arrived)

    def arrivals() -> ProcessGenerator:
        while True:
            yield env.timeout(gap())
            env.process(job([(group, draw()) for group, draw in route()]))

    env.process(arrivals())


def with_request(length: float, seed: int) -> float:
    return sv.simulate(requesting, length=length, seed=seed).outputs["time_in_system"]


def with_use(length: float, seed: int) -> float:
    return sv.simulate(job_shop, length=length, seed=seed).outputs["time_in_system"]


def in_ciw(length: float, seed: int) -> float:
    import ciw

    arrivals, services, routing = {}, {}, {}
    for kind, (share, route) in enumerate(zip(SHARES, ROUTES, strict=True)):
        name, hours, rest = f"type{kind}", dict(route), [group for group, _ in route[1:]]
        arrivals[name] = [
            ciw.dists.Exponential(share / MEAN_GAP) if g == route[0][0] else None for g in range(1, 6)
        ]
        services[name] = [ciw.dists.Gamma(2, hours.get(g, 1) / 2) for g in range(1, 6)]
        routing[name] = ciw.routing.ProcessBased(lambda individual, simulation, rest=rest: list(rest))
    ciw.seed(seed)
    network = ciw.create_network(
        arrival_distributions=arrivals,
        service_distributions=services,
        routing=routing,
        number_of_servers=list(MACHINES),
    )
    run = ciw.Simulation(network)
    run.simulate_until_max_time(length)
    records = (job.data_records for job in run.nodes[-1].all_individuals)
    return float(np.mean([r[-1].exit_date - r[0].arrival_date for r in records]))


def in_salabim(length: float, seed: int) -> float:
    import salabim

    salabim.yieldless(False)
    env, rng = salabim.Environment(trace=False), np.random.default_rng(seed)
    groups, stays = [salabim.Resource(capacity=machines) for machines in MACHINES], []

    class Job(salabim.Component):
        def process(self) -> ProcessGenerator:
            arrived, u = env.now(), rng.random()
            for group, hours in ROUTES[(u > SHARES[0]) + (u > SHARES[0] + SHARES[1])]:
                yield self.request(groups[group - 1])
                yield self.hold(rng.gamma(2, hours / 2))
                self.release()
            stays.append(env.now() - arrived)

    salabim.ComponentGenerator(Job, iat=lambda: rng.exponential(MEAN_GAP))
    env.run(till=length)
    return float(np.mean(stays))
