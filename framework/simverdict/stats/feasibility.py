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
from simverdict.stats.unevenness import COCHRAN, HARMLESS, LEAST_JUDGED, ROUNDING

CLOSE = 3  # standard errors from the tolerance, within which a design's extremes may be any other's
AT_RISK = 2  # standard errors from the tolerance, within which a design takes a share of the risk
BORROWED = 0.2  # values like a close design's most extreme, times the observations needed over those had
SLOPE = 0.125  # tolerances by which the band narrows with each observation
LEAST_STRETCH, MOST_STRETCH = 0.6, 2  # of a standard deviation, on its way to the limit
SHOWN, RULED_OUT = 1.4, 3  # standard errors of a skewness
CROWDED = 0.65  # a standard deviation, over the distance from the mean to the short end, that implies a tail
FEW = 4  # unusual values; fewer cannot show how large such a value may be
PATIENCE = 250  # observations to wait for each of them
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


class Tail(NamedTuple):
    """One side of each design's values, as it bears on a verdict that it could overturn.

    `needed` observations make the mean nearly normal. `reach` is from the mean to the most extreme value.
    `variance` is what the design would have if that verdict were wrong.
    """

    needed: Array
    reach: Array
    variance: Array


def _high_tail(excess: Array, tolerance: float) -> Tail:
    """With a row for each design, all of which have varied.

    A skewed sample that looks good also looks calm, and less skewed than it is. So values that crowd against
    their low end are taken to be as skewed as a gamma that starts there, and their spread to grow with
    their mean as a gamma's does, up to the far edge of the tolerance.
    """
    n, mean, spread = excess.shape[1], excess.mean(axis=1), excess.std(axis=1, ddof=1)
    scores = (excess - mean[:, None]) / spread[:, None]
    seen, error = (scores * scores * scores).mean(axis=1), math.sqrt(6 / n)
    crowding = -1 / scores.min(axis=1)
    is_shown = (seen > SHOWN * error) & (COCHRAN * (seen + error) ** 2 > HARMLESS)
    is_long = is_shown | (crowding > CROWDED)
    skewness = np.where(is_long, np.clip(2 * crowding, seen, seen + RULED_OUT * error), seen)
    stretch = 1 + (is_long * tolerance - mean) * skewness / (2 * spread)
    return Tail(
        needed=np.where(is_long, COCHRAN * (skewness + error) ** 2, LEAST_JUDGED),
        reach=scores.max(axis=1) * spread,
        variance=(spread * np.clip(stretch, LEAST_STRETCH, MOST_STRETCH)) ** 2,
    )


def _unusual(values: Array) -> Counts:
    """How many values of each row differ from its middle one."""
    middle = values.shape[1] // 2
    usual = np.partition(values, middle, axis=1)[:, [middle]]
    rounding = ROUNDING * np.abs(values).max(axis=1, keepdims=True)
    unusual: Counts = np.count_nonzero(np.abs(values - usual) > rounding, axis=1)
    return unusual


class Check:
    """One limit, for every design. `counts` are the observations that each verdict rests on.

    The `risk` is that of any wrong verdict on it.
    """

    def __init__(self, limit: Limit, designs: int, risk: float) -> None:
        self.limit, self._risk = limit, risk
        self.counts, self._unusual = np.zeros((2, designs), dtype=int)
        self._means, self._variances = np.zeros((2, designs))
        self._tails = np.zeros((len(Tail._fields), 2, designs))  # the low one and the high one, of the excess
        self._is_share = 0 <= limit.bound <= 1

    def look(self, designs: Counts, counts: Counts, values: Sequence[Array]) -> None:
        """Take in that many observations of each of these designs."""
        for count in set(counts.tolist()):
            group = designs[counts == count]
            seen = np.array([values[design][:count] for design in group])
            excess = self.limit.excess(seen)
            self.counts[group], self._unusual[group] = count, _unusual(seen)
            self._means[group], self._variances[group] = excess.mean(axis=1), excess.var(axis=1, ddof=1)
            self._is_share = self._is_share and is_binary(seen.ravel())
            varied = (self._unusual[group] > 0) & (self._variances[group] > 0)
            for side, sign in enumerate((-1, 1)):
                self._tails[:, side, group[varied]] = _high_tail(sign * excess[varied], self.limit.tolerance)

    def verdicts(self) -> Counts:
        """A verdict may open again when another design shows what extremes there can be."""
        passes, fails = self._of_shares() if self._is_share else self._of_means()
        return np.where(passes, Verdict.PASSED, np.where(fails, Verdict.FAILED, Verdict.OPEN))

    def awaits_events(self) -> NDArray[np.bool_]:
        """The designs that should run on whatever their verdict, as a rare event has yet to show its size.

        Constants that differ by design are taken to be meant, and a 0/1 output has shown its size at once.
        """
        has_varied = self._unusual.any()
        if self._is_share if has_varied else np.ptp(self._means) > ROUNDING * np.abs(self._means).max():
            return np.zeros(len(self.counts), dtype=bool)
        shown = np.maximum(self._unusual, self._unusual[self._close()].max(initial=0))
        return (shown < FEW) & (self.counts < PATIENCE * (shown + 1))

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
        enough = math.log(len(self.counts) / self._risk)
        return (against <= -enough) | (allowed == 1), against >= enough

    def _of_means(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """The sum of the excess leaves a narrowing band (Paulson's), each side by its tail's variance."""
        tolerance, df, risk = self.limit.tolerance, self.counts - 1, self._risk_of_each()
        evidence = (risk ** (-2 / df) - 1) / 2 * df  # −ln(risk), and more for a variance that is estimated
        opening = evidence * Tail(*self._tails).variance / (2 * tolerance * (1 - SLOPE))
        band = np.maximum(opening - SLOPE * tolerance * self.counts, 0)
        to_fail, to_pass = band + self._unseen(risk)
        sums = self._means * self.counts
        return sums <= -to_pass, sums > to_fail

    def _risk_of_each(self) -> float:
        """Bonferroni's share among the designs that may be at an edge, as others are hardly ever wrong."""
        variances = np.maximum(self._variances, Tail(*self._tails).variance.max(axis=0))
        at_risk = np.count_nonzero(self._beyond(AT_RISK, variances) <= 0)
        return self._risk / max(int(at_risk), 2)

    def _unseen(self, risk: float) -> Array:
        """What extremes that have yet to come may add to each sum, downward and upward.

        Until a design has the observations that its shape needs, −ln(risk) values like its most extreme can
        be due. The extremes of close designs count by how far it falls short of what their shapes need, and
        in full if its own values are mostly the same.
        """
        (needed, reach, _), close, counts = self._tails, self._close(), self.counts
        is_rare = self._unusual < np.minimum(counts // 2, COCHRAN)
        most_needed = needed[:, close].max(axis=1, initial=0, keepdims=True)
        furthest = reach[:, close].max(axis=1, initial=0, keepdims=True)
        due = -math.log(risk)
        own = np.where(is_rare | (counts < needed), due * reach, 0)
        shortfall = np.where(counts < most_needed, most_needed / counts, 0)
        borrowed = np.where(is_rare, due, np.minimum(BORROWED * shortfall, due)) * furthest
        unseen: Array = np.maximum(own, borrowed) * (1 + SMALL_SAMPLE / counts)
        return unseen

    def _close(self) -> NDArray[np.bool_]:
        """Of the designs that have varied, those near the limit, or else the nearest."""
        has_varied, beyond = self._unusual > 0, self._beyond(CLOSE, self._variances)
        close: NDArray[np.bool_] = has_varied & (beyond <= max(beyond[has_varied].min(initial=math.inf), 0))
        return close

    def _beyond(self, errors: float, variances: Array) -> Array:
        """How far each mean is outside the tolerance, less so many standard errors."""
        beyond: Array = np.abs(self._means) - self.limit.tolerance - errors * np.sqrt(variances / self.counts)
        return beyond
