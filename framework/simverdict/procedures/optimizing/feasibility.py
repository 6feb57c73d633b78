"""The confidence that a point meets its bounds, and what the search showed of each bounded output."""

import math
from dataclasses import dataclass

import numpy as np

from simverdict.experiments.estimation import mean_of
from simverdict.procedures.optimizing.merit import Merit
from simverdict.procedures.optimizing.observations import Observations
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import is_binary

STAGES = ("search", "selection", "confirmation")
HALVINGS = 14  # of the range in which a confidence lies
ROUNDING = 1e-12
OFTEN = 0.25


@dataclass(frozen=True)
class Bound:
    """`sign` times the mean of `output`, which is in that `column` of the values, may be at most `most`.

    The rest is from all points seen. `room` is the most by which any value was inside the bound, and `jump`
    how far values were typically beyond the safest at their point, or 0 if none varied. An output
    `has_floor` if it often took its safest value, as a shortage does, and `is_exact` if it differed between
    points and never between replications.
    """

    output: str
    column: int
    sign: int
    most: float
    room: float
    jump: float
    is_share: bool
    has_floor: bool
    is_exact: bool

    def excess(self, values: Array) -> Array:
        return self.sign * values[..., self.column] - self.most


def bounds_of(merit: Merit, seen: Observations) -> list[Bound]:
    """One for each finite end of each bounded output."""
    samples = [
        np.array(list(seen.known(stage, point).values())) for stage in STAGES for point in seen.points(stage)
    ]
    if not samples:
        return []
    values, counts = np.vstack(samples), [len(sample) for sample in samples]
    starts = np.cumsum([0, *counts[:-1]])
    bounds = []
    for column, (output, low, high) in enumerate(zip(merit.bounded, merit.low, merit.high, strict=True), 1):
        for sign, most in ((-1, -low), (1, high)):
            if math.isinf(most):
                continue
            signed = sign * values[:, column]
            rounding = ROUNDING * np.abs(signed).max()
            jumps = signed - np.repeat(np.minimum.reduceat(signed, starts), counts)
            jumps = jumps[jumps > rounding]
            room = min(max(most - signed.min(), 0), (high - low) / 2)
            jump = typical_jump(jumps)
            is_share = is_binary(values[:, column]) and 0 <= sign * most <= 1
            is_exact = bool(not jump and max(counts) > 1 and np.ptp(signed) > rounding)
            has_floor = _has_floor(signed)
            bounds.append(Bound(output, column, sign, most, room, jump, is_share, has_floor, is_exact))
    return bounds


def _has_floor(values: Array) -> bool:
    """A floor is round, like 0 or 100%. Other ties come from points that run alike on common numbers."""
    least = float(values.min())
    return least.is_integer() and int(np.count_nonzero(values == least)) > max(OFTEN * len(values), 1)


def typical_jump(jumps: Array) -> float:
    """Each counts by its size. The variance of rare jumps is this times their mean over all runs."""
    return float(jumps @ jumps / jumps.sum()) if jumps.any() else 0.0


def confidence_within(bound: Bound, values: Array) -> float:
    """The one-sided level at which the interval for the mean just reaches the bound."""
    excess, own = bound.excess(values), values[:, bound.column]
    if len(own) < 2:
        return 0.0
    if bound.is_exact:
        return float(excess[0] <= 0)
    if bound.is_share:
        return _of_a_share(bound, own)
    if np.ptp(own) <= ROUNDING * np.abs(own).max():
        return _never_varied(bound, -excess[0], len(own))
    is_inside = excess.mean() <= 0
    clear, reached = 0.0, 1.0
    for _ in range(HALVINGS):
        level = (clear + reached) / 2
        interval = mean_of(own, level, bound.output, share=False)
        if interval.low <= bound.sign * bound.most <= interval.high:
            reached = level
        else:
            clear = level
    return (1 + clear) / 2 if is_inside else (1 - clear) / 2


def _of_a_share(bound: Bound, values: Array) -> float:
    """The level of Clopper and Pearson's bound: the chance of more bad runs, were the share on its bound."""
    from scipy.special import bdtrc

    bad, allowed = (values, bound.most) if bound.sign > 0 else (1 - values, 1 + bound.most)
    return 1.0 if allowed == 1 else float(bdtrc(int(bad.sum()), len(bad), allowed))


def _never_varied(bound: Bound, room: float, n: int) -> float:
    """The chance that n runs would have shown a jump, if jumps were common enough to use up the room.

    A jump may be of any size, so it is no more than the chance that one more run is like the rest.
    """
    if room < 0:
        return 0.0
    breaking_share = min(room / bound.jump, 1) if bound.jump else 1
    return min(1 - (1 - breaking_share) ** n, n / (n + 1))
