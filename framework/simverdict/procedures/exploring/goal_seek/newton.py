"""Arsham and Kljajić's stochastic Newton iteration (equation 27), kept within bounds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from simverdict.experiments.estimation import complete
from simverdict.experiments.experiment import Experiment
from simverdict.procedures.exploring.derivatives.diagnostics import Diagnostic, RareEffect
from simverdict.procedures.exploring.derivatives.differences import jacobian
from simverdict.procedures.exploring.derivatives.methods import (
    best_method,
    differentiate,
    differentiate_somehow,
)
from simverdict.procedures.exploring.derivatives.task import Slopes, Task
from simverdict.procedures.exploring.goal_seek.interval import checked_at_ends
from simverdict.procedures.exploring.goal_seek.question import Question
from simverdict.procedures.exploring.goal_seek.search import Failure, Root, Search, Trial
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import t_quantile

MOST_ITERATIONS = 30
DAMPING = 9  # step j is 9 / (9 + j) of Newton's
SETTLED = 0.1  # a Newton step under this share of the root's standard error
RESOLUTION = 1e-7  # or under this share of the range, for a response with no noise
CLEAR_MOVE = 4  # standard errors


@dataclass(frozen=True)
class _Evaluation:
    """What the replications at one point gave."""

    method: str
    outputs: Array  # [replication, output]
    misses: Array  # the same, less the targets
    gradients: Array  # [replication, output, parameter]
    diagnostics: Sequence[Diagnostic]


def newton(lab: Experiment, question: Question) -> Search:
    low, high = np.array(list(question.bounds.values())).T
    point = np.clip([float(question.design.parameters[name]) for name in question.bounds], low, high)
    method = question.method
    trials: list[Trial] = []
    signs: dict[float, float] = {}  # with one parameter: the sign of the miss at each point tried
    for iteration in range(1, MOST_ITERATIONS + 1):
        evaluation = _evaluate(_tasks(lab, question, point, iteration), question, method)
        method = evaluation.method
        trials.append(_trial(question, point, evaluation))

        root = _linear_root(point, evaluation, lab.confidence)
        if root and _is_settled(point, root, high - low):
            return Search(trials, checked_at_ends(lab, question, root, trials[-1]), method)

        proposal = _damped_step(point, root, iteration, low, high) if root else None
        if len(point) == 1:
            signs[point[0]] = np.sign(evaluation.misses.mean(axis=0)[0])
            proposal = _safeguard(proposal, signs, low[0], high[0])
        if proposal is None:
            failure = Failure.OUT_OF_REACH if root or _responded(trials, evaluation) else Failure.FLAT
            return Search(trials, failure, method)

        trials[-1] = replace(trials[-1], step=_by_name(question, proposal - point))
        point = proposal
    return Search(trials, Failure.UNSETTLED, method)


def _by_name(question: Question, values: Array) -> dict[str, float]:
    return dict(zip(question.bounds, values.tolist(), strict=True))


def _tasks(lab: Experiment, question: Question, point: Array, iteration: int) -> list[Task]:
    """One for each output. Where the parameters act is looked into only at the first point."""
    design = question.design(**_by_name(question, point))
    names = list(question.bounds)
    return [
        Task(lab, design, output, names, question.n, bounds=question.bounds, inside_streams=iteration > 1)
        for output in question.targets
    ]


def _evaluate(tasks: Sequence[Task], question: Question, method: str) -> _Evaluation:
    if method == "auto":
        method = best_method(tasks[0]) if len(tasks) == 1 else "difference"
    if question.method == "auto" and method == "score":
        method, slopes = differentiate_somehow(tasks[0], method)
        found = [slopes]
    else:
        found = _differentiate(tasks, method)
    outputs = np.column_stack([complete(found[0].samples, task.output, task.design) for task in tasks])
    misses = outputs - list(question.targets.values())
    gradients = np.stack([slopes.first for slopes in found], axis=1)
    diagnostics = [diagnostic for slopes in found for diagnostic in slopes.diagnostics if _bears(diagnostic)]
    return _Evaluation(method, outputs, misses, gradients, diagnostics)


def _differentiate(tasks: Sequence[Task], method: str) -> list[Slopes]:
    if method == "difference":  # one set of runs serves every output
        return jacobian(tasks[0], [task.output for task in tasks])
    return [differentiate(task, method) for task in tasks]


def _bears(diagnostic: Diagnostic) -> bool:
    """Among several outputs, one need not depend on every parameter."""
    return not (isinstance(diagnostic, RareEffect) and diagnostic.changed == 0)


def _trial(question: Question, point: Array, evaluation: _Evaluation) -> Trial:
    means = dict(zip(question.targets, evaluation.outputs.mean(axis=0).tolist(), strict=True))
    slope = float(evaluation.gradients.mean()) if len(point) == 1 else None
    return Trial(_by_name(question, point), means, slope=slope)


def _linear_root(point: Array, evaluation: _Evaluation, confidence: float) -> Root | None:
    """Where the tangent meets the targets; None if its slope cannot be told from 0."""
    slope = evaluation.gradients.mean(axis=0)
    if np.linalg.matrix_rank(slope) < len(point):
        return None
    inverse = np.linalg.inv(slope)
    fieller_g = _fieller_g(inverse, evaluation.gradients, confidence)
    if fieller_g.max() >= 1:
        return None
    roots = point - evaluation.misses @ inverse.T
    return Root(roots, fieller_g, evaluation.diagnostics)


def _fieller_g(inverse: Array, gradients: Array, confidence: float) -> Array:
    """For each parameter, the square of its slope's half-width as a share of that slope."""
    n = len(gradients)
    t = t_quantile((1 + confidence) / 2, n - 1)
    relative_slopes = np.einsum("ij,nji->ni", inverse, gradients)
    return t * t * relative_slopes.var(axis=0, ddof=1) / n


def _is_settled(point: Array, root: Root, widths: Array) -> bool:
    roots = root.by_replication
    step = roots.mean(axis=0) - point
    error = roots.std(axis=0, ddof=1) / math.sqrt(len(roots))
    tolerance = np.maximum(SETTLED * error, RESOLUTION * widths)
    return bool((np.abs(step) <= tolerance).all())


def _damped_step(point: Array, root: Root, iteration: int, low: Array, high: Array) -> Array | None:
    """The next point; None if the bounds leave no step to take."""
    step = root.by_replication.mean(axis=0) - point
    gain = DAMPING / (DAMPING + iteration)
    proposal = np.clip(point + gain * step, low, high)
    return None if (proposal == point).all() else proposal


def _safeguard(proposal: Array | None, signs: Mapping[float, float], low: float, high: float) -> Array | None:
    """Stay between two points on either side of the target; with no step to take, try the bounds."""
    for left, right in pairwise(sorted(signs)):
        if signs[left] != signs[right]:
            inside = proposal is not None and left < proposal[0] < right
            return proposal if inside else np.array([(left + right) / 2])
    if proposal is not None and proposal[0] not in signs:
        return proposal
    untried = [end for end in (low, high) if end not in signs]
    return np.array(untried[:1]) if untried else None


def _responded(trials: Sequence[Trial], last: _Evaluation) -> bool:
    """Whether a single output has clearly moved among the points tried, though it is flat at the last."""
    n, outputs = last.misses.shape
    if outputs > 1:
        return False
    means = [mean for trial in trials for mean in trial.means.values()]
    return bool(np.ptp(means) > CLEAR_MOVE * last.misses.std() / math.sqrt(n))
