"""A number with its confidence interval, and the checked arrays that estimators take."""

import math
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simverdict.errors import InputError

Array = NDArray[np.float64]


class Trouble(Enum):
    """Why an interval may not hold, the gravest first. The value marks its row in a table."""

    MISSING = "missing runs"
    RARE = "rare"
    SKEWED = "skewed"
    FEW = "too few"
    CONSTANT = "never varied"


class Doubt(NamedTuple):
    """`number` counts the missing or the unusual among `n` replications, or those that would be enough.

    A mild doubt marks its row, and brings no caveat.
    """

    trouble: Trouble
    name: str
    number: float
    n: int
    is_mild: bool = False


@dataclass(frozen=True)
class Estimate:
    """A number with its confidence interval.

    The interval need not be symmetric. `x in estimate` says whether it holds x.

    Attributes:
        mean: The estimate itself.
        low: The lower end of the interval.
        high: The upper end of the interval.
        confidence: How often such an interval is to hold the true value.
        n: How many observations it comes from.
    """

    mean: float
    low: float
    high: float
    confidence: float
    n: int
    _doubts: tuple[Doubt, ...] = field(default=(), kw_only=True, repr=False, compare=False)

    @property
    def half_width(self) -> float:
        """Half the distance from `low` to `high`."""
        return (self.high - self.low) / 2

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def __neg__(self) -> "Estimate":
        return Estimate(-self.mean, -self.high, -self.low, self.confidence, self.n, _doubts=self._doubts)

    def __str__(self) -> str:
        mean, low, high = (figure(x, self.half_width) for x in (self.mean, self.low, self.high))
        return f"{mean} ({low} to {high})"


def figure(value: float, margin: float = 0.0) -> str:
    """The value to the second significant digit of its margin, or to four digits if it has none."""
    if not math.isfinite(value) or value == 0:
        return f"{value + 0.0:g}"
    size = math.floor(math.log10(abs(value)))
    known = math.isfinite(margin) and margin > abs(value) * 1e-9
    decimals = 1 - math.floor(math.log10(margin)) if known else 3 - size
    is_lost_in_margin = known and margin >= 1e-4  # so that it is written as the ends of its interval are
    if size >= 12 or (size <= -5 and not is_lost_in_margin):
        return f"{value:.{min(max(size + decimals, 1), 9)}e}"
    text = f"{value:z,.{max(decimals, 0)}f}"
    return text if known or "." not in text else text.rstrip("0").rstrip(".")


def observations(x: ArrayLike, least: int = 2, name: str = "x") -> Array:
    """`x` as a flat array of at least `least` finite numbers."""
    try:
        values = np.asarray(x, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a sequence of numbers: {error}.") from None
    if values.ndim != 1:
        raise InputError(f"{name} must be a flat sequence of numbers, not of shape {values.shape}.")
    if len(values) < least:
        raise InputError(f"{name} has too few values: {len(values)}, and at least {least} are needed.")
    if not np.isfinite(values).all():
        at = int(np.argmin(np.isfinite(values)))
        raise InputError(f"{name}[{at}] is {values[at]}; remove or replace values that are not finite.")
    return values
