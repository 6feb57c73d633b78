"""What a report gives for running it again really runs, and gives the same result."""

import inspect
import json
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import simverdict as sv
from simverdict.experiments.rerun.origins import can_be_loaded
from simverdict.experiments.rerun.spelling import Speller
from simverdict_models import mg1

SHOP = '''
import simverdict as sv

@sv.model(time_unit="min", length=12)
def shop(sim, mean: float = 1.0, tills: int = 1, extra=None, label: str = ""):
    """Whatever `extra` and `label` are, they bear on the numbers."""
    shift = sum(map(ord, f"{extra!r}{label}")) % 97 / 1000
    gap, work = sim.stream("gap", sv.Exponential(mean=2)), sim.stream("work", sv.Exponential(mean=mean))
    till, took = sim.resource("till", tills), sim.tally("took")

    def arrivals():
        while True:
            took.record(minutes := work() + shift)
            till.use(minutes)
            yield sim.env.timeout(gap())

    sim.env.process(arrivals())

@sv.black_box
def box(seed, size=1.0):
    return {"took": size * (seed % 101)}

def is_small(parameters):
    return parameters["mean"] < 1.4
'''
SCRIPT = """
import random
import simpy

class Plan:
    MEAN = 1.0

def main(people=4):
    env = simpy.Environment()
    env.run(env.timeout(sum(random.expovariate(1 / Plan.MEAN) for _ in range(people))))
    return {"took": env.now}
"""
VALUES = np.random.default_rng(0).exponential(1, 12)
LOG = "case,activity,start\n" + "".join(f"{k // 2},{'ab'[k % 2]},2024-01-01 {8 + k}:00\n" for k in range(8))
FRAME = pd.DataFrame({"took": VALUES})
ODD = [
    sv.Mixture(parts=[sv.Empirical(data=VALUES), scipy.stats.gamma(2, scale=0.5)], weights=(1, 3)),
    sv.Schedule([(0, 1), (5, 2.5)], repeat=10),
    sv.Downtime(after=sv.Weibull(shape=2, scale=3), lasts=1, clock="busy"),
    ((1,), {"a": float("inf")}, {3}, range(2), Path("a b"), np.float32(0.1), np.arange(4, dtype="int8")),
]
NAMELESS = {"where": lambda parameters: parameters["mean"] < 1.4}
OVER = {"mean": sv.Real(0.5, 1.5), "extra": sv.Vector(sv.Int(0, 2), 2)}


def two(m):
    return m.shop.grid(mean=[1, 1.5], tills=2)


def script():
    return sv.script("walk in.py", call="main", time_unit="h")(people=3, **{"Plan.MEAN": 2})


CALLS = {
    "simulate": lambda m: sv.simulate(m.shop(label='it\'s "so"\n'), 3, seed=4, warmup=2),
    "simulate a packaged model": lambda m: sv.simulate(mg1(shape=1), length=20),
    "simulate with no length": lambda m: sv.simulate(script(), length=None),
    "replay": lambda m: sv.replay({"only": m.shop}, 2),
    "replicate": lambda m: sv.replicate(m.shop(extra=ODD), 4, confidence=0.8, workers=1),
    "replicate a script": lambda m: sv.replicate(script(), 3),
    "replicate for a time": lambda m: sv.replicate(m.shop, seconds=0.05, workers=1),
    "replicate pairs": lambda m: sv.replicate(m.shop, 6, antithetic=True, little={"till": "gap"}),
    "replicate tilted": lambda m: sv.replicate(m.shop, 6, sampling={"work": sv.Exponential(mean=1.1)}),
    "replicate to a precision": lambda m: sv.replicate(m.box, output="took", precision=30, absolute=True),
    "replicate with a frame": lambda m: sv.replicate(m.shop(extra=FRAME), 2),
    "over_time": lambda m: sv.over_time(m.shop, "till.queue_length", 4, n=4),
    "steady_state": lambda m: sv.steady_state(m.shop, "took", length=600, quantile=0.5),
    "find_warmup": lambda m: sv.find_warmup(m.shop, "took", 2, length=50),
    "compare": lambda m: sv.compare(two(m), "took", 4, crn=False),
    "compare a list": lambda m: sv.compare([m.shop(extra=(1, 2)), m.box], "took", 4),
    "compare an iterator": lambda m: sv.compare((m.shop(tills=k) for k in (1, 2)), ["took"], 4),
    "compare from a file": lambda m: sv.compare(sv.read_designs(m.shop, "designs.csv"), "took", 4),
    "select": lambda m: sv.select(two(m), minimize="took", method="subset", budget=20),
    "select under limits": lambda m: sv.select(
        two(m), maximize="mean", subject_to={"took": (None, 9)}, tolerance={"took": 2}, budget=60
    ),
    "race": lambda m: sv.race(two(m), minimize="took", events=300).extend(events=450),
    "race for a time": lambda m: sv.race(two(m), minimize="took", seconds=1e-6),
    "trade_off": lambda m: sv.trade_off(two(m), minimize="took", maximize="mean", budget=40),
    "optimize": lambda m: sv.optimize(
        m.shop, OVER, minimize="took", budget=20, method="random", where=m.is_small
    ),
    "optimize with a lambda": lambda m: sv.optimize(
        m.shop, OVER, minimize="took", budget=20, method="random", subject_to={"took": (0, 9)}, **NAMELESS
    ),
    "gradient": lambda m: sv.gradient(m.shop, "took", ["mean"], n=6, method="difference"),
    "what_if": lambda m: sv.what_if(m.shop, "took", "mean", np.array([0.9, 1.1]), n=20),
    "goal_seek": lambda m: sv.goal_seek(m.box, "took", 70, "size", (0.5, 3), n=6),
    "metamodel": lambda m: sv.metamodel(m.box, "took", {"size": sv.Real(1, 2, log=True)}, budget=40),
    "validate": lambda m: sv.validate(m.shop, "took", list(VALUES), n=4),
    "validate on a file": lambda m: sv.validate(m.shop, "took", Path("took.csv"), "took", n=4),
    "input_uncertainty": lambda m: sv.input_uncertainty(
        m.shop, "took", {"work": VALUES, "gap": sv.fit([0, 1, 2, 3] * 3)}, n=20, resamples=10
    ),
    "fit": lambda m: sv.fit(pd.DataFrame({"k": [0, 1, 2, 3] * 3}), "k", seed=2),
    "read_log": lambda m: sv.read_log("log.csv", unit="h"),
}
SUPPLIED = {
    "replicate with a frame": {"extra": FRAME},
    "optimize with a lambda": NAMELESS,
    "fit": {"values_or_path": pd.DataFrame({"k": [0, 1, 2, 3] * 3})},
}


@pytest.fixture
def models(tmp_path, monkeypatch):
    """A module of models, in a folder below the one that is worked in."""
    monkeypatch.chdir(tmp_path)
    Path("lib").mkdir()
    files = {
        "lib/shops.py": SHOP,
        "walk in.py": SCRIPT,
        "log.csv": LOG,
        "took.csv": FRAME.to_csv(index=False),
    }
    for name, text in (files | {"designs.csv": "name,mean\nas it is,1\nslow,2\n"}).items():
        Path(name).write_text(text)
    monkeypatch.setattr(sys, "path", [str(tmp_path / "lib"), *sys.path])
    yield __import__("shops")
    sys.modules.pop("shops", None)


def numbers(record):
    return {key: value for key, value in record.items() if key not in ("command", "rerun", "settings")}


def test_every_procedure_is_among_the_calls():
    functions = [getattr(sv, name) for name in sv.__all__ if inspect.isfunction(getattr(sv, name))]
    readers = {"read_designs", "read_sample", "read_schedule", "read_store"}  # which give no result
    assert {f.__name__ for f in functions if ".procedures." in f.__module__} - readers <= set(CALLS)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("call", CALLS)
def test_the_lines_give_the_same_result(call, models, tmp_path):
    first = CALLS[call](models).to_dict()
    lines, names = first["rerun"], dict(SUPPLIED.get(call, {}))
    assert re.findall(r"^# First define (\w+):", lines, re.M) == list(names)
    assert str(tmp_path) not in lines and "workers" not in lines
    del sys.modules["shops"], sys.path[0]
    exec(lines, names)
    assert numbers(names["result"].to_dict()) == numbers(first)


@pytest.mark.parametrize(
    "line",
    [
        "run lib/shops.py:shop --seconds=0.05 --workers 1 --json",
        "race lib/shops.py:shop --vary mean=1,2 --minimize took --seconds 0.000001 --events 5000 --json",
        "run 'walk in.py:main' --set people=2 -n 3 --json",
    ],
)
def test_so_does_a_command(line, models, cli):
    first = json.loads(cli(shlex.split(line))[1])
    program, *words = shlex.split(first["rerun"])
    assert program == "simverdict" and "--seconds" not in first["rerun"]
    assert numbers(json.loads(cli(words)[1])) == numbers(first)


def test_a_model_in_the_running_script_is_imported_only_if_that_is_safe(python, tmp_path):
    work = 'if __name__ == "__main__":\n    print(sv.simulate(shop(mean=2)).to_dict()["rerun"])\n'
    lines = python(SHOP + work)
    assert "from script import shop\n" in lines
    unsafe = [
        SHOP + "sv.simulate(shop)\n",
        SHOP + "def rate():\n    return RATE\n" + work + "    RATE = 3\n",
        SHOP + "import sys\nRATE = sys.argv[1]\n" + work,
    ]
    for number, source in enumerate(unsafe):
        (file := tmp_path / f"unsafe_{number}.py").write_text(source)
        assert not can_be_loaded(str(file), "shop")


def test_a_model_made_in_a_function_is_to_be_supplied(clinic, tmp_path):
    result = sv.simulate(clinic(nurses=3))
    assert re.match(
        r"# First define clinic: the model clinic at line \d+ of conftest.py", result.to_dict()["rerun"]
    )
    study = sv.Study("All", "So.", {}, parts={"One": result}).to_dict()
    assert study["rerun"] == "" and study["parts"][0]["rerun"] == result.to_dict()["rerun"]


def test_data_that_changed_after_a_distribution_was_made_are_not_written_out(models):
    data = [1.0, 2.0]
    design = models.shop(extra=sv.Empirical(data=data))
    data.append(9.0)
    assert sv.simulate(design).to_dict()["rerun"].startswith("# First define extra: the Empirical")


def test_a_value_that_is_too_large_is_supplied_whole():
    endless = []
    endless.append(endless)
    for value in (endless, [[0.5] * 900] * 900, np.zeros(1001)):
        speller = Speller()
        assert speller.spell(value, "data") == "data" and list(speller.supply) == ["data"]


def test_the_settings_are_those_that_were_set(models):
    result = sv.compare(two(models), "took", 4, crn=True, warmup=1, workers=1)
    shown = {"output": "took", "n": "4", "warmup": "1", "seed": "0", "confidence": "0.95"}
    assert result._page.rerun.settings == shown
    assert result.to_dict()["settings"]["method"] == "paired"
    assert "shop.grid(mean=[1, 1.5], tills=2)" in result.to_dict()["rerun"]
