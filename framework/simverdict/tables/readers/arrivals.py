"""Rates of arrival by the hour of the day or of the week, from the moments at which arrivals came."""

from dataclasses import dataclass

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Mask
from simverdict.tables.time_units import HOUR, weekdays_of

CLEAR = 0.001  # the p-value below which the weekdays differ
PARTS_OF_A_DAY = 4
QUIET, BUSY_ENOUGH = 0.2, 20  # a quiet day has under this share of a usual number that is at least so large


@dataclass(frozen=True)
class Profile:
    """A row for each day watched and a column for each hour: the arrivals, and the hours watched (0 or 1)."""

    counts: Array
    watched: Array

    @property
    def per_hour(self) -> Array:
        rates: Array = self.counts.sum(axis=0) / np.maximum(self.watched.sum(axis=0), 1)
        return rates


def profile(
    moments: Array, counts: Array | None = None, *, weekly: bool = False, empty_days: bool = True
) -> Profile:
    """From local seconds since 1970. A week begins on Monday at 00:00.

    Days with no entry count as watched if `empty_days`. The first and the last day may be parts.
    """
    days, by_day = _by_day(moments, counts, empty_days)
    if not weekly:
        return by_day
    is_weekday = (weekdays_of(days)[:, None] == np.arange(7)).repeat(24, axis=1)
    return Profile(np.tile(by_day.counts, 7) * is_weekday, np.tile(by_day.watched, 7) * is_weekday)


def weekdays_differ(moments: Array, counts: Array | None = None) -> bool:
    """Whether the weekdays differ by clearly more than one Monday does from the next.

    It is an analysis of variance of the roots of the counts, for whole days and for each quarter of the day.
    The roots of Poisson counts have a variance of 1/4, so less than that is never assumed. A few holidays
    would swamp it, so quiet days are left out.
    """
    from scipy.special import fdtrc

    days, by_day = _by_day(moments, counts, empty_days=True)
    usual = by_day.watched.all(axis=1) & ~_are_quiet(days, by_day)
    weekdays, came = weekdays_of(days[usual]).astype(int), by_day.counts[usual]
    groups = np.unique(weekdays)
    spare = len(weekdays) - len(groups)
    if spare < 1:
        return False
    parts = came.reshape(len(came), PARTS_OF_A_DAY, -1).sum(axis=2)
    roots = np.sqrt(np.column_stack([parts, came.sum(axis=1)]) + 3 / 8)
    means = np.array([roots[weekdays == weekday].mean(axis=0) for weekday in groups])[weekdays]
    between = ((means - roots.mean(axis=0)) ** 2).sum(axis=0) / (len(groups) - 1)
    within = np.maximum(((roots - means) ** 2).sum(axis=0) / spare, 1 / 4)
    p_values = fdtrc(len(groups) - 1, spare, between / within)
    return bool(p_values.min() * len(p_values) < CLEAR)


def quiet_days(moments: Array) -> Array:
    """The dates with far fewer arrivals than is usual on their weekday: holidays, or a log's thin ends."""
    days, by_day = _by_day(moments, None, empty_days=True)
    return days[_are_quiet(days, by_day)].astype("M8[D]")


def usual_days(moments: Array, counts: Array | None, empty_days: bool) -> Array:
    """The arrivals on each day from the first to the last. It is NaN for a part of a day or a quiet day."""
    days, by_day = _by_day(moments, counts, empty_days)
    usual = by_day.watched.all(axis=1) & ~_are_quiet(days, by_day)
    totals = np.full(days[-1] - days[0] + 1, np.nan)
    totals[days[usual] - days[0]] = by_day.counts[usual].sum(axis=1)
    return totals


def _are_quiet(days: Array, by_day: Profile) -> Mask:
    whole, totals, usual = by_day.watched.all(axis=1), by_day.counts.sum(axis=1), np.zeros(len(days))
    for weekday in range(7):
        alike = whole & (weekdays_of(days) == weekday)
        if alike.sum() > 2:
            usual[alike] = np.median(totals[alike])
    return (usual >= BUSY_ENOUGH) & (totals < QUIET * usual)


def _by_day(moments: Array, counts: Array | None, empty_days: bool) -> tuple[Array, Profile]:
    hours = (moments // HOUR).astype(int)
    first, last = hours.min(), hours.max()
    places = hours // 24 - first // 24
    kept = (np.bincount(places) > 0) | empty_days
    days = first // 24 + np.flatnonzero(kept)
    rows = (np.cumsum(kept) - 1)[places]
    came = np.bincount(24 * rows + hours % 24, counts, minlength=24 * len(days)).reshape(-1, 24)
    every_hour = 24 * days[:, None] + np.arange(24)
    watched = (first <= every_hour) & (every_hour <= last)
    return days, Profile(came.astype(float), watched.astype(float))
