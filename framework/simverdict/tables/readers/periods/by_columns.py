"""Tables with a column for each hour or period, and one row, or a row for each day."""

import re
from dataclasses import replace

import numpy as np

from simverdict.tables.cells import Cells
from simverdict.tables.columns.column import Column
from simverdict.tables.columns.table import Table
from simverdict.tables.kinds import are_military, kind
from simverdict.tables.readers.periods.entries import Entries, amounts_or_none, together
from simverdict.tables.readers.periods.roles import name_ignored
from simverdict.tables.readers.periods.times import Times, clock_times, past_midnight, split_ranges
from simverdict.tables.readers.periods.weekdays import day_column, days_of
from simverdict.tables.time_units import HOUR

FEWEST_BARE_HOURS = 4  # fewer numbers in a row may rise by chance
NAMED_HOUR = re.compile(r"(?i)(?:h|hr|hour)[ _]?([01]?\d|2[0-4])")


def titles_of(table: Table) -> dict[Column, str]:
    """Times and dates look like data, so they may have been taken for the first row."""
    if not table.headed and len(table.rows) < 2:
        return {}
    return {c: c.name if table.headed else c.cells.at(0).text for c in table.columns}


def hour_titles(table: Table) -> dict[int, str]:
    """By the position of their columns; empty if the hours are not columns."""
    titled = titles_of(table)
    clocks = {c: title for c, title in titled.items() if kind(title) in ("clock", "period")}
    bare = {c: title for c, title in titled.items() if title.isdecimal()}
    if len(bare) >= FEWEST_BARE_HOURS and not clocks:
        hours = np.array([float(title) for title in bare.values()])
        if are_military(list(bare.values())) or (hours.max() <= 24 and (np.diff(hours) % 24 == 1).all()):
            clocks = bare
    clocks = clocks or _named_hours(table, titled)
    below = (kind(text) for column in clocks for text in column.sample.texts[1:])
    are_values = len(clocks) > 1 and all(found not in ("clock", "period") for found in below)
    return {column.position: title for column, title in clocks.items()} if are_values else {}


def _named_hours(table: Table, titled: dict[Column, str]) -> dict[Column, str]:
    """h8 and h9 as times. Beside a column that could hold the periods, they may as well be two hospitals."""
    hours = {c: int(found[1]) for c, title in titled.items() if (found := NAMED_HOUR.fullmatch(title))}
    others = [column.kind for column in titled if column not in hours]
    if len(hours) < 2 or others not in ([], ["text"]) or (np.diff(list(hours.values())) % 24 != 1).any():
        return {}
    has_one_row_a_day = len(table.rows) == 1 or day_column(table)
    return {column: f"{hour}:00" for column, hour in hours.items()} if has_one_row_a_day else {}


def entries_by_columns(table: Table, titles: dict[int, str]) -> Entries:
    grid = table.grid
    written = take_header(table, titles)
    hours = [column for column in table.columns if column.position in titles]
    day = day_column(table)
    if not day and len(table.rows) > 1:
        raise grid.error(
            "its hours are columns, and it has several rows but no weekdays. Choose one with where=."
        )
    times = past_midnight(grid, _times(table, written), written)
    labels = [c for c in table.columns if c.kind == "text" and c is not day]
    header = " ".join(text for column in labels for text in column.filled.distinct()[0][:1])
    name_ignored(table, [*hours, *([day] if day else labels)], values_named=False, are_people=False)
    table.took("the header", "periods")
    parts = [_of_column(table, column, times, i) for i, column in enumerate(hours)]
    if day:
        days = days_of(table, day)
        parts = [part.on(days) for part in parts]
    return replace(together(parts), header=header)


def take_header(table: Table, titles: dict[int, str]) -> Cells:
    """The titles as cells. If they were the first row, they are data no longer."""
    written = Cells.of((table.header_row or int(table.rows[0]), title) for title in titles.values())
    if not table.headed:
        table.grid.notes[:] = [note for note in table.grid.notes if "no header was found" not in note]
        table.keep(np.arange(len(table.rows)) > 0)
    return written


def _times(table: Table, written: Cells) -> Times:
    if kind(written.at(0).text) == "period":
        return clock_times(table.grid, *split_ranges(table.grid, written))
    times = clock_times(table.grid, written, None)
    if times.starts.min() == HOUR and times.starts.max() == 24 * HOUR:
        table.grid.note("hour 1 was taken for 01:00-02:00. If it is 00:00-01:00, number the hours from 0.")
    return times


def _of_column(table: Table, column: Column, times: Times, place: int) -> Entries:
    each_row = np.full(len(table.rows), place)
    ends = None if times.ends is None else times.ends[each_row]
    return Entries(
        table.rows, times.starts[each_row], ends, amounts_or_none(table.grid, column.cells, column)
    )
