"""Noisy problems whose true means are known. All are minimized.

Their noise has three parts, as in a simulation under common random numbers: one that all points share,
one that tilts the whole surface, and one that is each point's own.
"""

import math
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import simverdict as sv
from simverdict_models import inventory
from simverdict_studies import inventory_exact

Point = dict[str, Any]


class Problem(NamedTuple):
    model: sv.Model
    over: dict[str, Any]
    truth: Callable[[Point], float]
    least: float
    budget: int = 500
    where: Callable[[Point], bool] | None = None
    load: Callable[[Point], float] | None = None  # the true mean of an output that may be at most 0

    def gap(self, point: Point) -> float:
        """An answer that breaks the bound pays ten times the objective's slope across it."""
        return self.truth(point) - self.least + (10 * max(self.load(point), 0) if self.load else 0)


def _noisy(
    over: dict[str, Any],
    truth: Callable,
    least: float,
    sd: float,
    load: Callable | None = None,
    budget: int = 500,
) -> Problem:
    def run(seed: int, **point: Any) -> dict[str, float]:
        shared = np.random.default_rng(seed).standard_normal(2 + len(over))
        own = np.random.default_rng([seed, zlib.crc32(repr(point).encode())]).standard_normal(2)
        units = [
            (point[k] - a.low) / (a.high - a.low) - 0.5 if isinstance(a, sv.Real) else 0
            for k, a in over.items()
        ]
        y = truth(point) + sd * (shared[0] + shared[2:] @ units + 0.5 * own[0])
        return {"cost": y} | ({"load": load(point) + 0.2 * (shared[1] + 0.5 * own[1])} if load else {})

    # A model's parameters come from its signature. The start is a quarter of the way along each range.
    start = {
        k: a[0] if isinstance(a, list) else type(a.low)(a.low + (a.high - a.low) / 4) for k, a in over.items()
    }
    named = ", ".join(f"{k}={v!r}" for k, v in start.items())
    function = eval(f"lambda seed, {named}: run(seed, {', '.join(f'{k}={k}' for k in start)})", {"run": run})
    return Problem(sv.black_box(function), over, truth, least, budget, None, load)


def _reals(count: int, low: float, high: float) -> dict[str, Any]:
    return {f"x{i}": sv.Real(low, high) for i in range(count)}


def _x(point: Point) -> np.ndarray:
    return np.array([value for name, value in point.items() if name.startswith("x")])


def _valley(point: Point) -> float:
    x = _x(point) - [1.3, -0.7, 2.1, 0.4]
    return float(x @ x + 3 * (x[0] + x[1]) ** 2 + 2 * (x[2] - x[3]) ** 2 + (np.exp(x[0]) - x[0] - 1)) / 4


def _hartmann(point: Point) -> float:
    a = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
    p = 1e-4 * np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]])
    return float(-np.array([1, 1.2, 3, 3.2]) @ np.exp(-(a * (_x(point) - p) ** 2).sum(axis=1)))


def _hills(point: Point) -> float:
    """Twenty-five peaks, of which one is the highest."""
    x = _x(point)
    return float(-(10 * np.sin(0.05 * math.pi * x) ** 6 / 2 ** (2 * ((x - 90) / 80) ** 2)).sum())


def _mixed(point: Point) -> float:
    best_x, best_k, floor = {"a": (0.2, 4, 1.0), "b": (0.7, 14, 0.0), "c": (0.5, 9, 0.5), "d": (0.9, 2, 1.5)}[
        point["rule"]
    ]
    return (
        floor
        + 12 * (point["x0"] - best_x) ** 2
        + 6 * (point["x1"] - 0.35) ** 2
        + 0.04 * (point["k"] - best_k) ** 2
    )


def _wide(point: Point) -> float:
    x = _x(point) - np.linspace(-2, 3, 12)
    return float(np.linspace(0.5, 3, 12) @ (np.sqrt(1 + x * x) - 1) + 0.1 * (np.diff(x) ** 2).sum())


@cache
def problems() -> dict[str, Problem]:
    def cost(point: Point) -> float:
        return inventory_exact.cost(point["reorder_at"], point["order_up_to"])

    least = min(inventory_exact.cost(low, high) for low in range(22, 31) for high in range(57, 68))
    policy = {"reorder_at": sv.Int(0, 80), "order_up_to": sv.Int(20, 150)}
    mixed = _reals(2, 0.0, 1.0) | {"k": sv.Int(0, 20), "rule": list("abcd")}
    return {
        "valley (4 real)": _noisy(_reals(4, -4.0, 4.0), _valley, 0, 1),
        "inventory (2 integer)": Problem(
            inventory(reorder_at=20, order_up_to=120),
            policy,
            cost,
            least,
            where=lambda p: p["order_up_to"] > p["reorder_at"],
        ),
        "mixed (2 real, integer, list)": _noisy(mixed, _mixed, 0, 0.5),
        "Hartmann (3 real, 4 minima)": _noisy(_reals(3, 0.0, 1.0), _hartmann, -3.86278, 0.3),
        "hills (2 real, 25 minima)": _noisy(_reals(2, 0.0, 100.0), _hills, -20, 1),
        "constrained (3 real)": _noisy(
            _reals(3, 0.2, 5.0), lambda p: _x(p).sum(), 6, 0.5, lambda p: (4 / _x(p)).sum() - 6
        ),
        "wide (12 real)": _noisy(_reals(12, -5.0, 5.0), _wide, 0, 1, budget=1000),
    }


def _tandem(**bounds: sv.Real) -> Problem:
    """Four M/M/1 stations in a row at arrival rate 1: capacity costs money, and so does time in system.

    The time explodes near full load, and so does its noise. A finite run caps it.
    """
    prices = np.array([1.0, 4.0, 9.0, 2.0])

    def stays(point: Point) -> np.ndarray:
        spare = _x(point) - 1
        return np.where(spare > 0.02, 1 / np.maximum(spare, 0.02), 50 + 2500 * (0.02 - spare))

    def run(seed: int, x0: float = 3.0, x1: float = 3.0, x2: float = 3.0, x3: float = 3.0) -> Point:
        point = {"x0": x0, "x1": x1, "x2": x2, "x3": x3}
        spread = np.minimum(0.15 * np.sqrt(stays(point)), 0.6)
        luck = np.exp(spread * np.random.default_rng(seed).standard_normal(4) - spread**2 / 2)
        return {"cost": prices @ _x(point) + stays(point) @ luck}

    def truth(point: Point) -> float:
        return float(prices @ _x(point) + stays(point).sum())

    return Problem(sv.black_box(run), bounds, truth, float((prices + 2 * np.sqrt(prices)).sum()))


def _rare_losses() -> Problem:
    """Three stocks against normal demands. Running out is rare at the optimum, and costs a great deal."""
    from scipy.stats import norm

    def run(seed: int, x0: float = 150.0, x1: float = 150.0, x2: float = 150.0) -> Point:
        stocks = np.array([x0, x1, x2])
        return {"cost": stocks.sum() + 400 * (np.random.default_rng(seed).normal(100, 20, 3) > stocks).sum()}

    def truth(point: Point) -> float:
        return float((_x(point) + 400 * norm.sf(_x(point), 100, 20)).sum())

    best = 100 + 20 * math.sqrt(2 * math.log(400 / 20 / math.sqrt(2 * math.pi)))
    return Problem(sv.black_box(run), _reals(3, 80.0, 250.0), truth, 3 * truth({"x": best}), 1500)


@cache
def edges() -> dict[str, Problem]:
    """Problems whose costs explode in a part of the space."""
    wider = {"reorder_at": sv.Int(0, 150), "order_up_to": sv.Int(1, 300)}
    return {
        "queues, from full load (4 real)": _tandem(**_reals(4, 1.0, 6.0)),
        "overloaded queues (4 real)": _tandem(**_reals(4, 0.1, 6.0)),
        "rare losses (3 real)": _rare_losses(),
        "roomy inventory (2 integer)": problems()["inventory (2 integer)"]._replace(over=wider),
    }


def lists() -> dict[str, Problem]:
    """Choices with no order or pattern among them."""

    def choice(count: int, sd: float) -> Problem:
        means = np.random.default_rng(0).normal(size=count)
        return _noisy({"option": list(range(count))}, lambda p: means[p["option"]], means.min(), sd)

    return {"unordered (150 values)": choice(150, 1), "noisy (10 values)": choice(10, 6)}


def arrangements() -> dict[str, Problem]:
    """Splits, orders and a vector. The small ones can be enumerated, and are noisier."""
    return {
        "split (40 among 8)": _spares(40, 8, 0.3, 1000),
        "split (real, 6 parts)": _capacities(6),
        "order (10 jobs)": _jobs(10, 0.3, 1000),
        "vector (12 hours)": _rota(12),
        "small split (9 among 4)": _spares(9, 4, 2, 1000),
        "small order (5 jobs)": _jobs(5, 2, 600),
    }


def _of_tuple(axis: Any, truth: Callable, least: float, sd: float, budget: int) -> Problem:
    """The design has no value of its own. Its noise is part shared and part the point's own."""

    def run(seed: int, x: Any = None) -> dict[str, float]:
        shared = np.random.default_rng(seed).standard_normal()
        own = np.random.default_rng([seed, zlib.crc32(repr(x).encode())]).standard_normal()
        return {"cost": truth(np.array(x)) + sd * (shared + 0.5 * own)}

    return Problem(sv.black_box(run), {"x": axis}, lambda p: truth(np.array(p["x"])), least, budget)


def _weights(count: int) -> np.ndarray:
    return np.random.default_rng(1).permutation(np.geomspace(1, 30, count))


def _spares(total: int, parts: int, sd: float, budget: int) -> Problem:
    """Each part's cost is convex, so giving each unit to the part that gains most is optimal."""
    weights, best = _weights(parts), np.zeros(parts)
    for _ in range(total):
        best[np.argmax(weights / (1 + best) - weights / (2 + best))] += 1

    def cost(x: np.ndarray) -> float:
        return float(weights @ (1 / (1 + x)))

    return _of_tuple(sv.Split(total, parts), cost, cost(best), sd, budget)


def _capacities(parts: int) -> Problem:
    """Kleinrock's capacity assignment, whose optimum goes by the square roots of the weights."""
    weights = _weights(parts)
    least = np.sqrt(weights).sum() ** 2 / 20
    return _of_tuple(sv.Split(20.0, parts, low=0.2), lambda x: float(weights @ (1 / x)), least, 0.3, 1000)


def _jobs(count: int, sd: float, budget: int) -> Problem:
    """Weighted completion time on one machine, for which Smith's rule is optimal."""
    times, weights = np.random.default_rng(2).uniform(1, 10, (2, count))

    def cost(order: np.ndarray) -> float:
        return float(weights[order] @ times[order].cumsum() / weights.sum())

    return _of_tuple(sv.Order(range(count)), cost, cost(np.argsort(times / weights)), sd, budget)


def _rota(hours: int) -> Problem:
    needed = (2.5 + 2.4 * np.sin(np.arange(hours) / 2)).round()
    return _of_tuple(sv.Vector(sv.Int(0, 5), hours), lambda x: float(((x - needed) ** 2).sum()), 0, 1, 1000)
