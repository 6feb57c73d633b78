"""Hooke and Jeeves's pattern search."""

import numpy as np

from simverdict.procedures.optimizing.methods.restarts import SMALLEST_STEP, starts
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

FIRST_STEP = 0.2


def pattern(search: Search) -> None:
    """Hooke and Jeeves's: try each coordinate, repeat a move that paid, and halve the step when none does."""
    for start in starts(search):
        _descend(search, start)


def _descend(search: Search, base: Array) -> None:
    step = FIRST_STEP
    (base_merit,) = search.evaluate([base])
    while step > SMALLEST_STEP:
        point, merit = _exploratory_moves(search, base, step)
        if merit >= base_merit:
            step /= 2
        while merit < base_merit:
            pattern_move = np.clip(2 * point - base, 0, 1)
            base, base_merit = point, merit
            point, merit = _exploratory_moves(search, pattern_move, step)


def _exploratory_moves(search: Search, point: Array, step: float) -> tuple[Array, float]:
    """Along each axis in turn, stay or take a step either way, whichever is best."""
    for stride in np.diag(np.maximum(step, search._space.cell)):
        trials = np.clip([point, point + stride, point - stride], 0, 1)
        merits = search.evaluate(trials)
        point = trials[np.argmin(merits)]
    return point, merits.min()
