"""Wards, machines and queues that run on, with truths from queueing and renewal theory."""

from math import exp

import simverdict as sv
from hard import Case

CASES = []


def case(name, procedure, arguments, is_right, *, benign=False, trials=100, **options):
    def ask(seed):
        return getattr(sv, procedure)(*arguments, seed=seed, workers=1, **options)

    CASES.append(Case(name, procedure, ask, is_right, benign, trials=trials))


@sv.model(length=100)
def ward(sim, rate=1.0, stay=20.0, weekdays=False):
    """Beds never run out, so the census from empty has mean rate × stay × (1 − exp(−t / stay))."""
    rates = sv.Schedule([(0, 1.4 * rate), (5, 0)], repeat=7)
    gap = sim.arrivals("gap", rates) if weekdays else sim.stream("gap", sv.Exponential(rate=rate))
    nights = sim.stream("stay", sv.Exponential(mean=stay))
    census = sim.level("census")

    def admissions():
        while True:
            yield sim.env.timeout(gap())
            census.add(1)
            sim.env.timeout(nights()).callbacks.append(lambda _: census.add(-1))

    sim.env.process(admissions())


@sv.model(length=300)
def desk(sim, work=0.9, triage=False):
    """M/M/1. Triage is blind to the work, so it leaves the mean wait as it is."""
    gap = sim.stream("gap", sv.Exponential(mean=1))
    service = sim.stream("work", sv.Exponential(mean=work))
    routine = sim.stream("routine", sv.Bernoulli(p=0.2))
    doctor = sim.resource("doctor")

    def arrivals():
        while True:
            yield sim.env.timeout(gap())
            doctor.use(service(), priority=int(routine()) * triage)

    sim.env.process(arrivals())


@sv.model(length=2000)
def machine(sim, major=0.01):
    """Up for 10; then a jam of 0.5 or, with chance `major`, a repair of 50."""
    runs = sim.stream("runs", sv.Exponential(mean=10))
    size = sim.stream("size", sv.Exponential(mean=1))
    is_major = sim.stream("major", sv.Bernoulli(p=major))
    down = sim.level("down")

    def life():
        while True:
            yield sim.env.timeout(runs())
            down.set(1)
            yield sim.env.timeout(size() * (50 if is_major() else 0.5))
            down.set(0)

    sim.env.process(life())


@sv.model(length=150)
def cell(sim):
    """One job in ten takes the fixture before the crane, so the cell deadlocks in the end."""
    gap = sim.stream("gap", sv.Exponential(mean=2))
    rework = sim.stream("rework", sv.Bernoulli(p=0.1))
    crane, fixture, done = sim.resource("crane"), sim.resource("fixture"), sim.counter("done")
    flow = sim.tally("flow")

    def job(first, second):
        came = sim.env.now
        with first.request() as held:
            yield held
            yield sim.env.timeout(0.1)
            with second.request() as also:
                yield also
                yield sim.env.timeout(0.3)
        done.add()
        flow.record(sim.env.now - came)

    def arrivals():
        while True:
            yield sim.env.timeout(gap())
            sim.env.process(job(fixture, crane) if rework() else job(crane, fixture))

    sim.env.process(arrivals())


def holds(name, truth):
    return lambda r: truth in r[name]


def has_no_answer(result):
    """With no finite long-run figure, only a caveat will do."""
    return False


def step_holds(index, truth):
    return lambda r: r.table["low"].iloc[index] <= truth <= r.table["high"].iloc[index]


def census(start, end, rate, stay):
    return rate * stay * (1 - stay * (exp(-start / stay) - exp(-end / stay)) / (end - start))


def cut_is_enough(length, stay):
    """What is kept after the cut must be within 2% of the long-run census."""
    return lambda r: r.warmup < length and census(r.warmup, length, 1, stay) >= 0.98 * stay


case(
    "A long-stay ward after MSER's warm-up",
    "replicate",
    (ward, 10),
    holds("census", 20),
    output="census",
    warmup="mser",
)
case(
    "A doctor with 5% too much work, after a warm-up",
    "replicate",
    (desk(work=1.05), 10),
    has_no_answer,
    output="doctor.wait",
    warmup=100,
)
case(
    "Flow time in a cell that can deadlock",
    "replicate",
    (cell, 20),
    has_no_answer,
    output="flow",
    warmup=20,
    trials=40,
)
case(
    "Triage that leaves the mean wait as it is",
    "compare",
    ({"a": desk(triage=True), "b": desk}, "doctor.wait", 15),
    lambda r: 0 in r.difference("a", "b"),
    warmup=100,
)

case(
    "The wait at a load of 0.92, from 5,000 patients",
    "steady_state",
    (desk(work=0.92), "doctor.wait"),
    holds("doctor.wait", 0.92**2 / 0.08),
    length=5000,
    trials=100,
)
case(
    "Three years of a nursing home that starts empty",
    "steady_state",
    (ward(stay=200), "census"),
    holds("census", 200),
    length=1100,
    trials=200,
)
case(
    "Two years of weekday admissions",
    "steady_state",
    (ward(rate=2, stay=10, weekdays=True), "census"),
    holds("census", 20),
    length=728,
    trials=200,
)
case(
    "Jams, and a long repair in one stop of 100",
    "steady_state",
    (machine, "down"),
    holds("down", 0.995 / 10.995),
    length=10_000,
    trials=200,
)
case(
    "A doctor with 2% too much work",
    "steady_state",
    (desk(work=1.02), "doctor.wait"),
    has_no_answer,
    length=4000,
    trials=100,
)
case(
    "The throughput of that cell in the long run",
    "steady_state",
    (cell, "done"),
    holds("done", 0),
    length=2000,
    trials=100,
)
case(
    "A machine that only jams",
    "steady_state",
    (machine(major=0), "down"),
    holds("down", 0.5 / 10.5),
    benign=True,
    trials=100,
)

WARDS = {"long stays": ward(rate=0.5, stay=200), "short stays": ward(rate=4.5, stay=20)}
case(
    "The smaller of two wards, where the larger fills slowly",
    "race",
    (WARDS,),
    lambda r: r.best == "short stays",
    minimize="census",
    events=6000,
)
DESKS = {"fast": desk(work=0.4), "usual": desk(work=0.5), "slow": desk(work=0.6)}
case(
    "Three doctors at light loads",
    "race",
    (DESKS,),
    lambda r: r.best == "fast" and 0.16 / 0.6 in r["fast"],
    minimize="doctor.wait",
    events=30_000,
    benign=True,
    trials=40,
)

# A jamming machine is down with chance (1 − exp(−2.1 t)) / 21, which has settled by the fourth step.
case(
    "Jams by the hour, from 15 shifts",
    "over_time",
    (machine(major=0), "down", 2),
    step_holds(3, 1 / 21),
    n=15,
    length=8,
    trials=200,
)
case(
    "A small ward's census, from five runs",
    "over_time",
    (ward(rate=0.3, stay=5), "census", 2),
    step_holds(2, census(4, 6, 0.3, 5)),
    n=5,
    length=14,
    trials=200,
)
case(
    "A ward that fills, from 30 runs",
    "over_time",
    (ward(rate=3, stay=5), "census", 2),
    step_holds(2, census(4, 6, 3, 5)),
    n=30,
    length=10,
    benign=True,
    trials=100,
)

case(
    "The warm-up of a ward, from runs of four stays",
    "find_warmup",
    (ward(stay=40), "census", 10),
    cut_is_enough(160, 40),
    length=160,
)
case(
    "The warm-up of a short-stay ward",
    "find_warmup",
    (ward(rate=2, stay=3), "census", 10),
    cut_is_enough(100, 3),
    benign=True,
)
