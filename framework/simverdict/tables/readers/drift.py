"""Whether arrivals rise or fall in the course of a log."""

import math
from typing import NamedTuple

import numpy as np

from simverdict.stats.estimate import Array, figure
from simverdict.tables.cells import Places
from simverdict.tables.readers.arrivals import usual_days

CLEAR = 0.005  # the p-value, over all the weeks at which the rate might have changed
NOTABLE_RATIO = 1.2
SHORTEST_PART = 0.15  # of the weeks
POISSON_VARIANCE = 1 / 4  # of the root of a count


class Drift(NamedTuple):
    """The mean arrivals a day in the first `days` of a log, and after them."""

    days: int
    before: float
    after: float

    def __str__(self) -> str:
        return (
            f"arrivals {'rise' if self.after > self.before else 'fall'} from {figure(self.before)} a day in "
            f"the first {self.days:,} days to {figure(self.after)} a day after that, but the rates are "
            "the average of both. Read only the rows of the period that you want to model."
        )


def drift(moments: Array, counts: Array | None = None, *, empty_days: bool = True) -> Drift | None:
    """The clearest split of the weeks into two levels, if it is clear and large. A trend gives one too.

    Each split gets a t-test on the roots of the daily counts, with Bonferroni's correction. Only whole weeks
    are compared, and quiet days are left out.
    """
    daily = usual_days(moments, counts, empty_days)
    weeks = np.ma.masked_invalid(daily[: len(daily) // 7 * 7].reshape(-1, 7))
    kept = np.flatnonzero(weeks.count(axis=1))
    if len(kept) < 2:
        return None
    weeks = weeks[kept]
    roots = np.ma.sqrt(weeks + 3 / 8)
    roots -= roots.mean(axis=0)
    least = math.ceil(SHORTEST_PART * len(weeks))
    splits = np.arange(least, len(weeks) - least + 1)
    split = _clearest(roots, splits)
    before, after = (float(part.mean(axis=0).mean()) for part in (weeks[:split], weeks[split:]))
    is_notable = max(before, after) > NOTABLE_RATIO * min(before, after)
    if is_notable and _p_value(roots, split) * len(splits) < CLEAR:
        return Drift(7 * int(kept[split]), before, after)
    return None


def _clearest(roots: np.ma.MaskedArray, splits: Places) -> int:
    """The roots add up to 0, so their sum so far measures how the two parts differ."""
    sums, days = roots.sum(axis=1).cumsum()[splits - 1], roots.count(axis=1).cumsum()[splits - 1]
    return int(splits[np.argmax(sums**2 / (days * (roots.count() - days)))])


def _p_value(roots: np.ma.MaskedArray, split: int) -> float:
    """Busy days may come together, so the scatter of whole weeks counts if it is the greater."""
    from scipy.special import stdtr

    early, late = roots[:split], roots[split:]
    is_early = np.arange(len(roots))[:, None] < split
    residuals = roots - np.where(is_early, early.mean(), late.mean())
    spare = roots.count() - np.count_nonzero(roots.count(axis=0)) - 1
    if spare < 1:
        return 1.0
    of_days = (residuals**2).sum() / spare
    of_weeks = (residuals.sum(axis=1) ** 2 / residuals.count(axis=1)).sum() / max(len(roots) - 2, 1)
    variance = max(of_days, of_weeks, POISSON_VARIANCE)
    error = math.sqrt(variance * (1 / early.count() + 1 / late.count()))
    freedom = min(spare, 2 * len(roots))  # between that of the weeks and that of the days
    return float(2 * stdtr(freedom, -abs(late.mean() - early.mean()) / error))
