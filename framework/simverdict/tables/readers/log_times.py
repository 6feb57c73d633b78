"""The times of an event log in seconds, with NaN where one is missing or only holds a place."""

import re
from typing import NamedTuple

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells, Mask
from simverdict.tables.columns.clocks import times_of_day
from simverdict.tables.columns.column import Column
from simverdict.tables.columns.durations import durations
from simverdict.tables.columns.header_units import unit_of
from simverdict.tables.columns.numbers import numbers
from simverdict.tables.columns.stamps import has_times, stamps
from simverdict.tables.columns.table import Table
from simverdict.tables.layouts import REGION
from simverdict.tables.readers.log_columns import UNITS, is_length, words_of
from simverdict.tables.time_units import DAY, UNIT_SECONDS, seconds_in

YEAR = 365.25 * DAY
A_MONDAY = 4 * DAY  # since 1970: where times that have no date are put
EARLIEST, LATEST = -65 * YEAR, 128 * YEAR  # since 1970; spreadsheets begin in 1900 or 1904
FAR = 5 * YEAR  # from the other times
LONGEST = 200 * YEAR
ZONE = re.compile(rf":\d\d.*[-+]\d|\s[-+]\d|\s{REGION}$")


class Times(NamedTuple):
    """The arrays have a row for each column of times. `local` is by the clock on the wall."""

    exact: Array
    local: Array
    placeholders: Mask  # of the table's rows
    dated: bool


def log_times(table: Table, columns: list[Column], unit: str) -> Times:
    if len(columns) == 2 and columns[0].kind != "duration" and is_length(columns[1]):
        return _lasting(table, columns[0], columns[1], unit)
    kinds = {_kind(table, column) for column in columns} - {"missing"}
    if len(kinds) != 1 or not kinds <= {"stamp", "clock", "number"}:
        held = " and ".join(f"{column} holds {_example(column)}" for column in columns)
        raise table.grid.error(
            f"the times must be all timestamps, or all numbers, but {held}. Choose with start= and end=."
        )
    if kinds == {"stamp"}:
        return _stamped(table, columns)
    seconds = _counted(table, columns, unit) if kinds == {"number"} else _on_one_day(table, columns)
    if np.nanmax(seconds) - np.nanmin(seconds) > LONGEST:
        raise table.grid.error(
            f"in {unit}, its times span more than {LONGEST / YEAR:.0f} years. Give the right unit=, or for "
            "numbers that are dates, dates='serial' or 'epoch'."
        )
    return Times(A_MONDAY + seconds, A_MONDAY + seconds, np.zeros(seconds.shape[1], bool), False)


def _lasting(table: Table, start: Column, length: Column, unit: str) -> Times:
    """Each end is its start and a duration."""
    starts = log_times(table, [start], unit)
    cells, filled = _filled([length])
    if length.kind == "number":
        own = unit_of(length) or (start.kind == "number" and unit_of(start)) or unit
        seconds = numbers(table.grid, cells[filled]) * UNIT_SECONDS[own]
        table.took(length, f"{own} from the start to the end")
    else:
        seconds = durations(table.grid, cells[filled])
        table.took(length, "the time from the start to the end")
    lengths = _spread(seconds, filled, [length])
    exact, local = (np.vstack([moments, moments + lengths]) for moments in (starts.exact, starts.local))
    return starts._replace(exact=exact, local=local)


def _kind(table: Table, column: Column) -> str:
    are_dates = table.grid.format.get("dates") in ("serial", "epoch")
    return "stamp" if are_dates and column.kind == "number" else column.kind


def _example(column: Column) -> str:
    return repr(column.sample.at(0).text[:60]) if len(column.sample) else "nothing"


def _filled(columns: list[Column]) -> tuple[Cells, Mask]:
    """The columns one after another, so that one order of the date or one decimal mark serves them all."""
    cells = columns[0].cells if len(columns) == 1 else columns[0].cells + columns[1].cells
    return cells, ~cells.missing


def _spread(values: Array, filled: Mask, columns: list[Column]) -> Array:
    spread = np.full(len(filled), np.nan)
    spread[filled] = values
    return spread.reshape(len(columns), -1)


def _counted(table: Table, columns: list[Column], unit: str) -> Array:
    cells, filled = _filled(columns)
    named = [min(words_of(column) & UNITS, default="") for column in columns]
    units = [own or max(named) or unit for own in named]
    table.took(
        " and ".join(map(str, columns)), f"{' and '.join(dict.fromkeys(units))} since a Monday at 00:00"
    )
    seconds = np.array([[UNIT_SECONDS[own] if any(named) else seconds_in(unit)] for own in units])
    return np.asarray(_spread(numbers(table.grid, cells[filled]), filled, columns) * seconds)


def _on_one_day(table: Table, columns: list[Column]) -> Array:
    cells, filled = _filled(columns)
    table.grid.note(
        "the times have no date, so all were taken to be of one day. Join one, as in 'date+time'."
    )
    return _spread(times_of_day(table.grid, cells[filled]), filled, columns)


def _stamped(table: Table, columns: list[Column]) -> Times:
    grid = table.grid
    cells, filled = _filled(columns)
    is_year_zero = cells.spans.starting_with("00")  # as in 0000-00-00, 0001-01-01 and 00/00/0000
    filled = filled & ~is_year_zero
    cells = cells if filled.all() else cells[filled]
    exact = local = _spread(stamps(grid, cells, calendar=True), filled, columns)
    if any(ZONE.search(text) for column in columns for text in column.sample.texts):
        local = _spread(stamps(grid, cells, local=True, calendar=True), filled, columns)
    if not has_times(columns[0].sample):
        grid.note(f"{columns[0]} has no times of day, so every case arrives at midnight.")

    is_placeholder = _placeholders(exact) | is_year_zero.reshape(exact.shape)
    exact[is_placeholder] = local[is_placeholder] = np.nan
    if len(columns) == 2 and columns[0].position == columns[1].position:  # two times of day, with one date
        _pass_midnight(table, exact)
    return Times(exact, local, np.logical_or.reduce(is_placeholder), True)


def _placeholders(moments: Array) -> Mask:
    """Dates such as 1900-01-01 and 9999-12-31; and any that lie years from the rest, as 1970-01-01 may."""
    found = (moments < EARLIEST) | (moments > LATEST)
    if not np.fmax.reduce(moments, None) - np.fmin.reduce(moments, None) > FAR:
        return found
    after_day_zero = moments[~found & (np.abs(moments) > DAY)]
    if not len(after_day_zero):
        return found
    low = np.quantile(after_day_zero, 0.05, method="higher")
    high = np.quantile(after_day_zero, 0.95, method="lower")
    reach = FAR + abs(high - low)
    return np.asarray(found | (moments < low - reach) | (moments > high + reach))


def _pass_midnight(table: Table, moments: Array) -> None:
    """An end a little before its start is more likely a mistake than a stay of nearly a day."""
    starts, ends = moments
    next_day = starts - ends > DAY / 4
    ends[next_day] += DAY
    if next_day.any():
        table.took(f"{next_day.sum():,} ends before their starts", "on the next day")
