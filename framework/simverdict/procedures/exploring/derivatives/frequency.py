"""Harmonic analysis: two runs a replication, however many parameters."""

import numpy as np

from simverdict.probes.sensitivity import SENSED, Oscillating
from simverdict.procedures.exploring.applicability import NotApplicableError
from simverdict.procedures.exploring.derivatives.diagnostics import PhaseLag, clearly_not_zero
from simverdict.procedures.exploring.derivatives.task import Slopes, Task
from simverdict.randomness.perturbation import Nudge
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import standard_error


def by_frequency(task: Task) -> Slopes:
    samples = task.sense(Oscillating(task.output, _oscillations(task), task.influence.nominal))
    in_phase, out_of_phase = np.moveaxis(samples.columns[SENSED], 1, 0)
    lagging = [name for i, name in enumerate(task.names) if _lags(in_phase[:, i], out_of_phase[:, i])]
    diagnostics = [PhaseLag(task.output, lagging)] if lagging else []
    return Slopes(samples, in_phase, diagnostics=diagnostics)


def _oscillations(task: Task) -> list[Nudge]:
    """The two extremes of each parameter, if the method applies."""
    task.require_smooth()
    if not task.lab.window.length:
        raise NotApplicableError(f"{task.design.model.name} has no length in which to oscillate")
    nudges = task.nudges(task.step)
    for name, (lower, _, _) in zip(task.names, nudges, strict=True):
        if any(distribution.discrete for distribution in lower.values()):
            raise NotApplicableError(f"{name} acts on a discrete distribution")
    task.require_inside_streams()
    return nudges


def _lags(in_phase: Array, out_of_phase: Array) -> bool:
    """Whether the bias, which is about (out of phase)² / (in phase), is above half a standard error."""
    if not clearly_not_zero(out_of_phase):
        return False
    return out_of_phase.mean() ** 2 > abs(in_phase.mean()) * standard_error(in_phase) / 2
