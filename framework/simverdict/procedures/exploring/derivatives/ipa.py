"""Infinitesimal perturbation analysis."""

from dataclasses import replace

from simverdict.probes.sensitivity import SENSED, Pathwise
from simverdict.procedures.exploring.derivatives.diagnostics import PathwiseBias, clearly_not_zero
from simverdict.procedures.exploring.derivatives.differences import by_difference
from simverdict.procedures.exploring.derivatives.task import INFINITESIMAL, Slopes, Task
from simverdict.stats.estimate import Array

FEWEST_CHECKED = 30  # replications
MATERIAL_BIAS = 0.02  # as a share of the slope


def by_ipa(task: Task) -> Slopes:
    """The derivative along each path, plus what that misses, measured by differences on a fifth of them."""
    task.require_smooth()
    samples = task.sense(Pathwise(task.output, task.names, task.nudges(INFINITESIMAL)))
    pathwise = samples.columns[SENSED]
    checked = min(task.n, max(task.n // 5, FEWEST_CHECKED))
    missed = by_difference(replace(task, n=checked)).first - pathwise[:checked]
    return Slopes(samples, _corrected(pathwise, missed), diagnostics=_diagnose(task, pathwise, missed))


def _corrected(pathwise: Array, missed: Array) -> Array:
    """Every replication gets the mean correction; those that measured it also carry its error."""
    correction = missed.mean(axis=0)
    slopes = pathwise + correction
    slopes[: len(missed)] += (missed - correction) * len(pathwise) / len(missed)
    return slopes


def _diagnose(task: Task, pathwise: Array, missed: Array) -> list[PathwiseBias]:
    return [
        PathwiseBias(name, along.mean(), gap.mean())
        for name, along, gap in zip(task.names, pathwise.T, missed.T, strict=True)
        if clearly_not_zero(gap) and abs(gap.mean()) > MATERIAL_BIAS * abs(along.mean())
    ]
