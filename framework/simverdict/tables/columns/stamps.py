"""Cells as timestamps: which order their dates are in, and dates that are plain numbers."""

import re

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells
from simverdict.tables.columns.clocks import times_of_day
from simverdict.tables.columns.moments import readings
from simverdict.tables.columns.numbers import numbers
from simverdict.tables.columns.zones import in_utc
from simverdict.tables.grid import Grid
from simverdict.tables.kinds import kind
from simverdict.tables.layouts import COMPACT_DATE, layout
from simverdict.tables.time_units import DAY

ORDERS = ("dmy", "mdy", "ymd")
SERIAL_OF_1970 = 25_569
FAR_LONGER = 3  # times: dates read in a wrong order scatter over many years
MIDNIGHT = re.compile(r"(?i)[T\s]+(0?0:00(:00(\.0+)?)?|12:00(:00)?\s*AM)(Z|[-+][\d:]+)?$")


def stamps(grid: Grid, cells: Cells, local: bool = False, calendar: bool = False) -> Array:
    """Seconds since 1970; if `local`, by the clock on the wall, whatever the zone.

    An open order of the date passes if it shifts all alike, since that changes no gap, stay or hourly rate;
    but not with `calendar`, which is for a caller that needs the very dates or their weekdays.
    """
    if _are_counted(grid, cells):
        return _counted(grid, cells)
    order = grid.format.get("dates", "")
    moments, zones = readings(cells, [order] if order in ORDERS else ORDERS, local)
    if order not in ORDERS:
        order = _order(grid, cells, moments, calendar)
    mend = " If the order is another, give dates='dmy', 'mdy' or 'ymd'."
    read = grid.checked(cells, moments[order], f"a timestamp ({order})", mend)
    return in_utc(grid, cells, read, zones) if zones and not local else read


def has_times(cells: Cells) -> bool:
    """Whether any of these stamps has a time of day."""

    def has_time(text: str) -> bool:
        found = layout(text)
        return bool(found["hour"]) if found else ":" in text or kind(text) == "number"

    return any(has_time(cell.text) for cell in cells)


def joined(grid: Grid, dates: Cells, times: Cells) -> Cells:
    """The stamps of dates and times of day from the same rows; empty where either is missing."""
    both = ~(dates.missing | times.missing)
    days = dates[both].rewritten(lambda text: MIDNIGHT.sub("", text))
    clocks, places = np.unique(times_of_day(grid, times[both]), return_inverse=True)
    written = [f" {s // 3600:02.0f}:{s % 3600 // 60:02.0f}:{s % 60:09.6f}" for s in clocks.tolist()]
    endings = np.array([text.removesuffix(".000000") for text in written], object)
    texts = np.full(len(dates), "", object)
    texts[both] = days.texts + endings[places]
    return Cells(dates.rows, texts)


def _order(grid: Grid, cells: Cells, moments: dict[str, Array], calendar: bool) -> str:
    if moments["dmy"] is moments["mdy"] is moments["ymd"]:
        return "ymd" if len(cells) and cells.at(0).text[:4].isdigit() else "dmy"
    unread = {order: int(np.isnan(moments[order]).sum()) for order in ORDERS}
    if unread["dmy"] == unread["mdy"] == len(cells) and not unread["ymd"]:
        grid.note(f"{cells.at(0).text!r} was read with the year first. To say so, give dates='ymd'.")
        return "ymd"
    order = min(("dmy", "mdy"), key=unread.__getitem__)
    if unread[order]:
        return order
    if not unread["dmy"] and not unread["mdy"] and _differ(moments["dmy"], moments["mdy"], calendar):
        order = _order_elsewhere(grid)
        if not order:
            row, text = cells.at(np.argmax(moments["dmy"] != moments["mdy"]))
            year = "" if unread["ymd"] else " If the year is first, give dates='ymd'."
            raise grid.error(
                f"{text!r} may have the day or the month first. Give dates='dmy' or dates='mdy'.{year}", row
            )
    if not unread["ymd"] and _differ(moments[order], moments["ymd"], calendar):
        _doubt_the_year(grid, cells, order, moments)
    return order


def _differ(one: Array, other: Array, calendar: bool) -> bool:
    shifts = ((one - other) / DAY).round()
    return bool(shifts.any() if calendar else np.ptp(shifts))


def _order_elsewhere(grid: Grid) -> str:
    """The one order that suits the other dates of the file; empty if there is none."""
    dates = Cells.of((row, text) for row, texts in grid.sample for text in texts if kind(text) == "stamp")
    moments, _ = readings(dates, ("dmy", "mdy"), local=True)
    day_first, month_first = np.isfinite(moments["dmy"]), np.isfinite(moments["mdy"])
    only_day, only_month = (day_first & ~month_first).any(), (month_first & ~day_first).any()
    return "" if only_day == only_month else "dmy" if only_day else "mdy"


def _doubt_the_year(grid: Grid, cells: Cells, order: str, moments: dict[str, Array]) -> None:
    """24-03-11 may begin or end with its year. The reading in which the dates lie close is the likely one."""
    row, text = cells.at(np.argmax(moments[order] != moments["ymd"]))
    span, span_if_year_first = np.ptp(moments[order] // DAY), np.ptp(moments["ymd"] // DAY)
    mend = f"Give dates='ymd' or dates={order!r}."
    if span_if_year_first < span:
        raise grid.error(f"{text!r} may have the year first or last. {mend}", row)
    if span_if_year_first <= FAR_LONGER * span or re.search(r"\d-\d\d?-\d", text):
        grid.note(f"{text!r} was read with the year last, but may have it first. {mend}")


def _are_counted(grid: Grid, cells: Cells) -> bool:
    if not len(cells) or kind(cells.at(0).text) != "number":
        return False
    is_compact = re.fullmatch(rf"{COMPACT_DATE}(\d{{4}}|\d{{6}})?", cells.at(0).text)
    return grid.format.get("dates") in ("serial", "epoch") or not is_compact


def _counted(grid: Grid, cells: Cells) -> Array:
    if grid.format.get("dates") not in ("serial", "epoch"):
        raise grid.error(
            f"{cells.at(0).text} may be a date that lost its format. Give dates='serial' for a spreadsheet's "
            "days, 'epoch' for time since 1970, or 'none' for a plain number.",
            cells.rows[0],
        )
    values = numbers(grid, cells)
    if grid.format["dates"] == "serial":
        return ((values - SERIAL_OF_1970) * DAY).round(2)
    in_milliseconds = values.min() > 1e11
    return (values / 1000 if in_milliseconds else values).round(2)
