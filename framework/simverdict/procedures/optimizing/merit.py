"""How good a point is: its objective, and a penalty for each bound that it breaks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from simverdict.experiments.objective import Goal
from simverdict.stats.estimate import Array

Bounds = Mapping[str, tuple[float, float]]
PRICE = 10  # of breaking a bound by that output's spread, in spreads of the objective


@dataclass(frozen=True)
class Merit:
    """Its methods take arrays with a column for each of `outputs`: the objective, and then those bounded."""

    sign: int
    outputs: list[str]
    low: Array
    high: Array
    penalties: Array

    @classmethod
    def of(cls, goal: Goal, bounds: Bounds) -> Self:
        low, high = np.array(list(bounds.values())).reshape(-1, 2).T
        return cls(goal.sign, [goal.output, *bounds], low, high, np.ones(len(bounds)))

    @property
    def bounded(self) -> list[str]:
        return self.outputs[1:]

    def __call__(self, means: Array) -> Array:
        """Lower is better, and a row with no value gets infinity."""
        merits = self.sign * means[:, 0] + self.violations(means) @ self.penalties
        return np.where(np.isnan(merits), math.inf, merits)

    def excess(self, means: Array) -> Array:
        """How far each bounded output is beyond its bounds; negative within them."""
        return np.maximum(self.low - means[:, 1:], means[:, 1:] - self.high)

    def violations(self, means: Array) -> Array:
        return np.maximum(self.excess(means), 0)

    def calibrated(self, means: Array) -> Self:
        """With penalties scaled by how much each output varies over these points."""
        means = means[~np.isnan(means).any(axis=1)]
        if not len(means):
            return self
        spreads = np.mean(np.abs(means - np.median(means, axis=0)), axis=0)
        spreads[spreads == 0] = 1
        return replace(self, penalties=PRICE * spreads[0] / spreads[1:])
