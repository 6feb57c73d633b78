"""The arithmetic of timestamps: from their digits to seconds since 1970, for each order of the date."""

import datetime
import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells, factorize
from simverdict.tables.columns.shapes import Shape, shapes
from simverdict.tables.columns.zones import NAME, Zones
from simverdict.tables.layouts import MONTHS, WEEKDAYS, WORDED, layout
from simverdict.tables.time_units import DAY, weekdays_of

LAST_YEAR = 9999
LONGEST = 100  # characters


def readings(cells: Cells, orders: Sequence[str], local: bool) -> tuple[dict[str, Array], Zones]:
    """The moments under each order, such as "dmy", with NaN where a cell is no timestamp in that order.

    The orders share one array for as long as no cell depends on the order. Zones that are given by name
    are only listed, and their cells are read by the clock on the wall.
    """
    shared = np.empty(len(cells))
    moments = dict.fromkeys(orders, shared)
    zones: Zones = {}
    for shape in shapes(cells):
        if zone := NAME.search(shape.outline[:LONGEST]):
            zones.setdefault(zone[0], []).append(shape.places)
        by_order = _moments(shape, orders, local)
        if len(by_order) > 1 and moments[orders[0]] is shared:
            moments = {order: shared.copy() for order in orders}
        if moments[orders[0]] is shared:
            (shared[shape.places],) = by_order.values()
        else:
            for order in orders:
                moments[order][shape.places] = by_order.get(order, by_order[orders[0]])
    return moments, zones


def _moments(shape: Shape, orders: Sequence[str], local: bool) -> dict[str, Array]:
    """Under the first order, and under each other that does not come to the same."""
    found = layout(shape.outline)
    if not found:
        texts, places = factorize(shape.texts)
        return {orders[0]: np.array([moment_in_words(text, local) for text in texts], float)[places]}
    clock = _clock(shape, found)
    if found["sign"] and not local:
        clock -= _ahead_of_utc(shape, found)
    usual = _order_in_effect(found, orders[0])
    others = [order for order in orders if _order_in_effect(found, order) != usual]
    return {order: DAY * _days(shape, found, order) + clock for order in (orders[0], *others)}


def _clock(shape: Shape, found: re.Match[str]) -> Array:
    hours, minutes, seconds = (shape.number(found.span(part)) for part in ("hour", "minute", "sec"))
    sound = (minutes < 60) & (seconds < 60)
    if found["half"]:
        sound &= hours <= 12
        hours = hours % 12 + 12 * (found["half"].lower() == "p")
    clock = 3600 * hours + 60 * minutes + seconds + shape.fraction(found.span("fraction"))
    return np.where(sound & (clock <= DAY), clock, np.nan)


def _ahead_of_utc(shape: Shape, found: re.Match[str]) -> Array:
    hours, minutes = shape.number(found.span("zone_hours")), shape.number(found.span("zone_minutes"))
    return (3600 * hours + 60 * minutes) * (-1 if found["sign"] == "-" else 1)


def _days(shape: Shape, found: re.Match[str], order: str) -> Array:
    """Since 1970. A weekday that is written must be that of the date."""
    first, third = shape.number(found.span("first")), shape.number(found.span("third"))
    if month := found.groupdict().get("month"):
        second = np.full(len(first), MONTHS.index(month.lower()) + 1.0)
    else:
        second = shape.number(found.span("second"))
    parts = dict(zip(_order_in_effect(found, order), (first, second, third), strict=True))
    days = _day_numbers(parts["y"], parts["m"], parts["d"])
    if found["weekday"]:
        days[weekdays_of(days) != WEEKDAYS.index(found["weekday"].lower())] = np.nan
    return days


def _order_in_effect(found: re.Match[str], order: str) -> str:
    """A year of four digits, or a month's name, says more than the order that was asked for."""
    if len(found["first"]) == 4:
        return "ymd"
    if "month" in found.groupdict() and (order == "mdy" or len(found["third"]) == 4):
        return "dmy"
    return order


def _day_numbers(years: Array, months: Array, days: Array) -> Array:
    if years.min() < 100:
        years = np.where(years > 99, years, years + np.where(years > 68, 1900, 2000))
    sound = (months >= 1) & (months <= 12) & (days >= 1)
    month = np.where(sound, 12 * years + months - 1, 0).astype(int)
    numbers = _month_starts()[month] + days - 1
    return np.where(sound & (numbers < _month_starts()[month + 1]), numbers, np.nan)


@cache
def _month_starts() -> Array:
    """In days since 1970, of each month from the year 0 on."""
    months = np.arange(12 * (LAST_YEAR + 1) + 1) - 12 * 1970
    return months.astype("M8[M]").astype("M8[D]").astype(float)


def moment_in_words(text: str, local: bool) -> float | None:
    """The slow way, for a date with a month's name in none of the usual layouts."""
    from dateutil.parser import parse

    if len(text) > LONGEST or not WORDED.fullmatch(text):
        return None
    try:
        moment = parse(text, default=datetime.datetime(2000, 1, 1), tzinfos=lambda name, offset: offset)
        ahead = moment.utcoffset() or datetime.timedelta()
    except (ValueError, OverflowError):
        return None
    on_the_wall = moment.replace(tzinfo=None) - datetime.datetime(1970, 1, 1)
    return (on_the_wall if local else on_the_wall - ahead).total_seconds()
