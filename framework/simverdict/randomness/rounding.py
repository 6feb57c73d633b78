"""The step to which values were rounded."""

import math

import numpy as np
from numpy.typing import NDArray

from simverdict.stats.estimate import Array

STRAY_SHARE = 0.03  # of values, which may lie off the grid
TOLERANCE = 0.01  # of a step
BY_CHANCE = 1e-4  # that so many values lie on a coarser grid
LEAST_CELLS, STEPS_TRIED = 3, 4


def resolution(x: Array) -> float:
    """The step to which all values but a few were rounded, or 0 if there is no sign of one."""
    values, times = np.unique(x, return_counts=True)
    exact = _exact_step(values, len(x))
    coarser = [step for step in _likely_steps(values, times) if step > 1.5 * exact]
    return max((step for step in coarser if _holds_nearly_all(step, exact, values, times)), default=exact)


def is_off_grid(x: Array, step: float) -> NDArray[np.bool_]:
    return np.abs(x / step - np.round(x / step)) >= TOLERANCE


def on_grid(x: Array, step: float) -> Array:
    """With the strays rounded as the others were."""
    return np.where(is_off_grid(x, step), np.round(x / step) * step, x) if step else x


def _exact_step(values: Array, count: int) -> float:
    are_whole = not (values % 1).any()
    if len(values) < 2 or (len(values) > 0.95 * count and not are_whole):
        return 0.0
    if are_whole and np.abs(values).max() < 2**53:
        return float(np.gcd.reduce(values.astype(np.int64))) if len(values) > 2 else 1.0
    step = float(np.diff(values).min())
    is_noise = step < 1e-9 * np.abs(values).max()  # as between two ways to compute one value
    return 0.0 if is_noise or is_off_grid(values, step).any() else step


def _likely_steps(values: Array, times: NDArray[np.intp]) -> list[float]:
    """The commonest gaps between neighbours, and 1. Values that hardly ever repeat need no grid."""
    if len(values) < LEAST_CELLS or len(values) > 0.95 * times.sum():
        return []
    gaps = np.diff(values)
    _, first, repeats = np.unique(np.round(np.log(gaps), 4), return_index=True, return_counts=True)
    commonest = gaps[first[np.argsort(-repeats, kind="stable")[:STEPS_TRIED]]]
    return [1.0, *(float(f"{gap:.10g}") for gap in commonest)]


def _holds_nearly_all(step: float, exact: float, values: Array, times: NDArray[np.intp]) -> bool:
    is_stray = is_off_grid(values, step)
    is_evidence = ~is_stray & (np.abs(values) > step / 2)  # 0 lies on every grid
    strays, witnesses = int(times[is_stray].sum()), int(times[is_evidence].sum())
    cells = len(np.unique(np.round(values[is_evidence] / step)))
    if strays > max(1, STRAY_SHARE * witnesses) or cells < LEAST_CELLS:
        return False
    chance_of_one = max(exact / step, 2 * TOLERANCE)
    log_chance = strays * math.log(times.sum()) + witnesses * math.log(chance_of_one)
    return log_chance < math.log(BY_CHANCE)
