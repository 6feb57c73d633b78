"""The time from one column to another, in each row."""

import re

import numpy as np

from simverdict.errors import listing
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Mask
from simverdict.tables.clocks import times_of_day
from simverdict.tables.column import Column, plain_name
from simverdict.tables.grid import row_list
from simverdict.tables.kinds import DAY
from simverdict.tables.numbers import numbers
from simverdict.tables.stamps import stamps
from simverdict.tables.table import Table

# Databases write these for "not yet" and "unknown".
PLACEHOLDERS = np.array(["1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01"], "M8[D]")
FAR_FUTURE = np.datetime64("2999-01-01").astype(int)
YEAR = 365 * DAY
LONGEST = 50 * YEAR
DATE_OR_TIME = re.compile(r"date|time|datum|uhrzeit|zeit|heure|fecha|hora")


def dates_in(table: Table) -> list[Column]:
    return [c for c in table.columns if c.kind == "stamp" and not any(":" in t for t in c.sample.texts)]


def date_of(table: Table, time: Column) -> Column | None:
    """The only column of dates, or the one that is named as the times are."""
    dates = dates_in(table)
    likely = dates if len(dates) == 1 else [date for date in dates if _stem(date) == _stem(time)]
    return likely[0] if len(likely) == 1 else None


def with_dates(table: Table, *columns: Column) -> list[Column]:
    """Times of day joined to their dates, as in_time to in_date; or as they are, if that is not evident."""
    dates = dates_in(table)
    if not dates or any(column.kind != "clock" for column in columns):
        return list(columns)
    own = [[date for date in dates if date.name and _stem(date) == _stem(column)] for column in columns]
    if all(len(found) == 1 for found in own):
        return [table.joined(found[0], column) for found, column in zip(own, columns, strict=True)]
    if len(dates) > 1:
        table.grid.note(
            f"the dates in {listing(dates)} were not used, so every stay is under a day. "
            f"To use them, name both columns, as in '{dates[0].name}+{columns[0].name}'."
        )
    return list(columns)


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
    if read is times_of_day:
        _note_long_nights(table, rows[(lengths < 0) & (lengths >= -DAY / 2)].tolist(), leaving, entry)
        lengths = np.where(lengths < 0, lengths + DAY, lengths)
    if read is stamps and (long := np.abs(lengths) > YEAR).any():
        unreal = long & (_are_placeholders(starts) | _are_placeholders(ends))
        grid.skipped(rows[unreal], "a date such as 9999-12-31 or 1900-01-01, which stands for none")
        if unreal.all():
            raise grid.error(f"no row has real dates in both {entry} and {leaving}.")
        lengths, rows = lengths[~unreal], rows[~unreal]
        table.rows_used, table.rows_present = len(rows), rows
        if (lengths > LONGEST).any():
            grid.note(f"the stay is over 50 years in {row_list(rows[lengths > LONGEST])}. Check the dates.")
    backwards = rows[lengths < 0]
    if len(backwards):
        others = f" So it is in {row_list(backwards[1:])}." if len(backwards) > 1 else ""
        raise grid.error(f"{leaving} is before {entry}. Correct it, or empty it.{others}", backwards[0])
    return lengths


def _note_long_nights(table: Table, rows: list[int], leaving: Column, entry: Column) -> None:
    if rows:
        table.grid.note(
            f"{leaving} is before {entry} in {row_list(rows)}, which was read as a stay across midnight "
            "of 12 hours or more. If it is a slip, correct it."
        )


def _are_placeholders(moments: Array) -> Mask:
    days = moments // DAY
    return np.asarray(np.isin(days, PLACEHOLDERS.astype(int)) | (days >= FAR_FUTURE) | (days < -200 * 365))
