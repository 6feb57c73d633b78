"""Days, orders and repairs whose means have a closed form: estimates, choices and responses."""

from math import exp, log, sqrt
from random import Random
from statistics import NormalDist

import simverdict as sv
from hard import Case

CASES = []
cdf = NormalDist().cdf


def case(name, procedure, arguments, is_right, *, benign=False, trials=200, **options):
    """`arguments` may be a function of a generator, for a study that collects data first."""

    def ask(seed):
        given = arguments(Random(f"data {seed}")) if callable(arguments) else arguments
        return getattr(sv, procedure)(*given, seed=seed, workers=1, **options)

    CASES.append(Case(name, procedure, ask, is_right, benign, trials=trials))


@sv.black_box
def depot(seed, stock=300.0, mean_demand=100.0):
    """Exponential demand; a unit costs 1 to stock and 20 to be short of."""
    short = max(0.0, mean_demand * Random(seed).expovariate(1) - stock)
    return {"short": short, "cost": stock + 20 * short, "stockout": float(short > 0)}


def shortage(stock, mean_demand=100):
    return mean_demand * exp(-stock / mean_demand)


@sv.black_box
def theatre(seed, booked=400.0, closes=480.0):
    """A list takes a lognormal time about its booked length. An overrun calls in a team for 500."""
    took = booked * Random(seed).lognormvariate(0, 0.1)
    return {"overrun": float(took > closes), "cost": took + 500 * (took > closes), "took": took}


def overrun(booked, closes=480):
    return cdf(log(booked / closes) / 0.1)


def list_cost(booked):
    return booked * exp(0.005) + 500 * overrun(booked)


@sv.black_box
def press(seed, failures=0.3, repair=2.0):
    """Poisson failures in a week, with lognormal repairs of mean `repair`."""
    rng, repairs = Random(seed), []
    clock = rng.expovariate(failures)
    while clock < 1:
        repairs.append(repair * rng.lognormvariate(-0.5, 1))
        clock += rng.expovariate(failures)
    return {"downtime": sum(repairs), "repair": sum(repairs) / len(repairs) if repairs else None}


@sv.black_box
def line(seed, speed=10.0, crew=4.0):
    common, own = Random(seed), Random(f"{seed} {speed} {crew}")
    return {"made": made(speed, crew) + common.gauss(0, 8) + own.gauss(0, 4)}


def made(speed, crew=4.0):
    return 200 + 24 * speed - speed**2 + 5 * crew + 0.5 * speed * (crew - 4)


@sv.black_box
def upkeep(seed, interval=40.0):
    """A Weibull tool is changed for 10 after `interval`, or for 300 if it breaks first."""
    broke = Random(seed).weibullvariate(150, 3) < interval
    return {"cost": (300 if broke else 10) / interval}


def upkeep_cost(interval):
    return (10 + 290 * (1 - exp(-((interval / 150) ** 3)))) / interval


@sv.model(length=1)
def order(sim, mean_step=2.0):
    """An order passes three exponential steps, and is late after 12."""
    step = sim.stream("step", sv.Exponential(mean=mean_step))
    took = step() + step() + step()
    sim.tally("took").record(took)
    sim.tally("late").record(float(took > 12))
    sim.tally("tardiness").record(max(0.0, took - 12))


def tardiness(mean_step):
    x = 12 / mean_step
    return mean_step * exp(-x) * (3 + 2 * x + x * x / 2)


@sv.model(length=1)
def two_scans(sim):
    scan = sim.stream("scan", sv.Exponential(mean=20))
    took = scan() + scan()
    sim.tally("overtime").record(max(0.0, took - 60))


def holds(name, truth):
    return lambda r: truth in r[name]


def differs_by(truth):
    return lambda r: truth in r.difference("a", "b")


def picks(costs, indifference):
    return lambda r: costs[r.best] <= min(costs.values()) + indifference


def winner_holds(output, parameter, truth):
    return lambda r: truth(r.best[parameter]) in r[output]


case(
    "Lost sales in one month of twenty",
    "replicate",
    (depot, 100),
    holds("short", shortage(300)),
    output="short",
    trials=400,
)
case(
    "A theatre that seldom overruns, 40 lists",
    "replicate",
    (theatre, 40),
    holds("overrun", overrun(400)),
    output="overrun",
    trials=400,
)
case(
    "Repair time, seen in one week of four",
    "replicate",
    (press, 40),
    holds("repair", 2),
    output="repair",
    trials=400,
)
case(
    "Downtime from six weeks",
    "replicate",
    (press(failures=3), 6),
    holds("downtime", 6),
    output="downtime",
    trials=400,
)
case(
    "A line's output over 30 shifts",
    "replicate",
    (line, 30),
    holds("made", made(10)),
    benign=True,
    trials=400,
)

case(
    "What 50 more units of safety stock save",
    "compare",
    ({"a": depot(stock=250), "b": depot(stock=300)}, "cost", 60),
    differs_by(20 * (shortage(250) - shortage(300)) - 50),
    trials=400,
)
case(
    "Overruns of two lists, on independent days",
    "compare",
    ({"a": theatre(booked=420), "b": theatre}, "overrun", 50),
    differs_by(overrun(420) - overrun(400)),
    crn=False,
    trials=400,
)
case(
    "Repair times of two presses, often missing",
    "compare",
    ({"a": press(failures=1, repair=3), "b": press(failures=0.5)}, "repair", 40),
    differs_by(1),
    trials=400,
)
case(
    "Two line speeds",
    "compare",
    ({"a": line(speed=11), "b": line}, "made", 30),
    differs_by(made(11) - made(10)),
    benign=True,
    trials=400,
)

STOCKS = {f"{s}": s for s in (200, 250, 300, 400)}
case(
    "The best stock under costly shortages",
    "select",
    ({k: depot(stock=s) for k, s in STOCKS.items()},),
    picks({k: s + 20 * shortage(s) for k, s in STOCKS.items()}, 12),
    minimize="cost",
    indifference=12,
    trials=150,
)
INTERVALS = {f"{t}": t for t in (25, 40, 60)}
case(
    "When to change a tool that seldom breaks",
    "select",
    ({k: upkeep(interval=t) for k, t in INTERVALS.items()},),
    picks({k: upkeep_cost(t) for k, t in INTERVALS.items()}, 0.06),
    minimize="cost",
    indifference=0.06,
    trials=150,
)
case(
    "A subset of those tool intervals, 50 runs each",
    "select",
    ({k: upkeep(interval=t) for k, t in INTERVALS.items()},),
    lambda r: "40" in r.subset,
    minimize="cost",
    method="subset",
    budget=150,
)
SPEEDS = {f"{s}": s for s in (9, 10, 12, 14)}
case(
    "The best of four line speeds",
    "select",
    ({k: line(speed=s) for k, s in SPEEDS.items()},),
    picks({k: -made(s) for k, s in SPEEDS.items()}, 3),
    maximize="made",
    indifference=3,
    benign=True,
)

case(
    "The cost of the stock that a search found",
    "optimize",
    (depot, {"stock": [150.0, 200.0, 250.0, 300.0, 350.0, 400.0]}),
    winner_holds("cost", "stock", lambda s: s + 20 * shortage(s)),
    minimize="cost",
    budget=400,
)
case(
    "The cost of the tool interval that a search found",
    "optimize",
    (upkeep, {"interval": [30.0, 45.0, 60.0, 75.0]}),
    winner_holds("cost", "interval", upkeep_cost),
    minimize="cost",
    budget=400,
)
case(
    "The output at the speed that a search found",
    "optimize",
    (line, {"speed": [8.0, 10.0, 12.0, 14.0]}),
    winner_holds("made", "speed", made),
    maximize="made",
    budget=200,
    benign=True,
)

DENSITY = NormalDist().pdf(log(400 / 480) / 0.1) / (0.1 * 400)
case(
    "The cost of booking one more theatre minute",
    "gradient",
    (theatre, "cost", ["booked"]),
    holds("booked", exp(0.005) + 500 * DENSITY),
    n=100,
    trials=200,
)
case(
    "The slope of the share of late orders",
    "gradient",
    (order, "late", ["mean_step"]),
    holds("mean_step", 54 * exp(-6)),
    n=100,
    trials=150,
)
case(
    "The slope of rare lost sales in demand",
    "gradient",
    (depot, "short", ["mean_demand"]),
    holds("mean_demand", 4 * exp(-3)),
    n=100,
    trials=200,
)
case(
    "The slope of a list's length",
    "gradient",
    (theatre, "took", ["booked"]),
    holds("booked", exp(0.005)),
    n=40,
    benign=True,
)

case(
    "Tardiness if every step were 15% slower",
    "what_if",
    (order, "tardiness", "mean_step", [2.3]),
    holds(2.3, tardiness(2.3)),
    n=300,
    trials=150,
)
case(
    "A list's cost with 8% more booked",
    "what_if",
    (theatre, "cost", "booked", [432.0]),
    holds(432.0, list_cost(432)),
    n=200,
    trials=150,
)

case(
    "The booking that overruns on one day of ten",
    "goal_seek",
    (theatre, "overrun", 0.1, "booked", (350, 480)),
    holds("booked", 480 * exp(0.1 * NormalDist().inv_cdf(0.1))),
    n=100,
    trials=150,
)
case(
    "The stock that loses five units a month",
    "goal_seek",
    (depot, "short", 5, "stock", (100, 600)),
    holds("stock", 100 * log(20)),
    n=100,
    trials=150,
)
case(
    "The booking that fills 450 minutes",
    "goal_seek",
    (theatre, "took", 450, "booked", (350, 520)),
    holds("booked", 450 / exp(0.005)),
    n=40,
    benign=True,
    trials=200,
)

case(
    "A parabola through the cost of stock",
    "metamodel",
    (depot, "cost", {"stock": sv.Real(50, 500)}),
    lambda r: 200 + 20 * shortage(200) in r.predict(stock=200),
    budget=300,
)
case(
    "Output by speed and crew",
    "metamodel",
    (line, "made", {"speed": sv.Real(8, 14), "crew": sv.Real(3, 6)}),
    lambda r: made(12, 5) in r.predict(speed=12, crew=5),
    budget=200,
    benign=True,
)

case(
    "Ten months of lost sales, mostly none",
    "validate",
    lambda rng: (depot(stock=150), "short", [max(0.0, rng.expovariate(0.01) - 150) for _ in range(10)]),
    lambda r: 0 in r.difference,
    n=100,
)
case(
    "Twelve shifts that made five units fewer",
    "validate",
    lambda rng: (line, "made", [rng.gauss(made(10) - 5, sqrt(80)) for _ in range(12)]),
    lambda r: 5 in r.difference,
    n=60,
    benign=True,
)

# Two exponential scans of mean 20 pass 60 by 20 × (2 + 3) × exp(−3) on average.
case(
    "Overtime from 25 timed scans",
    "input_uncertainty",
    lambda rng: (two_scans, "overtime", {"scan": [rng.expovariate(1 / 20) for _ in range(25)]}),
    holds("overtime", 100 * exp(-3)),
    n=200,
    resamples=50,
    trials=200,
)
