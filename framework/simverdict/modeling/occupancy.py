"""For how long a level has been at each value, and that as a histogram which travels beside the outputs."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simverdict.modeling.signs import SIGN
from simverdict.stats.digest import Digest
from simverdict.stats.estimate import Array

TIME_AT = f"{SIGN}time at "  # followed by a bin's start, its width and a level: the share of the time in it
MOST_BINS, MOST_HELD = 64, 4096
ROUNDING = 1e-12  # of a sum of times


class Occupancy:
    """Whole numbers are kept exactly. So are other values until there are many, which go into a digest."""

    def __init__(self) -> None:
        self._wholes: dict[float, float] = defaultdict(float)
        self._others: dict[float, float] = defaultdict(float)
        self._digest = Digest()
        self._greatest = -math.inf

    def add(self, value: float, time: float) -> None:
        self._greatest = max(self._greatest, value)
        (self._others if value % 1 else self._wholes)[value] += time
        if len(self._others) == MOST_HELD:
            self._digest.add(list(self._others), list(self._others.values()))
            self._others.clear()

    def _spent(self) -> tuple[Array, Array]:
        held = self._wholes | self._others
        return self._digest.clusters(list(held), list(held.values()))

    def quantile(self, q: float) -> float:
        """The least value at or below which the level was for the share `q` of the time; NaN if no time."""
        values, times = self._spent()
        if not len(values):
            return math.nan
        if q == 1:
            return float(self._greatest)
        passed = np.cumsum(times)
        return float(values[passed.searchsorted(q * passed[-1] * (1 - ROUNDING))])

    def signs(self, level: str) -> dict[str, float]:
        """The share of the time by bin. A few whole numbers are given as they are, with a width of 0."""
        values, times = self._spent()
        if not len(values) or not np.isfinite(values).all():
            return {}
        width = _width(values)
        starts, shares = _binned(values, times / times.sum(), width)
        pairs = zip(starts.tolist(), shares.tolist(), strict=True)
        return {f"{TIME_AT}{start!r} {width!r} {level}": share for start, share in pairs}


class Bins(NamedTuple):
    """With a `width` of 0, the `starts` are the whole numbers that the level took."""

    starts: Array
    width: float
    shares: Array


def histograms(columns: Mapping[str, Array]) -> dict[str, Bins]:
    """By level, the mean of the histograms in the signs of some replications."""
    rows: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for name, column in columns.items():
        if name.startswith(TIME_AT) and (total := float(np.nansum(column))):
            start, width, level = name.removeprefix(TIME_AT).split(" ", 2)
            rows[level].append((float(start), float(width), total))
    return {level: _merged(*np.array(found).T) for level, found in rows.items()}


def _merged(starts: Array, widths: Array, totals: Array) -> Bins:
    width = float(max(widths.max(), _width(starts)))
    merged, shares = _binned(starts, totals / totals.sum(), width)
    return Bins(merged, width, shares)


def _width(values: Array) -> float:
    """A power of two, so that the bins of different replications nest."""
    spread = np.ptp(values)
    if spread < MOST_BINS and not (values % 1).any():
        return 0.0
    # The second bound keeps down the number of different bins, when each run stays near a value of its own.
    least = max(spread / (MOST_BINS - 1), np.abs(values).max() / MOST_BINS**2)
    return 2.0 ** math.ceil(math.log2(least))


def _binned(values: Array, shares: Array, width: float) -> tuple[Array, Array]:
    starts, places = np.unique(np.floor(values / width) * width if width else values, return_inverse=True)
    return starts + 0.0, np.bincount(places, shares).astype(float)
