"""What a small step cannot see, looked for with a wide one on the same random numbers.

A path that seldom jumps gives small differences that are smooth, agree with each other, and are all wrong.
A step 15 times as wide crosses 15 times as many jumps. The paths that stray furthest from their
tangents are then followed across it, to tell a jump from a bend.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from simverdict.probes.sensitivity import curtailed
from simverdict.procedures.exploring.derivatives.diagnostics import Jump
from simverdict.procedures.exploring.derivatives.differences import Stencil, stencil_of
from simverdict.procedures.exploring.derivatives.task import Slopes, Task
from simverdict.procedures.exploring.parameters import is_whole, scale
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import standard_error

Replications = NDArray[np.intp]

WIDER, LEAST_REACH, MOST_REACH = 15, 0.3, 0.5  # times the step; and as a share of the parameter
FULLY_SEARCHED, FEWEST_SEARCHED = 2, 30  # parameters, whose runs any more must share; and replications
FEWEST_FOLLOWED, MOST_FOLLOWED, CELLS = 4, 10, 12  # paths, and the steps in which each is followed
FINER_CELLS = 6
STANDS_OUT = 3  # times as large as the next
MATERIAL = 0.5  # standard errors of the slope
SAFETY = 2  # times the bias that Richardson's extrapolation gives


@dataclass(frozen=True)
class _Span:
    """The outputs of some replications at both ends of a wide stencil and between, and their slopes."""

    stencil: Stencil
    replications: Replications
    below: Array
    centre: Array
    above: Array
    tangents: Array

    @property
    def width(self) -> float:
        return self.stencil.down + self.stencil.up

    @property
    def strays(self) -> Array:
        """What each path does over the span beyond following its tangent."""
        return self.above - self.below - self.width * self.tangents

    def of_order(self, order: int) -> Array:
        if order == 1:
            return self.stencil.slope(self.below, self.above)
        if self.stencil.central:
            return self.stencil.curvature(self.below, self.centre, self.above)
        return (2 if self.stencil.up else -2) * self.strays / self.width**2


def checked_widely(task: Task, slopes: Slopes, order: int = 1) -> Slopes:
    """The same slopes, with any jump that they are too few to show, and with the bias of their step."""
    searched = _searched(task, slopes.samples[task.output])
    hides_any = _hides_jumps if order == 1 else _hides_kinks
    jumps, biases = [], {}
    for name, narrow in zip(task.names, slopes.of_order(order).T, strict=True):
        span = _span(task, name, slopes, searched)
        if span and hides_any(task, span, narrow):
            if len(searched) < task.n:  # the unusual replications are no fair sample
                span = _span(task, name, slopes, np.arange(task.n)) or span
            low, high = (end.parameters[name] for end in (span.stencil.lower, span.stencil.higher))
            jumps.append(Jump(task.output, name, low, high, span.of_order(order)))
        elif span and span.stencil.central:
            biases[name] = _bias(task, span, narrow, order)
    return replace(slopes, diagnostics=[*slopes.diagnostics, *jumps], biases=biases)


def _reach(task: Task, name: str, slopes: Array, outputs: Array) -> float:
    """At most half of the way to where an output that grows as a queue's does would be infinite."""
    wanted = np.clip(WIDER * task.step, LEAST_REACH, MOST_REACH) * scale(task.design, name)
    typical_slope = abs(slopes.mean()) - standard_error(slopes)  # less what one jump would add
    return float(min(wanted, np.abs(outputs).mean() / typical_slope / 2) if typical_slope > 0 else wanted)


def _searched(task: Task, outputs: Array) -> Replications:
    """All, or those with the most unusual outputs, which are the likeliest to be near a jump or past one."""
    count = max(FULLY_SEARCHED * task.n // len(task.names), FEWEST_SEARCHED)
    return _largest(outputs - np.median(outputs), count)


def _largest(values: Array, count: int) -> Replications:
    """The places of the values that are largest in size, in order."""
    return np.sort(np.argsort(-np.abs(values), kind="stable")[:count])


def _span(task: Task, name: str, slopes: Slopes, replications: Replications) -> _Span | None:
    """A side on which the model fails is left out, and so is a replication that lacks the output."""
    outputs, tangents = slopes.samples[task.output], slopes.first[:, task.names.index(name)]
    reach = _reach(task, name, tangents, outputs)
    if is_whole(task.design, name) or reach < 2 * task.step * scale(task.design, name):
        return None
    value, centre = task.design.parameters[name], outputs[replications]
    below, above = _paths(task, name, [value - reach, value + reach], replications).T
    down, up = (0.0 if np.isnan(side).all() else reach for side in (below, above))
    below, above = below if down else centre, above if up else centre
    kept = ~np.isnan(below + above)
    if not down + up or kept.sum() < 2:
        return None
    stencil, found = stencil_of(task.design, name, down, up), replications[kept]
    return _Span(stencil, found, below[kept], centre[kept], above[kept], tangents[found])


def _paths(task: Task, name: str, values: list[float], replications: Replications) -> Array:
    """The output as [replication, value]; NaN at a value where the model fails."""
    stretches = np.split(replications, np.flatnonzero(np.diff(replications) > 1) + 1)
    ranges = [range(int(stretch[0]), int(stretch[-1]) + 1) for stretch in stretches]
    jobs = [task.lab.job(task.design(**{name: value}), task.purpose, curtailed, True) for value in values]
    found = task.lab.run((job, numbers) for job in jobs for numbers in ranges)
    columns = [samples.column(task.output) + (np.nan if samples.failure else 0) for samples in found]
    return np.concatenate(columns).reshape(len(values), -1).T


def _hides_jumps(task: Task, span: _Span, narrow: Array) -> bool:
    """Whether paths jump by enough to move the slope, and so seldom that its error does not allow for it."""
    matters = MATERIAL * standard_error(narrow) + 1e-6 * abs(narrow.mean())
    followed = _largest(span.strays, int(np.clip(task.n // 20, FEWEST_FOLLOWED, MOST_FOLLOWED)))
    if np.abs(span.strays[followed]).sum() / (span.width * task.n) <= matters:
        return False
    sizes = _jump_sizes(task, span, followed)
    of_all = sizes.sum() / (span.width * task.n)
    of_one_in_the_step = sizes.max(initial=0) / (
        2 * task.step * scale(task.design, span.stencil.name) * task.n
    )
    return bool(min(of_all, of_one_in_the_step) > matters)


def _jump_sizes(task: Task, span: _Span, followed: Replications) -> Array:
    """Of those paths that change far more in one cell of the span than in any other."""
    name, replications = span.stencil.name, span.replications[followed]
    value = task.design.parameters[name]
    grid = np.linspace(value - span.stencil.down, value + span.stencil.up, CELLS + 1)
    between = _paths(task, name, grid[1:-1].tolist(), replications)
    paths = np.column_stack([span.below[followed], between, span.above[followed]])
    jumps = []
    for replication, path in zip(replications, paths, strict=True):
        cell, size = _outstanding(path)
        if size and cell in (0, CELLS - 1):  # there a steepening path stands out too, so look closer
            finer = np.linspace(grid[cell], grid[cell + 1], FINER_CELLS + 1)[1:-1]
            (inside,) = _paths(task, name, finer.tolist(), np.array([replication]))
            _, size = _outstanding(np.array([path[cell], *inside, path[cell + 1]]))
        if size:
            jumps.append((cell, size))
    cells = [cell for cell, _ in jumps]
    in_one_cell = len(cells) >= FEWEST_FOLLOWED and len(set(cells)) == 1
    if in_one_cell and np.abs(grid[cells[0] : cells[0] + 2] - value).min() > span.width / CELLS / 2:
        return np.empty(0)  # a fixed cliff elsewhere, such as a price break, has no part in this slope
    return np.array([size for _, size in jumps])


def _outstanding(path: Array) -> tuple[int, float]:
    """The cell in which a path's change is most unusual; and by how much, or 0 unless that stands out."""
    changes = np.diff(path)
    excess = np.abs(changes - np.median(changes))
    second, first = np.sort(excess)[-2:]
    return int(excess.argmax()), float(first) if first > STANDS_OUT * second else 0.0


def _hides_kinks(task: Task, span: _Span, narrow: Array) -> bool:
    """A kink is a jump in the slope. Without any, second differences vary less as their step widens."""
    rounding = 1e-9 * np.abs(span.centre).max() / span.width**2
    return bool(span.of_order(2).std() > STANDS_OUT * narrow[span.replications].std() + rounding)


def _bias(task: Task, span: _Span, narrow: Array, order: int) -> float:
    """That of a central difference grows with the square of its step."""
    step = task.step * scale(task.design, span.stencil.name)
    gap = (span.of_order(order) - narrow[span.replications]).mean()
    return float(SAFETY * gap * step**2 / (span.stencil.up**2 - step**2))
