"""How often a race is right, and what it costs. Usage: python benchmarks/racing.py [PART ...]"""

import numpy as np

import simverdict as sv
from recorded import Replay, job_shops
from reporting import in_parallel, run_parts, share, table, trials
from simverdict.modeling.run import Run
from simverdict.randomness.streams import Key
from simverdict.stats.racing import Contest
from simverdict_models import inventory
from simverdict_studies import inventory_exact
from simverdict_studies.job_shop import DESIGNS
from speed import typical

BUDGETS = (100_000, 300_000, 600_000, 750_000, 800_000, 1_200_000)


def _replay(rows: list, method: str, seed: int) -> Contest:
    return Contest([Replay(r) for r in rows], method, Key(seed, "search").generator("allocation"))


def _study(seed: int) -> dict[tuple[str, str], list[bool]]:
    found = {}
    for numbers, budgets, recorded in (("common", BUDGETS, 650_000), ("independent", BUDGETS[:1], 100_000)):
        rows = job_shops(seed, recorded, crn=numbers == "common")
        for method in ("equal", "time-dilation", "paired"):
            contest, found[method, numbers] = _replay(rows, method, seed), []
            for budget in budgets:
                try:
                    contest.spend(budget - contest.events)
                except IndexError:  # one design got more than was recorded: record it all, and start again
                    contest = _replay(job_shops(seed, budgets[-1], numbers == "common"), method, seed)
                    contest.spend(budget)
                found[method, numbers].append(contest.leader() == 1)
    return found


def job_shop() -> None:
    real = sv.race(DESIGNS, minimize="time_in_system", events=20_000, method="equal", progress=False)
    twin = _replay(job_shops(0, 5000), "equal", 0)
    twin.spend(20_000)
    # SimPy's first event is the start, at time 0, so the twin is ahead by one event in 4,000.
    assert np.allclose([real[label].mean for label in DESIGNS], [t.mean for t in twin.tracks], rtol=2e-3)
    studies = list(in_parallel(_study, [(seed,) for seed in trials(1000)]))
    columns = {
        key: [share(hits) for hits in zip(*(s[key] for s in studies), strict=True)] for key in studies[0]
    }
    rows = ([*key, *cells, *[""] * (len(BUDGETS) - len(cells))] for key, cells in columns.items())
    table(["Method", "Numbers", *(f"{budget // 1000:,}k" for budget in BUDGETS)], rows)


POLICIES = inventory.grid(reorder_at=[17, 26, 35], order_up_to=[52, 62, 72])
STOCK_BUDGETS = (10_000, 20_000, 40_000)


def _stock_study(method: str, best: str) -> list[str]:
    hits = []
    for seed in trials(300):
        race = sv.race(
            POLICIES, minimize="cost", events=STOCK_BUDGETS[0], method=method, seed=seed, progress=False
        )
        later = (race.extend(events=budget - race.events).best for budget in STOCK_BUDGETS[1:])
        hits.append([label == best for label in (race.best, *later)])
    return [method, *map(share, zip(*hits, strict=True))]


def stock() -> None:
    best = min(POLICIES, key=lambda label: inventory_exact.cost(**POLICIES[label].parameters, months=5000))
    rows = in_parallel(_stock_study, [(method, best) for method in ("equal", "time-dilation", "paired")])
    table(["Method", *(f"{budget // 1000}k" for budget in STOCK_BUDGETS)], rows)


def overhead() -> None:
    def straight() -> None:
        for design in DESIGNS.values():
            Run(design, Key()).advance(events=120_000)

    races = {
        method: lambda method=method: sv.race(
            DESIGNS, minimize="time_in_system", events=600_000, method=method, progress=False
        )
        for method in ("equal", "time-dilation", "paired")
    }
    seconds = typical({"straight": straight, **races}, 9)
    table(["Method", "Time over straight"], [[k, f"{seconds[k] / seconds['straight']:.2f}×"] for k in races])


if __name__ == "__main__":
    run_parts(job_shop, stock, overhead)
