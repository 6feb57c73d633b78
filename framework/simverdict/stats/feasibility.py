"""Sequential checks of whether means keep within limits, after Andradóttir and Kim (2010).

A mean that is inside its limit by the tolerance passes, and one that is outside by the tolerance fails, but
for a stated risk. Between those, either verdict is right.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simverdict.stats.estimate import Array
from simverdict.stats.intervals import is_binary
from simverdict.stats.selection import SMALL_SAMPLE, Counts
from simverdict.stats.unevenness import Tail, tails

CLOSE = 3  # standard errors from the tolerance, within which a design's extremes may be any other's
EXTREMES = 0.5  # further values like the most extreme, that a verdict against a skewed tail must survive
LEAST_STRETCH, MOST_STRETCH = 0.8, 2  # of a standard deviation, on its way to the limit
TINY = 1e-12


class Verdict(IntEnum):
    """In order, so that the verdict on a design is the largest of those on its limits."""

    PASSED = -1
    OPEN = 0
    FAILED = 1


class Limit(NamedTuple):
    """The mean of `output` is to be at most `bound` if `sign` is 1, and at least that if it is −1."""

    output: str
    bound: float
    sign: int
    tolerance: float

    def excess(self, values: Array) -> Array:
        return self.sign * (values - self.bound)


def _variance_at_limit(excess: Array) -> float:
    """A skewed sample that looks good also looks calm. So its spread moves with its mean, as a gamma's."""
    mean, variance = excess.mean(), excess.var(ddof=1)
    if not (variance**2):
        return 0.0
    stretch = 1 - mean * ((excess - mean) ** 3).mean() / (2 * variance**2)
    return float(variance * min(max(stretch, LEAST_STRETCH), MOST_STRETCH) ** 2)


class Check:
    """One limit, for every design. `counts` are the observations that each verdict rests on."""

    def __init__(self, limit: Limit, designs: int, risk: float) -> None:
        self.limit, self._risk = limit, risk
        self.counts = np.zeros(designs, dtype=int)
        self._means, self._variances, self._at_limit = np.zeros((3, designs))
        self._tails = np.zeros((designs, 2, len(Tail._fields)))  # the low one and the high one, of the excess
        self._is_share = 0 <= limit.bound <= 1

    def look(self, designs: Counts, counts: Counts, values: Sequence[Array]) -> None:
        """Take in that many observations of each of these designs."""
        for design, count in zip(designs.tolist(), counts.tolist(), strict=True):
            seen = values[design][:count]
            excess = self.limit.excess(seen)
            self.counts[design] = count
            self._means[design], self._variances[design] = excess.mean(), excess.var(ddof=1)
            self._at_limit[design] = _variance_at_limit(excess)
            self._tails[design] = tails(excess)
            self._is_share = self._is_share and is_binary(seen)

    def verdicts(self) -> Counts:
        """A verdict may open again when another design shows what extremes there can be."""
        passes, fails = self._of_shares() if self._is_share else self._of_means()
        return np.select([passes, fails], [Verdict.PASSED, Verdict.FAILED], Verdict.OPEN)

    def _of_shares(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Wald's likelihood ratio between the two edges of the tolerance, which needs no normality."""
        _, bound, sign, tolerance = self.limit
        allowed = bound if sign > 0 else 1 - bound  # the share of bad runs
        good = max(allowed - tolerance, allowed / 2, TINY)
        bad = min(allowed + tolerance, (1 + allowed) / 2, 1 - TINY)
        shares = self._means + allowed
        against = self.counts * (
            shares * math.log(bad / good) + (1 - shares) * math.log((1 - bad) / max(1 - good, TINY))
        )
        return (against <= math.log(self._risk)) | (allowed == 1), against >= -math.log(self._risk)

    def _of_means(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """The sum of the excess leaves a triangle (their procedure F with c = 1), by the variance so far."""
        tolerance, df = self.limit.tolerance, self.counts - 1
        eta = ((2 * self._risk) ** (-2 / df) - 1) / 2
        boundary = np.maximum(eta * df * self._at_limit / tolerance - tolerance * self.counts / 2, 0)
        sums, (below, above) = self._means * self.counts, self._unseen().T
        return sums + above <= -boundary, sums - below > boundary

    def _unseen(self) -> Array:
        """What extremes that have yet to come may add to each sum, downward and upward.

        That is nothing once a design has the observations that its shape, and that of close designs, needs.
        """
        close = self._close()
        needed, reach, is_rare = self._tails.transpose(2, 0, 1)
        needed = np.maximum(needed, needed[close].max(axis=0, initial=0))
        reach = np.maximum(reach, reach[close].max(axis=0, initial=0))
        counts = self.counts[:, None]
        extremes = np.where(is_rare, -math.log(self._risk), EXTREMES) * (1 + SMALL_SAMPLE / counts)
        return np.where(counts < needed, extremes * reach, 0)

    def _close(self) -> NDArray[np.bool_]:
        """Of the designs that have varied, those near the limit, or else the nearest."""
        has_varied = self._tails[:, :, 1].any(axis=1)
        beyond = np.abs(self._means) - self.limit.tolerance - CLOSE * np.sqrt(self._variances / self.counts)
        close: NDArray[np.bool_] = has_varied & (beyond <= max(beyond[has_varied].min(initial=math.inf), 0))
        return close
