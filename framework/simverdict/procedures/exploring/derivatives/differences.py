"""Central differences under common random numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from simverdict.errors import Error, InputError
from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import complete
from simverdict.modeling.model import Design
from simverdict.modeling.run import Run
from simverdict.procedures.exploring.combinations import without_rounding
from simverdict.procedures.exploring.derivatives.diagnostics import (
    Diagnostic,
    IntegerStep,
    RareEffect,
    SharpBend,
    clearly_not_zero,
)
from simverdict.procedures.exploring.derivatives.task import Slopes, Task
from simverdict.procedures.exploring.parameters import is_whole, scale
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import standard_error

FEWEST_CHANGES = 10  # replications that a step must change for their spread to be believed
NEGLIGIBLE_BIAS = 0.005  # as a share of the slope
EXACTER = 1e-3  # one subtraction rounds so much less than a fit does


@dataclass(frozen=True)
class Stencil:
    """The designs a step `down` and a step `up` in one parameter. A step of 0 makes it one-sided."""

    name: str
    lower: Design
    higher: Design
    down: float
    up: float

    @property
    def central(self) -> bool:
        return bool(self.down and self.up)

    def slope(self, below: Array, above: Array) -> Array:
        return _difference(above, below) / (self.down + self.up)

    def curvature(self, below: Array, centre: Array, above: Array) -> Array:
        if not self.central:
            return np.full(len(centre), np.nan)
        bend = (above - centre) * self.down - (centre - below) * self.up
        size = np.abs([below, above]).max() * (self.down + self.up) * EXACTER
        return without_rounding(bend, size) * 2 / (self.down * self.up * (self.down + self.up))


def _difference(above: Array, below: Array) -> Array:
    return without_rounding(above - below, np.abs([below, above]).max() * EXACTER)


def stencil_of(design: Design, name: str, down: float, up: float) -> Stencil:
    value = design.parameters[name]
    return Stencil(name, design(**{name: value - down}), design(**{name: value + up}), down, up)


def by_difference(task: Task) -> Slopes:
    return _slopes(task, *_run_stencils(task))


def jacobian(task: Task, outputs: Sequence[str]) -> list[Slopes]:
    """The slopes of each output, from one set of runs."""
    own, around = _run_stencils(task)
    return [_slopes(replace(task, output=output), own, around) for output in outputs]


def _slopes(task: Task, own: Samples, around: Sequence[tuple[Stencil, Samples, Samples]]) -> Slopes:
    centre = complete(own, task.output, task.design)
    slopes, curvatures, diagnostics = [], [], []
    for stencil, lower, higher in around:
        subject = f"A step in {stencil.name} from {task.design}"
        below = complete(lower, task.output, subject)
        above = complete(higher, task.output, subject)
        slopes.append(stencil.slope(below, above))
        curvatures.append(stencil.curvature(below, centre, above))
        diagnostics += _diagnose(task, stencil, centre, slopes[-1], curvatures[-1])
    return Slopes(own, np.column_stack(slopes), np.column_stack(curvatures), diagnostics)


def _run_stencils(task: Task) -> tuple[Samples, list[tuple[Stencil, Samples, Samples]]]:
    """The design's samples; and each parameter's stencil, with the samples at its lower and higher end."""
    stencils = [_stencil(task, name) for name in task.names]
    ends = [end for stencil in stencils for end in (stencil.lower, stencil.higher)]
    jobs = [task.lab.job(design, task.purpose) for design in (task.design, *ends)]
    own, *others = task.lab.run_all(jobs, range(task.n), [task.output])
    return own, list(zip(stencils, others[::2], others[1::2], strict=True))


def _stencil(task: Task, name: str) -> Stencil:
    value = task.design.parameters[name]
    step = 1 if is_whole(task.design, name) else task.step * scale(task.design, name)
    lower = _within_reach(task, name, value - step)
    higher = _within_reach(task, name, value + step)
    down = value - lower.parameters[name]
    up = higher.parameters[name] - value
    if not down + up:
        if not task.design.model.black_box:
            Run(task.design, Key())  # if the design itself fails, that is the error to show
        raise InputError(f"The model refuses {name} both a step below and a step above {value}.")
    return Stencil(name, lower, higher, down, up)


def _within_reach(task: Task, name: str, value: float) -> Design:
    """The design with that value, kept within the bounds; or unchanged, if the model refuses it."""
    moved = task.design(**{name: task.influence.within_bounds(name, value)})
    try:
        if not moved.model.black_box:
            Run(moved, Key())
    except Error:
        return task.design
    return moved


def _diagnose(
    task: Task, stencil: Stencil, centre: Array, slopes: Array, curvatures: Array
) -> list[Diagnostic]:
    name = stencil.name
    if is_whole(task.design, name):
        value = task.design.parameters[name]
        return [IntegerStep(name, value - stencil.down, value + stencil.up)]
    changed = int(np.count_nonzero(slopes))
    if changed < min(FEWEST_CHANGES, task.n / 2) and centre.std():
        return [RareEffect(task.output, name, changed, task.n)]
    bends = stencil.central and clearly_not_zero(curvatures)
    if bends and _bias(slopes.mean(), curvatures.mean(), stencil.up) > standard_error(slopes):
        return [SharpBend(task.output, name)]
    return []


def _bias(slope: float, curvature: float, step: float) -> float:
    """A central difference's bias where the response steepens as a queue's does; 0 if negligible."""
    steepening = step * curvature / (2 * slope or np.inf)
    share = min(steepening**2, 1.0)
    return float(abs(slope) * share) if share > NEGLIGIBLE_BIAS else 0.0
