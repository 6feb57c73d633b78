"""A sample of numbers from a table."""

import numpy as np

from simverdict.errors import listing, one_of
from simverdict.stats.estimate import Array
from simverdict.tables.clocks import times_of_day
from simverdict.tables.column import Column
from simverdict.tables.durations import durations
from simverdict.tables.kinds import DAY, are_military
from simverdict.tables.numbers import numbers
from simverdict.tables.stamps import stamps
from simverdict.tables.table import Table

SECONDS = {"s": 1, "min": 60, "h": 3600, "day": DAY}
COMPARED = 200_000  # values of a block, to tell whether its columns look alike


def seconds_in(unit: str) -> int:
    return SECONDS[one_of("unit", unit, SECONDS)]


def sample(table: Table, column: str | int | None, until: str | int | None, unit: str) -> Array:
    grid = table.grid
    seconds = seconds_in(unit)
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
        leaving = table.column(until)
        table.took(f"{chosen} until {leaving}", f"stays in {unit}")
        return _stays(table, chosen, leaving) / seconds
    (filled,) = table.present(chosen)
    if chosen.kind == "stamp":
        table.took(chosen, f"timestamps, for the gaps in {unit}")
        return np.diff(np.sort(stamps(grid, filled))).round(6) / seconds
    military = chosen.kind == "clock" and are_military(chosen.sample.texts.tolist())
    if military:
        grid.note(f"{chosen} was read as numbers. If these are times of day, write them as 07:00.")
    if military or chosen.kind not in ("clock", "duration"):
        table.took(chosen, "numbers")
        return numbers(grid, filled)
    says_am_or_pm = chosen.kind == "clock" and any(text[-1] in "mM." for text in chosen.sample.texts)
    if says_am_or_pm:  # moments, not durations
        table.took(chosen, f"times of day, for the gaps in {unit}")
        return np.diff(np.sort(times_of_day(grid, filled))) / seconds
    table.took(chosen, f"durations in {unit}")
    values = durations(grid, filled)
    if chosen.kind == "clock" and len(values) > 8 and (np.diff(values) >= 0).all() and values[0] >= 3600:
        grid.notes.append(
            f"{grid.name}: {chosen} was read as durations. If these are times of day, add their dates."
        )
    return values / seconds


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


def _stays(table: Table, entry: Column, leaving: Column) -> Array:
    """In seconds. Times of day may pass midnight."""
    entered, left = table.present(entry, leaving)
    if entry.kind == "number":
        raise table.grid.error(
            f"until= needs timestamps or times of day, and {listing([entry])} holds numbers."
        )
    read = times_of_day if entry.kind == "clock" else stamps
    moments = read(table.grid, entered + left)
    stays = (moments[len(entered) :] - moments[: len(entered)]).round(6)
    if entry.kind == "clock":
        stays = np.where(stays < -DAY / 2, stays + DAY, stays)
    if stays.min() < 0:
        row = left.rows[np.argmin(stays)]
        raise table.grid.error(f"{leaving} is before {entry}. Correct it, or empty it.", row)
    return stays
