"""SimOpt's problems as black boxes, with their own settings and starting points. All are minimized.

Where SimOpt leaves a parameter unbounded, it gets a box that is several times as wide as its start.
"""

import inspect
import os
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import simverdict as sv

os.environ.setdefault("MRG32K3A_BACKEND", "rust")  # the same numbers, several times as fast
Vector = tuple[float, ...]


class Problem(NamedTuple):
    """`judged_on` fresh replications, the same for all answers, give the score of an answer.

    `allowed` is the share of runs in which each of `limits` 0/1 outputs may be 1.
    """

    name: str
    axes: Sequence[sv.Real]
    judged_on: int
    searches: int = 8
    limits: int = 0
    allowed: float = 0.0
    has_rule: bool = False  # a constraint on the parameters themselves
    sums_to_one: bool = False

    @property
    def theirs(self) -> Any:
        return _theirs(self.name)

    @property
    def start(self) -> Vector:
        return tuple(self.theirs.factors["initial_solution"])

    @property
    def is_a_real_box(self) -> bool:
        return not (self.limits or self.has_rule or self.sums_to_one or isinstance(self.axes[0], sv.Int))

    def permits(self, x: Vector) -> bool:
        return not self.has_rule or bool(self.theirs.check_deterministic_constraints(x))

    def merit(self, x: Vector, seeds: Sequence[int]) -> float:
        """Twice the allowed share of failures costs half as much as the starting point does."""
        cost, *shares = np.mean([replication(self.name, x, seed) for seed in seeds], axis=0)
        if not self.limits:
            return cost
        price = abs(replication(self.name, self.start, 0)[0]) / 2 / self.allowed
        return cost + price * np.maximum(np.array(shares) - self.allowed, 0).sum()

    def optimize(self, method: str, budget: int, seed: int) -> Vector:
        starts = {"x": self.start} if self.sums_to_one else {f"x{i}": x for i, x in enumerate(self.start)}
        axes = [sv.Split(1.0, parts=len(self.axes))] if self.sums_to_one else self.axes
        result = sv.optimize(
            _black_box(self.name, starts, self.sums_to_one),
            dict(zip(starts, axes, strict=True)),
            minimize="cost",
            where=(lambda p: self.permits(tuple(p.values()))) if self.has_rule else None,
            subject_to={f"failed{k}": (None, self.allowed) for k in range(self.limits)},
            budget=budget,
            method=method,
            seed=seed,
            workers=1,
            progress=False,
        )
        assert result.replications <= budget
        return result.best["x"] if self.sums_to_one else tuple(result.best.values())


@cache
def _theirs(name: str) -> Any:
    from simopt.directory import problem_directory

    return problem_directory[name]()


@cache
def _states(seed: int, count: int) -> list[tuple[int, ...]]:
    return list(map(tuple, np.random.default_rng(seed).integers(1, 2**31, (count, 6)).tolist()))


def replication(name: str, x: Vector, seed: int) -> list[float]:
    """The cost, and a 0 or 1 for each limit. A failure is 1 where SimOpt counts a success as −1."""
    from mrg32k3a.mrg32k3a import MRG32k3a

    problem = _theirs(name)
    generators = [MRG32k3a(state) for state in _states(seed, problem.model.n_rngs)]
    problem.model.factors.update(problem.vector_to_factor_dict(x))
    problem.model.before_replicate(generators)
    problem.before_replicate(generators)
    result = problem.replicate(x)
    limits = result.stochastic_constraints or []
    failures = [float(limit.stochastic + (limit.deterministic > 0)) for limit in limits]
    return [-problem.minmax[0] * float(result.objectives[0].value()), *failures]


def _black_box(name: str, starts: dict[str, Any], is_one_vector: bool) -> sv.Model:
    def box(seed: int, **point: Any) -> dict[str, float]:
        cost, *failures = replication(name, point["x"] if is_one_vector else tuple(point.values()), seed)
        return {"cost": cost} | {f"failed{k}": failure for k, failure in enumerate(failures)}

    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    parameters = [inspect.Parameter(name, kind, default=start) for name, start in starts.items()]
    box.__signature__ = inspect.Signature([inspect.Parameter("seed", kind), *parameters])
    return sv.black_box(box)


TUNING = [
    Problem("CNTNEWS-1", [sv.Real(0, 1)], 2000),
    Problem("SSCONT-1", [sv.Real(0, 2000)] * 2, 500),
    Problem("IRONORECONT-1", [sv.Real(0, 200)] * 3, 300),
    Problem("DYNAMNEWS-1", [sv.Real(0, 10)] * 10, 300),
    Problem("SAN-1", [sv.Real(0.01, 10)] * 13, 1000),
    Problem("FACSIZE-1", [sv.Real(0, 500)] * 3, 4000, limits=1, allowed=0.05),
    Problem("RMITD-1", [sv.Int(0, 200)] * 3, 2000, has_rule=True),
]
HELD_OUT = [
    Problem("PARAMESTI-1", [sv.Real(0.1, 10)] * 2, 2000),
    Problem("FIXEDSAN-1", [sv.Real(0.01, 10)] * 13, 1000),
    Problem("FACSIZE-2", [sv.Real(0, 300)] * 3, 2000, has_rule=True),
    Problem("CONTAM-2", [sv.Real(0, 1)] * 5, 4000, limits=5, allowed=0.2),
    Problem("TABLEALLOCATION-1", [sv.Int(0, 80 // seats) for seats in (2, 4, 6, 8)], 500, has_rule=True),
    Problem("DUALSOURCING-1", [sv.Int(0, 150)] * 2, 100, searches=5),
    Problem("NETWORK-1", [sv.Real(0, 1)] * 10, 100, searches=5, sums_to_one=True),
]
PROBLEMS = {problem.name: problem for problem in TUNING + HELD_OUT}


@cache
def score(name: str, x: Vector) -> float:
    problem = PROBLEMS[name]
    assert problem.permits(x)
    return float(problem.merit(x, range(problem.judged_on)))
