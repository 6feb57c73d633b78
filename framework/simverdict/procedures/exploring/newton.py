"""Arsham and Kljajić's stochastic Newton iteration (equation 27), kept within bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from simverdict.experiments import caveats
from simverdict.experiments.estimation import complete
from simverdict.experiments.experiment import Experiment
from simverdict.modeling.model import Design
from simverdict.presentation.page import Row
from simverdict.procedures.exploring import derivatives
from simverdict.stats.estimate import Array, Estimate, figure
from simverdict.stats.intervals import skewed_mean, t_quantile

MOST_ITERATIONS = 30
SETTLED = 0.1  # a Newton step under this share of the root's standard error


@dataclass
class Search:
    """Finds where the mean outputs meet `targets`. `problem` says why not, if it could not."""

    lab: Experiment
    design: Design
    targets: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]
    n: int
    method: str
    history: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    crowding: dict[tuple[float, ...], list[str]] = field(default_factory=dict)  # caveats, by point
    problem: str = ""
    direction: str = ""  # for an integer: "at least" or "at most" the target

    def report(self, row: Row) -> str:
        """As in "wait is 4.2 at nurses = 3"."""
        outputs = ", ".join(f"{name} is {figure(row[name])}" for name in self.targets)
        return f"{outputs} at " + ", ".join(f"{name} = {figure(row[name])}" for name in self.bounds)

    def give_up(self, problem: str) -> dict[str, Estimate]:
        """No answer: the point that came closest, with no interval."""
        closest = min(self.history, key=lambda row: sum(abs(row[k] - t) for k, t in self.targets.items()))
        self.problem = f"{problem} The closest it came: {self.report(closest)}."
        return {
            k: Estimate(closest[k], -math.inf, math.inf, self.lab.confidence, self.n) for k in self.bounds
        }


def newton(search: Search) -> dict[str, Estimate]:
    names, (low, high) = list(search.bounds), np.array(list(search.bounds.values()), dtype=float).T
    x = np.clip([float(search.design.parameters[name]) for name in names], low, high)
    signs: dict[float, float] = {}  # with one parameter: the sign of the miss at each point tried
    for j in range(1, MOST_ITERATIONS + 1):
        misses, gradients = _evaluate(search, x, checked=j > 1)
        slope, miss = gradients.mean(axis=0), misses.mean(axis=0)
        flat = np.linalg.matrix_rank(slope) < len(x)
        proposal = None
        if not flat:
            inverse = np.linalg.inv(slope)
            roots = x - misses @ inverse.T  # where each replication alone would put the root
            step, error = roots.mean(axis=0) - x, roots.std(axis=0, ddof=1) / math.sqrt(search.n)
            # Fieller's g: at 1 or more, the slope cannot be told from 0.
            t = t_quantile((1 + search.lab.confidence) / 2, search.n - 1)
            doubt = t * t * np.einsum("ij,nji->ni", inverse, gradients).var(axis=0, ddof=1) / search.n
            flat = doubt.max() >= 1
            if not flat and (np.abs(step) <= np.maximum(SETTLED * error, 1e-7 * (high - low))).all():
                search.warnings += search.crowding[tuple(x)]
                return {name: _root(roots[:, i], doubt[i], search) for i, name in enumerate(names)}
            proposal = None if flat else np.clip(x + 9 / (9 + j) * step, low, high)
        if proposal is not None and (proposal == x).all():
            proposal = None
        if len(x) == 1:
            signs[x[0]] = np.sign(miss[0])
            proposal = _safeguard(proposal, signs, low[0], high[0])
        if proposal is None:
            outputs = np.array([[row[name] for name in search.targets] for row in search.history])
            moved = (np.ptp(outputs, axis=0) > 4 * misses.std(axis=0) / math.sqrt(search.n)).all()
            flat = flat and not (moved and len(x) == 1)
            return search.give_up(FLAT if flat else OUT_OF_REACH)
        search.history[-1] |= {
            f"step in {name}": s for name, s in zip(names, (proposal - x).tolist(), strict=True)
        }
        x = proposal
    return search.give_up(
        f"The search had not settled after {MOST_ITERATIONS} steps; raise n, or narrow the bounds."
    )


FLAT = "The response is flat: it does not clearly depend on what is varied. Vary something else, or raise n."
OUT_OF_REACH = "The target is out of reach within the bounds; widen them, or change the target."


def _evaluate(search: Search, x: Array, checked: bool) -> tuple[Array, Array]:
    """Each replication's misses of the targets, and its gradients [replication, output, parameter]."""
    point, outputs = dict(zip(search.bounds, x.tolist(), strict=True)), list(search.targets)
    design = search.design(**point)
    questions = [
        derivatives.Question(
            search.lab, design, output, list(point), search.n, bounds=search.bounds, checked=checked
        )
        for output in outputs
    ]
    if search.method == "auto":
        search.method = derivatives.best_method(questions[0]) if len(outputs) == 1 else "difference"
    if search.method == "difference" and outputs[1:]:  # one set of runs serves every output
        own, around = derivatives.neighbours(questions[0])
        rises = [
            [(complete(b, k, design) - complete(a, k, design)) / (d + u) for a, b, d, u in around]
            for k in outputs
        ]
        gradients = np.moveaxis(np.array(rises), 2, 0)
    else:
        found = [derivatives.slopes(question, search.method) for question in questions]
        own, gradients = found[0].samples, np.stack([f.first for f in found], axis=1)
        search.warnings = [warning for f in found for warning in f.warnings]
    search.crowding[tuple(x)] = caveats.backlog({"": own})
    values = np.column_stack([complete(own, output, design) for output in outputs])
    row = {
        "iteration": len(search.history) + 1,
        **point,
        **dict(zip(outputs, values.mean(axis=0).tolist(), strict=True)),
    }
    search.history.append(row | ({"slope": float(gradients.mean())} if len(x) == 1 else {}))
    return values - list(search.targets.values()), gradients


def _safeguard(proposal: Array | None, signs: Mapping[float, float], low: float, high: float) -> Array | None:
    """Stay between two points on either side of the target; with no step to take, try the bounds."""
    points = sorted(signs)
    for a, b in pairwise(points):
        if signs[a] != signs[b]:
            return proposal if proposal is not None and a < proposal[0] < b else np.array([(a + b) / 2])
    if proposal is not None and proposal[0] not in signs:
        return proposal
    return next((np.array([end]) for end in (low, high) if end not in signs), None)


def _root(roots: Array, doubt: float, search: Search) -> Estimate:
    """The output's sampling error over the slope, widened as by Fieller for the slope's own error."""
    e, wider = skewed_mean(roots, search.lab.confidence), 1 / math.sqrt(1 - doubt)
    return Estimate(
        e.mean, e.mean - wider * (e.mean - e.low), e.mean + wider * (e.high - e.mean), e.confidence, e.n
    )
