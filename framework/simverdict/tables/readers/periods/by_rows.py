"""Tables with a row for each period, shift or person, and perhaps a column for each weekday."""

import re
from dataclasses import replace

import numpy as np

from simverdict.errors import listing
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells
from simverdict.tables.columns.column import Column
from simverdict.tables.columns.numbers import numbers
from simverdict.tables.columns.table import Table
from simverdict.tables.grid import row_list
from simverdict.tables.kinds import kind
from simverdict.tables.readers.periods import headers
from simverdict.tables.readers.periods.entries import Entries, amounts, amounts_or_none, together
from simverdict.tables.readers.periods.request import Request
from simverdict.tables.readers.periods.roles import Roles, name_ignored, roles_of, weekday_columns
from simverdict.tables.readers.periods.times import Times, clock_times, past_midnight, split_ranges, times_of
from simverdict.tables.readers.periods.weekdays import Days, days_of, named_days
from simverdict.tables.time_units import DAY

PEOPLE = "people"
MARKS = dict.fromkeys(("x", "y", "yes", "true", "✓"), 1.0) | dict.fromkeys(("n", "no", "false", "off"), 0.0)
OFF = re.compile(r"(?i)(day )?off|rest|leave|holiday|vacation|sick|closed")


def entries_by_rows(table: Table, request: Request) -> Entries:
    weekdays = weekday_columns(table)
    if any(kind(text) == "period" for column in weekdays for text in column.sample.texts):
        return _shifts_in_cells(table, request, weekdays)
    roles = roles_of(table, request)
    _check_filled(table, roles.columns)
    entries = _entries(table, roles, request)
    are_people = not roles.what and not roles.weekdays
    name_ignored(table, roles.columns + roles.weekdays, request.column is not None, not roles.what)
    if are_people:
        entries = _as_people(table, entries)
    if entries.ends is not None:
        _name_repeated(table, roles.what)
    if roles.weekdays:
        return _under_weekdays(table, roles, entries)
    if not roles.day:
        return entries
    if roles.what and roles.day.kind == "text" and request.origin is None and _could_be_one_day(entries):
        table.grid.note(
            f"{roles.day} makes it a week, so time 0 is Monday 00:00, not the start of its first period. "
            "To say so, give start='00:00'."
        )
    return entries.on(_days(table, roles.day, roles.week))


def _could_be_one_day(entries: Entries) -> bool:
    """Whether the periods also make sense without their days, when time 0 would be the first one's start."""
    starts = np.sort(entries.starts)
    if entries.ends is None:
        return bool(np.diff(starts).all())
    return bool((np.sort(entries.ends)[:-1] <= starts[1:]).all())


def _check_filled(table: Table, columns: list[Column]) -> None:
    for column in columns:
        blank = column.cells.rows[column.cells.missing]
        if len(blank):
            raise table.grid.error(
                f"{column} has no value in {row_list(blank)}, and a period cannot be skipped. Fill it in."
            )


def _entries(table: Table, roles: Roles, request: Request) -> Entries:
    when, what, rows = roles.when, roles.what, table.rows
    has_days = bool(roles.day or roles.weekdays)
    is_dated = bool(when and when.kind == "stamp")
    times = Times(np.zeros(len(rows)), np.full(len(rows), float(DAY)))
    if when:
        times = times_of(table.grid, when, roles.ending, request, has_days)
        table.took(when, "periods")
    if when and what and times.on_clock and not has_days and not is_dated:
        times = past_midnight(table.grid, times, when.cells)
        overlap = times.ends is not None and (np.sort(times.starts)[1:] < np.sort(times.ends)[:-1]).any()
        if (np.diff(times.starts) < 0).any() and not overlap:
            table.grid.note("its periods were not in order, and were sorted.")
    values = amounts(table.grid, what.cells, what) if what else np.ones(len(rows))
    entries = Entries(rows, times.starts, times.ends, values, times.on_clock, is_dated)
    return replace(entries, header=what.name, title=str(what)) if what else entries


def _names_people(table: Table) -> bool:
    return any(headers.says(column.name, headers.PERSONS) for column in table.columns)


def _as_people(table: Table, entries: Entries) -> Entries:
    if not _names_people(table):
        table.grid.note("it has no column of values, so each row was counted as one person on duty.")
    return replace(entries, header=PEOPLE, title="the rows")


def _name_repeated(table: Table, values: Column | None) -> None:
    """Rows that differ in nothing but their values may be a slip, not two shifts."""
    telling = [c for c in table.columns if c is not values]
    firsts: dict[tuple[str, ...], int] = {}
    keys = zip(table.rows.tolist(), zip(*(c.cells.texts for c in telling), strict=True), strict=True)
    repeated = [row for row, key in keys if firsts.setdefault(key, row) != row]
    if repeated:
        table.grid.note(
            f"an earlier period comes again in {row_list(repeated)}, and was added. Delete any slip."
        )


def _days(table: Table, day: Column, week: Column | None) -> list[Days]:
    days = days_of(table, day)
    table.took(day, "days, from Monday")
    if not week:
        return days
    table.took(week, "weeks")
    weeks = numbers(table.grid, week.cells)
    offsets = (7 * (weeks - weeks.min())).astype(int).tolist()
    return [tuple(offset + day for day in some) for offset, some in zip(offsets, days, strict=True)]


def _under_weekdays(table: Table, roles: Roles, entries: Entries) -> Entries:
    """The weekdays' columns have the values; or, beside a column of values, whether the shift runs."""
    cells = [_marks_or_amounts(table, column) for column in roles.weekdays]
    are_marks = np.isin(cells, (0, 1)).all()
    if roles.what and not are_marks:
        table.grid.note(f"the values were taken from the weekdays' columns, not from {roles.what}.")
        entries = replace(entries, values=np.ones(len(entries.rows)), header="", title="the values")
    elif not roles.what and (
        are_marks or any(headers.says(c.name, frozenset({"shift"})) for c in table.columns)
    ):
        entries = replace(entries, header=PEOPLE)
    table.took(listing(roles.weekdays), "days, from Monday")
    return together(
        [
            replace(entries, values=entries.values * values).on([named_days(column.name)] * len(values))
            for column, values in zip(roles.weekdays, cells, strict=True)
        ]
    )


def _marks_or_amounts(table: Table, column: Column) -> Array:
    cells = column.cells
    if column.kind == "number":
        return amounts_or_none(table.grid, cells, column)
    marks = np.where(cells.missing, 0, cells.each(lambda text: MARKS.get(text.lower())))
    return table.grid.checked(cells, marks, "a number, or a mark such as x")


def _shifts_in_cells(table: Table, request: Request, weekdays: list[Column]) -> Entries:
    """A row for each person, with a shift such as 09:00-17:00 under each weekday."""
    what = None if request.column is None else table.column(request.column)
    if what in weekdays:
        raise table.grid.error(f"{what} has shifts, not values. Leave out column= to read the week.")
    sizes = amounts(table.grid, what.cells, what) if what else np.ones(len(table.rows))
    parts = []
    for column in weekdays:
        works = ~(column.cells.missing | column.cells.matching(OFF.fullmatch))
        parts.append(shifts_on(table, column.cells[works], named_days(column.name), sizes[works]))
    table.took(listing(weekdays), "shifts, from Monday")
    name_ignored(table, [*weekdays, *filter(None, [what])], values_named=False, are_people=True)
    _name_repeated(table, what)
    return together([part for part in parts if part])


def shifts_on(table: Table, cells: Cells, days: Days, sizes: Array | None = None) -> Entries | None:
    """From cells such as 09:00-17:00, each of one person unless there are `sizes`."""
    if not len(cells):
        return None
    starts, ends, _ = clock_times(table.grid, *split_ranges(table.grid, cells))
    people = np.ones(len(cells)) if sizes is None else sizes
    return Entries(cells.rows, starts, ends, people, header=PEOPLE, title="the rows").on([days] * len(cells))
