"""The time from one column to another, in each row."""

import re
from dataclasses import replace

import numpy as np

from simverdict.errors import listing
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Mask, Places
from simverdict.tables.columns.clocks import times_of_day
from simverdict.tables.columns.column import Column, plain_name
from simverdict.tables.columns.header_units import unit_of
from simverdict.tables.columns.numbers import numbers
from simverdict.tables.columns.stamps import MIDNIGHT, stamps
from simverdict.tables.columns.table import Table
from simverdict.tables.grid import row_list
from simverdict.tables.kinds import MILITARY
from simverdict.tables.layouts import COMPACT_DATE
from simverdict.tables.time_units import DAY

# Databases write these for "not yet" and "unknown".
PLACEHOLDERS = np.array(["1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01"], "M8[D]")
NO_REAL_DATE = "a date such as 9999-12-31 or 1900-01-01, which stands for none"
FAR_FUTURE = np.datetime64("2999-01-01").astype(int)
YEAR = 365 * DAY
LONGEST = 50 * YEAR
FAR_LONGER = 1000  # times the median, from which a stay or a gap of over a year is named
DATE_OR_TIME = re.compile(r"date|time|datum|uhrzeit|zeit|heure|fecha|hora|(dt|tm)$")
CLOCK_AS_NUMBER = re.compile(r"(1?\d|2[0-3]|0\d)[.,]?[0-5]\d")
FEWEST_CLOCKS = 6  # fewer numbers may all look like times of day by chance
EARLIEST_HOUR = 6


def dates_in(table: Table) -> list[Column]:
    return [column for column in table.columns if _holds_dates(column)]


def _holds_dates(column: Column) -> bool:
    """Workbooks and databases write a date with the time 00:00, or as 20240311."""
    texts = column.sample.texts
    if column.kind == "number":
        return not column.counts_rows and all(re.fullmatch(COMPACT_DATE, text) for text in texts)
    return column.kind == "stamp" and not any(":" in MIDNIGHT.sub("", text) for text in texts)


def are_namesakes(date: Column, time: Column) -> bool:
    return bool(date.name) and _stem(date) == _stem(time)


def note_unused_times(table: Table, *columns: Column) -> None:
    """Dates were chosen, and their times of day stand in other columns."""
    clocks = [column for column in table.columns if column.kind == "clock"]
    dates = [column for column in columns if _holds_dates(column)]
    pairs = [f"'{d.name}+{c.name}'" for d in dates for c in clocks if are_namesakes(d, c)]
    if pairs:
        table.grid.note(f"only the dates were used. For their times of day too, give {' and '.join(pairs)}.")


def date_of(table: Table, time: Column) -> Column | None:
    """The only column of dates, or the one that is named as the times are."""
    dates = dates_in(table)
    likely = dates if len(dates) == 1 else [date for date in dates if _stem(date) == _stem(time)]
    return likely[0] if len(likely) == 1 else None


def with_dates(table: Table, *columns: Column) -> list[Column]:
    """Times of day joined to their dates, as in_time to in_date; or as they are, if that is not evident."""
    note_unused_times(table, *columns)
    if _are_military(columns):
        columns = tuple(replace(column, kind="clock") for column in columns)
    dates = dates_in(table)
    if not dates or any(column.kind != "clock" for column in columns):
        return list(columns)
    own = [[date for date in dates if are_namesakes(date, column)] for column in columns]
    if all(len(found) == 1 for found in own):
        return [table.joined(found[0], column) for found, column in zip(own, columns, strict=True)]
    if len(dates) > 1:
        table.grid.note(
            f"the dates in {listing(dates)} were not used, so every stay is under a day. "
            f"To use them, name both columns, as in '{dates[0].name}+{columns[0].name}'."
        )
    return list(columns)


def _are_military(columns: tuple[Column, ...]) -> bool:
    """0800 in one column shows that 1000 in the other is a time of day too."""
    texts = [text for column in columns for text in column.sample.texts]
    return all(map(MILITARY.fullmatch, texts)) and any(text.startswith("0") for text in texts)


def _stem(column: Column) -> str:
    return DATE_OR_TIME.sub("", plain_name(column.name))


def stays(table: Table, entry: Column, leaving: Column) -> Array:
    """In seconds, or from plain numbers in their own unit. Times of day may pass midnight."""
    grid = table.grid
    if (entry.kind == "number") != (leaving.kind == "number"):
        raise grid.error(f"until= needs two columns of one kind, and {entry} and {leaving} differ.")
    entered, left = table.present(entry, leaving)
    read = {"clock": times_of_day, "number": numbers}.get(entry.kind, stamps)
    starts, ends = np.split(read(grid, entered + left), 2)
    lengths, rows = (ends - starts).round(9 if read is numbers else 6), left.rows
    if read is numbers:
        _note_clocks(table, entry, leaving)
    if read is times_of_day:
        _note_long_nights(table, rows[(lengths < 0) & (lengths >= -DAY / 2)].tolist(), leaving, entry)
        lengths = np.where(lengths < 0, lengths + DAY, lengths)
    if read is stamps and (long := np.abs(lengths) > YEAR).any():
        unreal = long & (_are_placeholders(starts) | _are_placeholders(ends))
        grid.skipped(rows[unreal], NO_REAL_DATE)
        if unreal.all():
            raise grid.error(f"no row has real dates in both {entry} and {leaving}.")
        lengths, rows = lengths[~unreal], rows[~unreal]
        table.rows_used, table.rows_present = len(rows), rows
        if (lengths > LONGEST).any():
            grid.note(f"the stay is over 50 years in {row_list(rows[lengths > LONGEST])}. Check the dates.")
        elif (far := _far_longer(lengths)).any():
            grid.note(f"the stay is over a year in {row_list(rows[far])}, unlike the rest. Check the dates.")
    backwards = rows[lengths < 0]
    if len(backwards):
        others = f" So it is in {row_list(backwards[1:])}." if len(backwards) > 1 else ""
        raise grid.error(f"{leaving} is before {entry}. Correct it, or empty it.{others}", backwards[0])
    return lengths


def real_moments(table: Table, rows: Places, moments: Array) -> Array:
    """Without the dates that stand for none. One that lies years from the rest is named."""
    if np.ptp(moments) <= YEAR:
        return moments
    unreal = _are_placeholders(moments) & (
        np.abs(moments - np.quantile(moments, 0.5, method="lower")) > 5 * YEAR
    )
    table.grid.skipped(rows[unreal], NO_REAL_DATE)
    rows, moments = rows[~unreal], moments[~unreal]
    order = np.argsort(moments)
    far = _far_longer(np.diff(moments[order]))
    if far.any():
        around = np.union1d(rows[order][:-1][far], rows[order][1:][far])
        table.grid.note(f"over a year passes between {row_list(around)}, unlike the rest. Check the dates.")
    return moments


def _far_longer(lengths: Array) -> Mask:
    usual = np.quantile(lengths, 0.5, method="lower") if len(lengths) else 0
    return np.asarray(lengths > max(YEAR, FAR_LONGER * usual))


def _note_clocks(table: Table, entry: Column, leaving: Column) -> None:
    """A spreadsheet drops the 0 of 0850, and 8.50 is how much of Europe writes 08:50."""
    texts = {*entry.sample.texts, *leaving.sample.texts}
    off_the_hour = [text for text in texts if not text.endswith(("00", "50"))]
    is_padded = any(re.match(r"0\d", text) for text in texts)
    if not all(map(CLOCK_AS_NUMBER.fullmatch, texts)):
        return
    if is_padded or (off_the_hour and (len(texts) >= FEWEST_CLOCKS or _fit_a_working_day(entry, texts))):
        table.grid.note(
            f"{entry} and {leaving} were read as plain numbers. If {entry.sample.at(0).text} is a time of "
            "day, write them with a colon, as in 08:50."
        )


def _fit_a_working_day(entry: Column, texts: set[str]) -> bool:
    """Whether a few numbers with no unit would be daytime, and would then give other stays."""
    hours = {int(text[:-2].rstrip(".,")) for text in texts}
    is_same_either_way = len(hours) == 1 and all(map(str.isdigit, texts))
    return not unit_of(entry) and min(hours) >= EARLIEST_HOUR and not is_same_either_way


def _note_long_nights(table: Table, rows: list[int], leaving: Column, entry: Column) -> None:
    if rows:
        table.grid.note(
            f"{leaving} is before {entry} in {row_list(rows)}, which was read as a stay across midnight "
            "of 12 hours or more. If it is a slip, correct it."
        )


def _are_placeholders(moments: Array) -> Mask:
    days = moments // DAY
    return np.asarray(np.isin(days, PLACEHOLDERS.astype(int)) | (days >= FAR_FUTURE) | (days < -200 * 365))
