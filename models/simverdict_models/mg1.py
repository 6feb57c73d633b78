"""The M/G/1 queue, whose exact answers make it the yardstick for every method."""

from simpy.events import ProcessGenerator

import simverdict as sv


@sv.model(length=2000, warmup=50)
def mg1(sim: sv.Sim, arrival_rate: float = 1.0, service_rate: float = 2.0, shape: float = 2.0) -> None:
    """One server, Poisson arrivals and gamma service; shape 1 is M/M/1."""
    if service_rate <= 0:
        raise sv.InputError(f"service_rate must be above 0, not {service_rate}.")
    env = sim.env
    gap = sim.stream("arrivals", sv.Exponential(rate=arrival_rate))
    service = sim.stream("service", sv.Gamma(shape=shape, mean=1 / service_rate))
    server = sim.resource("server")
    time_in_system = sim.tally("time_in_system")
    sim.load(rho=arrival_rate / service_rate, mean_service=1 / service_rate, variability=(1 + 1 / shape) / 2)

    def customer(work: float) -> ProcessGenerator:
        arrived = env.now
        yield server.use(work)
        time_in_system.record(env.now - arrived)

    def arrivals() -> ProcessGenerator:
        while True:
            yield env.timeout(gap())
            if not server.count:
                sim.regenerate()
            env.process(customer(service()))

    env.process(arrivals())
