"""The job shop as a plain SimPy script, which has never heard of simverdict."""

import numpy as np
import simpy

HOURS = 2920
MACHINES = (3, 2, 4, 3, 1)
ROUTES = (
    ((2, 0.50), (0, 0.60), (1, 0.85), (4, 0.50)),
    ((3, 1.10), (0, 0.80), (2, 0.75)),
    ((1, 1.20), (4, 0.25), (0, 0.70), (3, 0.90), (2, 1.00)),
)

env, rng = simpy.Environment(), np.random.default_rng(1)
groups = [simpy.Resource(env, machines) for machines in MACHINES]
stays = []
waits = [[] for _ in groups]


def job(work):
    arrived = env.now
    for group, hours in work:
        asked = env.now
        with groups[group].request() as turn:
            yield turn
            waits[group].append(env.now - asked)
            yield env.timeout(hours)
    stays.append(env.now - arrived)


def arrivals():
    while True:
        yield env.timeout(rng.exponential(0.25))
        u = rng.random()
        route = ROUTES[(u > 0.3) + (u > 0.8)]
        env.process(job([(group, rng.gamma(2, hours / 2)) for group, hours in route]))


env.process(arrivals())
env.run(HOURS)
