"""A sample of numbers from a table."""

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells
from simverdict.tables.columns.clocks import times_of_day
from simverdict.tables.columns.column import Column
from simverdict.tables.columns.durations import durations
from simverdict.tables.columns.header_units import unit_of
from simverdict.tables.columns.numbers import numbers
from simverdict.tables.columns.stamps import stamps
from simverdict.tables.columns.table import Table
from simverdict.tables.kinds import are_military
from simverdict.tables.readers import summaries
from simverdict.tables.readers.event_logs import looks_like_events
from simverdict.tables.readers.stays import (
    are_namesakes,
    date_of,
    note_unused_times,
    real_moments,
    stays,
    with_dates,
)
from simverdict.tables.time_units import DAY, UNIT_SECONDS, seconds_in

COMPARED = 200_000  # values of a block, to tell whether its columns look alike


class Unstated(str):
    """A default that can be told from the same text given as an argument."""

    __slots__ = ()


UNSTATED = Unstated("min")


def sample(table: Table, column: str | int | None, until: str | int | None, unit: str) -> Array:
    grid = table.grid
    seconds = seconds_in(unit)
    summaries.set_aside(table, _position(table, column))
    if column is None:
        columns = table.candidates("number", "stamp", "clock", "duration") or _lone_column_of_a_frame(table)
        pooled = None if table.headed else _one_sample(table, columns)
        if pooled is not None:
            return pooled
        others = [c for c in columns if until is None or c is not table.column(until)]
        chosen = table.only(others, "values", "column")
    else:
        chosen = table.column(column)
    if until is not None:
        chosen, leaving = with_dates(table, chosen, table.column(until))
        if chosen.kind == "number":
            table.took(f"{chosen} until {leaving}", "differences of numbers")
            return _in_unit(table, stays(table, chosen, leaving), chosen, unit)
        table.took(f"{chosen} until {leaving}", f"stays in {unit}")
        return stays(table, chosen, leaving) / seconds
    if _says_am_or_pm(chosen) and (date := date_of(table, chosen)):
        chosen = table.joined(date, chosen)
    (filled,) = table.present(chosen)
    if chosen.kind == "stamp":
        table.took(chosen, f"timestamps, for the gaps in {unit}")
        note_unused_times(table, chosen)
        return _gaps(table, chosen, filled) / seconds
    military = chosen.kind == "clock" and are_military(chosen.sample.texts.tolist())
    if military:
        grid.note(f"{chosen} was read as numbers. If these are times of day, write them as 07:00.")
    if military or chosen.kind not in ("clock", "duration"):
        table.took(chosen, "numbers")
        values = numbers(grid, filled)
        summaries.note_unlabelled(table, chosen, filled, values)
        return _in_unit(table, values, chosen, unit)
    if _says_am_or_pm(chosen):  # moments, not durations
        table.took(chosen, f"times of day, for the gaps in {unit}")
        return _gaps(table, chosen, filled) / seconds
    table.took(chosen, f"durations in {unit}")
    values = durations(grid, filled)
    summaries.note_unlabelled(table, chosen, filled, values)
    date = date_of(table, chosen) if chosen.kind == "clock" else None
    goes_with_date = date and are_namesakes(date, chosen) and DAY / 4 < values.max() < DAY
    if goes_with_date or (chosen.kind == "clock" and _may_be_times_of_day(values)):
        mend = f"give column='{date.name}+{chosen.name}'" if date and date.name else "add their dates"
        grid.note(f"{chosen} was read as durations. If these are times of day, {mend}.")
    return values / seconds


def _says_am_or_pm(column: Column) -> bool:
    return column.kind == "clock" and any(text[-1] in "mM." for text in column.sample.texts)


def _may_be_times_of_day(seconds: Array) -> bool:
    """They mostly rise, as a log's do from each morning; or they fill the day, as in an unsorted log."""
    rises = len(seconds) > 8 and (np.diff(seconds) >= 0).mean() > 0.85
    fills_a_day = len(seconds) > 30 and np.median(seconds) > DAY / 3 and seconds.max() < DAY
    return bool((rises and np.median(seconds) >= 3600) or fills_a_day)


def _position(table: Table, column: str | int | None) -> int | None:
    """Of the values, if that is already clear."""
    columns = table.candidates("number") if column is None else [table.column(column)]
    return columns[0].position if len(columns) == 1 else None


def _lone_column_of_a_frame(table: Table) -> list[Column]:
    """Whatever it holds, such as true and false."""
    return table.columns if table.grid.titles and len(table.columns) == 1 else []


def _one_sample(table: Table, columns: list[Column]) -> Array | None:
    """A block of numbers with no header, row by row, if its columns look alike."""
    if len(columns) < 2 or len(columns) < len(table.columns) or any(c.kind != "number" for c in columns):
        return None
    rows, by_column = [], []
    for column in columns:
        cells = column.unpack()
        filled = cells[~cells.missing]
        rows.append(filled.rows)
        by_column.append(numbers(table.grid, filled))
    compared = [values[: COMPARED // len(columns)] for values in by_column]
    if len(table.rows) > 1 and np.ptp(np.concatenate(compared)):
        from scipy.stats import kruskal

        if len(columns) == 2 or kruskal(*compared).pvalue < 0.001:
            return None
    table.grid.notes.append(
        f"{table.grid.name}: its {len(columns)} columns have no header, and were read as one sample. "
        "For one, give column=."
    )
    table.took(f"{len(columns)} columns", "one sample of numbers")
    return np.concatenate(by_column)[np.argsort(np.concatenate(rows), kind="stable")]


def _gaps(table: Table, column: Column, filled: Cells) -> Array:
    """In seconds."""
    if cases := looks_like_events(table):
        table.grid.note(
            f"{cases} repeats, so these are gaps between events, not between arrivals. "
            "Use read_log, or keep the first activity with where=."
        )
    read = times_of_day if column.kind == "clock" else stamps
    moments = read(table.grid, filled)
    if column.kind == "clock" and (np.diff(moments) < 0).any():
        table.grid.note(
            f"{column} was sorted as the times of one day. If they are of several, add their dates."
        )
    if column.kind == "stamp":
        moments = real_moments(table, filled.rows, moments)
    return np.diff(np.sort(moments)).round(6)


def _in_unit(table: Table, values: Array, column: Column, unit: str) -> Array:
    """Plain numbers change only if the header has a unit and the user asked for another."""
    word = unit_of(column)
    if not word:
        return values
    if UNIT_SECONDS[word] == seconds_in(unit):
        return values
    if unit is UNSTATED:
        table.grid.note(f"{column} was left in its own unit. To have minutes, or to say so, give unit=.")
        return values
    table.took(word, f"the header's unit, converted to {unit}")
    return values * UNIT_SECONDS[word] / seconds_in(unit)
