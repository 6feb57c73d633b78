"""A user's program, written against release 0.1.0. It is never edited, and must keep running."""

import random

import simpy

import simverdict as sv
from simverdict_models import mg1

ROTA = sv.Schedule([(0, 2), (240, 1)], repeat=480)


@sv.model(time_unit="min", length=480, warmup=30)
def clinic(sim: sv.Sim, nurses: int = 2, mean_gap: float = 8.0) -> None:
    env = sim.env
    gap = sim.stream("arrivals", sv.Exponential(mean=mean_gap))
    consult = sim.stream("consult", sv.Lognormal(mean=10, sd=4))
    urgent = sim.stream("urgent", sv.Bernoulli(p=0.2))
    desk, nurse = sim.resource("desk", ROTA), sim.resource("nurse", capacity=nurses)
    scanner = simpy.Resource(env)
    stay, inside, left = (
        sim.tally("stay", quantiles=[0.9], above=[30]),
        sim.level("inside"),
        sim.counter("left"),
    )
    sim.output("cost", lambda o: 20 * nurses + o["stay"])

    def patient(work, priority):
        arrived = env.now
        inside.add(1)
        if (yield desk.use(2, patience=5)):
            with nurse.request(priority=priority) as turn:
                yield turn
                yield env.timeout(work)
            turn = scanner.request()
            yield turn
            yield env.timeout(1)
            scanner.release(turn)
            stay.record(env.now - arrived)
        else:
            left.add()
        inside.add(-1)

    def arrivals():
        while True:
            yield env.timeout(gap())
            env.process(patient(consult(), 1 - urgent()))

    env.process(arrivals())


@sv.black_box
def bowl(seed, x: float = 0.0):
    return {"loss": (x - 1) ** 2 + random.Random(seed).gauss(0, 0.1)}


def corners(search: sv.Search) -> None:
    search.evaluate([[0.0], [0.5], [1.0]])


runs = sv.replicate(clinic(nurses=3), 10, output="stay", seed=1, confidence=0.9, workers=1)
stay = runs["stay"]
assert stay.low < stay.mean < stay.high and stay.n == 10 and stay.mean in stay
assert {"stay.p90", "stay.above_30", "desk.overtime", "nurse.wait_priority_0"} <= set(runs.samples)
assert sv.simulate(clinic(nurses=3), 4, seed=1).outputs["stay"] == runs.samples["stay"][4]
assert list(sv.simulate(clinic, trace=True).trace)[:5] == ["time", "process", "event", "name", "value"]
print(runs.conclusion, runs.warnings, runs.table.shape)

designs = clinic.grid(nurses=[1, 3])
compared = sv.compare(designs, "nurse.wait", 10, baseline="nurses=1")
assert compared.difference("nurses=3", "nurses=1").high < 0 < compared.variance_reduction
compared.report("comparison.html")
assert compared.to_dict()["estimates"]["nurses=3"]["n"] == 10
assert sv.select(designs, minimize="nurse.wait", indifference=20).best == "nurses=3"
assert sv.race(designs, minimize="stay", events=3000).extend(events=1000).best == "nurses=3"

steady = sv.steady_state(mg1, "time_in_system", length=5000)["time_in_system"]
assert abs(steady.mean - 0.875) < 2 * steady.half_width
slope = sv.gradient(bowl, "loss", ["x"], method="difference", n=10)["x"]
assert abs(slope.mean + 2) < 1e-6
best = sv.optimize(bowl, {"x": sv.Real(0, 2)}, minimize="loss", budget=60, method=corners).best
assert best == {"x": 1.0}

try:
    clinic(nurse=2)
except sv.InputError as error:
    print(error)
print(sv.stats.mean_interval([1, 2, 3, 4]))
print("The program ran to its end.")
