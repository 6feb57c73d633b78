"""When there are enough replications."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import fraction, positive, whole
from simverdict.stats.estimate import Array, Estimate, observations
from simverdict.stats.intervals import is_binary, skew_adjusted_interval, skew_of_mean

FIRST, MOST = 50, 100_000
MOST_SKEW = 0.14  # of the mean: n > 50 × skewness², twice Cochran's rule, since samples understate skew


class Precision(NamedTuple):
    """The half-width wanted: a share of the estimate, or an amount."""

    amount: float
    absolute: bool = False

    @classmethod
    def checked(cls, precision: float, absolute: bool) -> "Precision":
        if absolute:
            return cls(positive("precision", precision), True)
        return cls(fraction("A relative precision (for an amount, pass absolute=True)", precision, 0.05))

    def shortfall(self, estimate: Estimate) -> float:
        """How many times as much data it would take; 1 or less when the precision is reached."""
        target = self.amount * (1 if self.absolute else abs(estimate.mean))
        if not estimate.half_width:
            return 0.0
        return min(estimate.half_width / target, 1e9) ** 2 if target > 0 else math.inf

    def __str__(self) -> str:
        return f"±{self.amount:g}" if self.absolute else f"±{100 * self.amount:g}%"


def wanted(x: Array, precision: Precision, confidence: float) -> int:
    """How many observations to have at the next look; `len(x)` to stop.

    A lucky streak of a skewed output has a small variance. So the rule also waits until the mean is
    nearly normal, and it takes the variance as its upper bound of about 90%.
    """
    if len(x) < FIRST:
        return FIRST
    estimate = skew_adjusted_interval(x, confidence)
    shortfall = precision.shortfall(estimate)
    if 0 in estimate and not precision.absolute:  # no share of 0 can be reached: settle for one of the spread
        floor = precision.amount * (x.std() or precision.amount) / 2
        shortfall = min(shortfall, (estimate.half_width / floor) ** 2)
    squares = (x - x.mean()) ** 2
    doubt = squares.std() / squares.mean() / math.sqrt(len(x)) if squares.any() else 0.0
    for_precision = shortfall * (1 + 1.3 * doubt)
    for_normality = 0 if is_binary(x) else (skew_of_mean(x) / MOST_SKEW) ** 2
    need = max(for_precision, for_normality)
    return len(x) if need <= 1 else math.ceil(len(x) * np.clip(need, 1.2, 2))


def mean_to_precision(
    draw: Callable[[int], ArrayLike],
    precision: float,
    *,
    absolute: bool = False,
    confidence: float = 0.95,
    most: int = MOST,
) -> Estimate:
    """Call `draw(n)` for n more independent observations until the mean is known to `precision`.

    It also ends at `most` observations, and when the mean is shown to be near 0.

    Args:
        draw: A function that gives n new observations.
        precision: The margin to reach, as a share of the estimate.
        absolute: Whether `precision` is an amount, in place of a share.
        confidence: How often the interval is to hold the true value.
        most: The most observations to draw.
    """
    target = Precision.checked(precision, absolute)
    most = whole("most", most, 2)
    x = np.empty(0)
    while True:
        more = min(wanted(x, target, confidence), most) - len(x)
        if more <= 0:
            return skew_adjusted_interval(x, confidence)
        x = np.concatenate([x, observations(draw(more), more, "draw(n)")])
