"""The search methods, ranked over repeated searches on three problems."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import simverdict as sv
from simverdict_models import inventory, job_shop, production_line
from simverdict_studies import inventory_exact

Point = dict[str, Any]
Values = NDArray[np.float64]

METHODS = ("auto", "random", "tabu", "simplex", "genetic", "annealing", "pattern", "response-surface")
FOR_SPLITS = ("auto", "random", "tabu", "genetic", "annealing")
PRICES = {"group1": 2, "group2": 3, "group3": 1, "group4": 2, "group5": 1}  # of a machine; invented
SPEND, PLACES = 6, 20
TODAY = job_shop().parameters
BEST_POLICY = {"reorder_at": 26, "order_up_to": 62}


@dataclass(frozen=True)
class Problem:
    title: str
    model: sv.Model
    over: dict[str, Any]
    output: str
    options: dict[str, Any]
    where: Callable[[Point], bool] | None = None
    goal: str = "minimize"
    methods: Sequence[str] = METHODS

    @property
    def is_exact(self) -> bool:
        """The inventory's Markov chain gives the cost over the model's own 120 months."""
        return self.model is inventory and not self.options.keys() & {"length", "warmup"}


def affordable(machines: dict[str, Any]) -> bool:
    return sum(price * (machines[group] - TODAY[group]) for group, price in PRICES.items()) <= SPEND


def study(budget: int = 120, searches: int = 5, **options: Unpack[sv.Options]) -> sv.Study:
    """Which search method finds the best inventory policy, machines to buy and places for buffers?

    Each method makes so many `searches` of each problem, each of `budget` replications.
    """
    if searches < 2:
        raise sv.InputError(f"searches must be at least 2, for the gaps to have errors, not {searches}.")
    tables, parts, verdicts = {}, {}, []
    for problem in _problems(dict(options)):
        results = {
            method: [_search(problem, method, budget, number) for number in range(searches)]
            for method in problem.methods
        }
        answers = {method: [result.best for result in found] for method, found in results.items()}
        rows = _ranking(problem, answers, n=budget)
        tables[f"{problem.title}: the gap in {problem.output}, and each method's middling answer"] = rows
        parts[problem.title] = results["auto"][0]
        verdicts.append(f"{problem.title}: {_verdict(rows)}")
    return sv.Study(
        "Search methods side by side",
        " ".join(verdicts),
        tables,
        parts=parts,
        method=f"{searches} searches by each method, of {budget:,} replications each. A gap is how much "
        "worse an answer is than the best. For inventory over its own 120 months it is exact, and the best "
        f"is (26, 62), at 118.08 a month. Otherwise all answers get {budget:,} fresh common replications, "
        "and the best is the best of them. Half-widths allow for the searches and for those replications. "
        "Unless a length is given, the job shop runs 100 hours from empty, and the line 300 minutes.",
    )


def _problems(options: dict[str, Any]) -> list[Problem]:
    policy = {"reorder_at": sv.Int(0, 80), "order_up_to": sv.Int(20, 150)}
    machines = {group: sv.Int(count, count + 2) for group, count in TODAY.items()}
    return [
        Problem(
            "Inventory policy",
            inventory,
            policy,
            "cost",
            options,
            lambda p: p["order_up_to"] > p["reorder_at"],
        ),
        Problem(
            f"Machines that cost at most {SPEND}",
            job_shop,
            machines,
            "time_in_system",
            {"length": 100} | options,
            affordable,
        ),
        Problem(
            f"{PLACES} places among four buffers",
            production_line,
            {"buffers": sv.Split(PLACES, parts=4, low=1)},
            "made",
            {"length": 300, "warmup": 0} | options,
            goal="maximize",
            methods=FOR_SPLITS,
        ),
    ]


def _seeded(problem: Problem, number: int) -> dict[str, Any]:
    return problem.options | {"seed": problem.options.get("seed", 0) + number}


def _search(problem: Problem, method: str, budget: int, number: int) -> Any:
    arguments: dict[str, Any] = _seeded(problem, number) | {problem.goal: problem.output}
    return _whole(
        sv.optimize(
            problem.model, problem.over, budget=budget, method=method, where=problem.where, **arguments
        )
    )


def _whole(result: sv.Result) -> Any:
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _ranking(problem: Problem, answers: dict[str, list[Point]], n: int) -> list[dict[str, Any]]:
    """A row for each method, the least mean gap first."""
    distinct = {str(point): point for points in answers.values() for point in points}
    if problem.is_exact:
        distinct[str(BEST_POLICY)] = BEST_POLICY
    searches = len(answers["auto"])
    values = {name: _judged(problem, point, n, searches) for name, point in distinct.items()}
    sign = 1 if problem.goal == "minimize" else -1
    best = min(values.values(), key=lambda own: sign * own.mean())
    rows = []
    for method, points in answers.items():
        own = np.array([values[str(point)] for point in points])
        gaps = sign * (own - best)
        middling = points[gaps.mean(axis=1).argsort()[searches // 2]]
        half_width = _half_width(gaps, problem.options.get("confidence", 0.95))
        figures = {"gap": float(gaps.mean()) + 0.0, "half_width": half_width, "mean": float(own.mean())}
        rows.append({"method": method, **figures, "n": searches, **middling})
    return sorted(rows, key=lambda row: row["gap"])


def _judged(problem: Problem, point: Point, n: int, number: int) -> Values:
    """The output by replication, on a seed that no search had; or its exact mean alone."""
    if problem.is_exact:
        return np.array([inventory_exact.cost(**point)])
    result = _whole(sv.replicate(problem.model(**point), n=n, **_seeded(problem, number)))
    return np.asarray(result.samples[problem.output], dtype=float)


def _half_width(gaps: Values, confidence: float) -> float:
    """`gaps` are by search and replication, and their mean errs by the luck of both."""
    searches, replications = gaps.shape
    variance = gaps.mean(axis=1).var(ddof=1) / searches
    if replications > 1:
        variance += gaps.mean(axis=0).var(ddof=1) / replications
    return float(stats.t.ppf((1 + confidence) / 2, searches - 1) * math.sqrt(variance))


def _verdict(rows: list[dict[str, Any]]) -> str:
    first = rows[0]
    behind = [
        row["method"]
        for row in rows
        if row["gap"] - first["gap"] > math.hypot(row["half_width"], first["half_width"])
    ]
    others = f"clearly ahead of {', '.join(behind)}" if behind else "but is clearly ahead of no other"
    return f"{first['method']} has the least gap, {first['gap']:.2g} ± {first['half_width']:.2g}, {others}."
