"""A sample of numbers from a table."""

import numpy as np

from simverdict.errors import listing, one_of
from simverdict.stats.estimate import Array
from simverdict.tables import cells
from simverdict.tables.table import VALUES, Column, Table

SECONDS = {"s": 1, "min": 60, "h": 3600, "day": cells.DAY}


def seconds_in(unit: str) -> int:
    return SECONDS[one_of("unit", unit, SECONDS)]


def sample(table: Table, column: str | int | None, until: str | int | None, unit: str) -> Array:
    grid = table.grid
    seconds = seconds_in(unit)
    if column is None:
        columns = table.candidates(*VALUES[:3])
        pooled = None if table.headed else _one_sample(table, columns)
        if pooled is not None:
            return pooled
        others = [c for c in columns if until is None or c is not table.column(until)]
        chosen = table.only(others, "values", "column")
    else:
        chosen = table.column(column)
    if until is not None:
        return _stays(table, chosen, table.column(until)) / seconds
    (filled,) = table.present(chosen)
    if chosen.kind == "stamp":
        return np.diff(np.sort(cells.stamps(grid, filled))) / seconds
    if chosen.kind != "clock":
        return cells.numbers(grid, filled)
    if any(cell.text[-1].lower() in "m." for cell in filled):  # AM or PM: moments, not durations
        return np.diff(np.sort(cells.times_of_day(grid, filled))) / seconds
    values = cells.durations(grid, filled)
    if len(values) > 8 and (np.diff(values) >= 0).all() and values[0] >= 3600:
        grid.notes.append(
            f"{grid.name}: {chosen} was read as durations. If these are times of day, add their dates."
        )
    return values / seconds


def _one_sample(table: Table, columns: list[Column]) -> Array | None:
    """A block of numbers with no header, row by row, if its columns look alike."""
    if len(columns) < 2 or len(columns) < len(table.columns) or any(c.kind != "number" for c in columns):
        return None
    block = [(cell, column.position) for column in columns for cell in column.filled]
    block.sort(key=lambda pair: (pair[0].row, pair[1]))
    values = cells.numbers(table.grid, [cell for cell, _ in block])
    owners = np.array([position for _, position in block])
    if len(columns[0].cells) > 1 and np.ptp(values):
        from scipy.stats import kruskal

        by_column = [values[owners == column.position] for column in columns]
        if len(columns) == 2 or kruskal(*by_column).pvalue < 0.001:
            return None
    table.grid.notes.append(
        f"{table.grid.name}: its {len(columns)} columns have no header, and were read as one sample. "
        "For one, give column=."
    )
    return values


def _stays(table: Table, entry: Column, leaving: Column) -> Array:
    """In seconds. Times of day may pass midnight."""
    entered, left = table.present(entry, leaving)
    if entry.kind == "number":
        raise table.grid.error(
            f"until= needs timestamps or times of day, and {listing([entry])} holds numbers."
        )
    read = cells.times_of_day if entry.kind == "clock" else cells.stamps
    moments = read(table.grid, entered + left)
    stays = moments[len(entered) :] - moments[: len(entered)]
    if entry.kind == "clock":
        stays = np.where(stays < -cells.DAY / 2, stays + cells.DAY, stays)
    if stays.min() < 0:
        row = left[np.argmin(stays)].row
        raise table.grid.error(f"{leaving} is before {entry}. Correct it, or empty it.", row)
    return stays
