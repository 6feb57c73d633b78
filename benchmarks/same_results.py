"""Seeded calls of every procedure and study, to show that a change leaves every result as it was.

    python benchmarks/same_results.py before.json [WORD ...]

The first run writes the file. Each later run, with another checkout or kernel, lists what differs from it.
With words, only the calls whose names hold one are made.
"""

import hashlib
import json
import re
import sys
from difflib import unified_diff
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np

import simverdict as sv
from simverdict_models import clinic, inspection, inventory, mg1, reliability

STAY, LIFE, RATE = "time_in_system", "lifetime", "failure_rate"
POLICIES = inventory.grid(reorder_at=[20, 40, 60], order_up_to=80)
LAYOUTS = inspection.grid(layout=["parallel", "series"])
QUEUES = mg1.grid(service_rate=[2, 2.1, 3])
STOCK = {"reorder_at": sv.Int(0, 80), "order_up_to": sv.Int(20, 150)}
RATES = {"service_rate": sv.Real(1.5, 3), "arrival_rate": sv.Real(0.5, 1)}
SWAPPED = {"arrivals": sv.Exponential(rate=2), "service": sv.Exponential(rate=1)}
SHORTER = {"life": sv.Exponential(rate=0.7)}
DATA = np.random.default_rng(1).gamma(2, 3, 60)
METHODS = (
    *("auto", "random", "random-visits", "tabu", "genetic", "annealing", "simplex", "pattern"),
    *("conjugate", "steepest", "spsa", "response-surface", "gradient-surface"),
)


def calls():
    """Each as (name, procedure, arguments, keywords)."""

    def call(procedure, case, /, *arguments, **keywords):
        return f"{procedure.__name__} {case}", procedure, arguments, keywords

    yield call(sv.simulate, "plain", clinic, 2)
    yield call(sv.simulate, "traced", mg1, trace=True, length=50)
    yield call(sv.replicate, "plain", clinic(early_nurses=1, late_nurses=1, mean_patience=900.0), 10)
    yield call(sv.replicate, "precision", reliability, output=LIFE, precision=0.1)
    yield call(sv.replicate, "capped", reliability, 30, output=LIFE, precision=0.01)
    yield call(sv.replicate, "reduced", mg1, 40, antithetic=True, controls=True, length=100)
    yield call(sv.replicate, "little", mg1, 10, little={"server": "arrivals"}, length=100, warmup="mser")
    yield call(sv.replicate, "sampling", reliability, 100, sampling=SHORTER)
    yield call(sv.over_time, "day", clinic, "nurse.wait", 60, n=10)
    yield call(sv.over_time, "repeated", mg1, STAY, 5, repeat=20, n=5, length=100)
    yield call(sv.find_warmup, "plain", mg1, STAY, n=5, length=500)
    for method in ("batch-means", "area", "regenerative"):
        yield call(sv.steady_state, method, mg1, STAY, method=method, precision=0.1)
    yield call(sv.steady_state, "short", mg1(service_rate=1.1), STAY, length=300)
    yield call(sv.steady_state, "capped", mg1, STAY, length=8000, precision=0.01)
    yield call(sv.steady_state, "quantile", mg1, STAY, quantile=0.9, length=5000)
    yield call(sv.steady_state, "reduced", mg1, "server.queue_length", controls=True, little={"server": 1})
    yield call(sv.steady_state, "rare", mg1(shape=1), "server.wait", above=6, sampling=SWAPPED, precision=0.2)
    yield call(sv.compare, "plain", POLICIES, "cost", 10, length=24)
    yield call(sv.compare, "close", QUEUES, STAY, 4, length=20)
    yield call(sv.compare, "baseline", QUEUES, STAY, 10, baseline="service_rate=2", crn=False, length=50)
    yield call(sv.compare, "careless", {k: d(synchronised=False) for k, d in LAYOUTS.items()}, STAY, 10)
    yield call(sv.compare, "reduced", QUEUES, STAY, 40, controls=True, length=50)
    yield call(sv.compare, "sampling", reliability.grid(failure_rate=[0.5, 0.6]), LIFE, sampling=SHORTER)
    for method in ("kn", "two-stage", "ocba", "subset"):
        yield call(
            sv.select, method, POLICIES, minimize="cost", indifference=3, method=method, budget=99, length=9
        )
    yield call(sv.select, "budget", QUEUES, maximize=STAY, indifference=0.001, budget=12, length=20)
    for method in ("paired", "equal", "time-dilation"):
        yield call(sv.race, method, QUEUES, minimize=STAY, events=20_000, method=method)
    for method in METHODS:
        yield call(
            sv.optimize, method, inventory, STOCK, minimize="cost", budget=120, method=method, length=6
        )
    for most in (1, 30):
        limits = {"stock": (None, most)}
        yield call(
            sv.optimize, most, inventory, STOCK, minimize="cost", subject_to=limits, budget=60, length=6
        )
    for method in ("auto", "score", "ipa", "difference", "frequency"):
        yield call(sv.gradient, method, mg1, STAY, list(RATES), method=method, n=30, length=100)
    yield call(sv.gradient, "second", reliability, LIFE, RATE, order=2)
    yield call(sv.gradient, "whole", inventory, "cost", "reorder_at", n=10, length=12)
    yield call(sv.what_if, "score", reliability, LIFE, RATE, [0.45, 0.5, 2], n=300)
    yield call(sv.what_if, "taylor", inventory, "cost", "reorder_at", [21, 40], n=10, length=12)
    yield call(sv.goal_seek, "real", reliability, LIFE, 2, RATE, (0.1, 1))
    yield call(sv.goal_seek, "far", reliability, LIFE, 50, RATE, (0.1, 1), n=50)
    yield call(sv.goal_seek, "whole", clinic, "nurse.wait", 5, "early_nurses", (1, 8), n=10)
    both = [STAY, "server.utilization"], [0.8, 0.4], list(RATES), [(1, 4), (0.2, 2)]
    yield call(sv.goal_seek, "two", mg1, *both, n=10, length=100)
    yield call(sv.metamodel, "surface", mg1, STAY, RATES, budget=60, length=50)
    yield call(sv.metamodel, "line", reliability, LIFE, {RATE: sv.Real(0.1, 1)}, degree=1, budget=200)
    yield call(sv.metamodel, "listed", mg1, STAY, RATES | {"shape": [1, 2]}, budget=90, length=20)
    yield call(sv.fit, "gamma", DATA)
    yield call(sv.fit, "rejected", np.sort(np.concatenate([DATA, DATA + 90]).round(-1)))
    yield call(sv.validate, "plain", reliability, LIFE, DATA, n=50)
    yield call(sv.validate, "zone", reliability, LIFE, DATA / 4, indifference=1)
    yield call(sv.input_uncertainty, "plain", reliability, LIFE, {"life": DATA}, n=100, resamples=20)
    sizes = {
        "inspection": {"precision": 0.5},
        "mg1": {"length": 5000},
        "job-shop": {"events": 30_000},
        "inventory": {"indifference": 4},
        "reliability": {"n": 300},
        "optimizers": {"budget": 16, "length": 20},
        "clinic": {"n": 20},
        "time-budget": {"processors": 100},
        "variance-reduction": {"n": 20},
        "goal-seek": {"n": 10, "length": 200},
        "production-line": {"n": 10, "length": 4000},
    }
    for point in entry_points(group="simverdict.studies"):
        yield call(point.load(), point.name, **sizes[point.name])


def described(name, result):
    """Its dict, less the versions and whatever was timed; and a digest of the data in its charts."""
    found = result.to_dict()
    for page in (found, *found.get("parts", ())):
        del page["versions"]
    if name == "study variance-reduction":
        return [{k: v for k, v in row.items() if k not in ("CPU s", "gain")} for row in found["table"]]
    with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
        charts = repr([chart for chart in result._page.charts if not callable(chart)])
    return found | {"charts": hashlib.sha256(charts.encode()).hexdigest()}


def text(found):
    """Without what depends on the process or on the place of the installation."""
    return re.sub(r" at 0x[0-9a-f]+|[^'\"]*(?=simverdict_studies/)", "", json.dumps(found, indent=1))


def main(path, *words):
    found = {
        name: text(described(name, procedure(*arguments, **keywords)))
        for name, procedure, arguments, keywords in calls()
        if not words or any(word in name for word in words)
    }
    if not Path(path).exists():
        Path(path).write_text(json.dumps(found), "utf-8")
        return print(f"Wrote {len(found)} results.")
    before = json.loads(Path(path).read_text("utf-8"))
    changed = [name for name in found if found[name] != before[name]]
    for name in changed:
        lines = unified_diff(
            before[name].splitlines(), found[name].splitlines(), name, name, lineterm="", n=0
        )
        print("\n".join(list(lines)[:20]))
    print(f"{len(found) - len(changed)} of {len(found)} results are the same.")
    sys.exit(bool(changed))


if __name__ == "__main__":
    main(*sys.argv[1:])
