"""Cells as lengths of time: 00:12:30, 0 days 00:12:30, 12 min, 1h 30m, 1h30 or PT12M."""

import re

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cell, Cells
from simverdict.tables.columns.numbers import decimal_mark, number
from simverdict.tables.columns.shapes import Shape, shapes
from simverdict.tables.grid import Grid
from simverdict.tables.kinds import (
    DAYS_AND_CLOCK,
    HOURS_AND_MINUTES,
    IN_UNITS,
    ISO_DURATION,
    PART,
)
from simverdict.tables.time_units import DAY, UNIT_SECONDS


def durations(grid: Grid, cells: Cells) -> Array:
    """In seconds."""
    values = np.empty(len(cells))
    in_units = np.ones(len(cells), bool)
    for shape in shapes(cells):
        if found := DAYS_AND_CLOCK.fullmatch(shape.outline):
            values[shape.places] = _on_a_clock(grid, shape, found, cells.at(shape.places[0]))
            in_units[shape.places] = False
    values[in_units] = _in_units(grid, cells[in_units])
    return grid.checked(cells, values, "a duration such as 00:12:30 or 12 min")


def _on_a_clock(grid: Grid, shape: Shape, found: re.Match[str], first: Cell) -> Array:
    days, hours, minutes, seconds = (
        shape.number(found.span(part)) for part in ("days", "hours", "minutes", "seconds")
    )
    clock = 3600 * hours + 60 * minutes + (seconds + shape.fraction(found.span("fraction")))
    if not found["seconds"] and not found["days"]:
        if "clock" not in grid.format:
            raise grid.error(
                f"{first.text!r} may be hours or minutes. Give clock='h:m' or clock='m:s'.", first.row
            )
        clock = clock / 60 if grid.format["clock"] == "m:s" else clock
    total = clock + DAY * (-days if found["minus"] else days)
    return np.where((minutes < 60) & (seconds < 60), total, np.nan)


def _in_units(grid: Grid, cells: Cells) -> Array:
    texts, places = cells.distinct()
    parts = [_parts(text) for text in texts]
    rows = cells.rows[np.unique(places, return_index=True)[1]].tolist()
    amounts = (Cell(row, amount) for row, pairs in zip(rows, parts, strict=True) for amount, _ in pairs)
    mark = decimal_mark(grid, amounts)
    if {unit for pairs in parts for _, unit in pairs} == {"m"}:
        grid.note(f"the m of {texts[0]!r} was read as minutes. If it is not, remove it.")
    totals = np.array([_total(pairs, mark) for pairs in parts], float)
    short = next(filter(HOURS_AND_MINUTES.fullmatch, texts), None)
    if short and np.median(totals) >= DAY / 4 and totals.max() < DAY:  # the French write 08:10 as 8h10
        grid.note(f"{short!r} was read as a duration. If it is a time of day, write it with its date.")
    return totals[places]


def _parts(text: str) -> list[tuple[str, str]]:
    """Each amount with its unit; none if the text is no duration."""
    if len(text) > 60:
        return []
    if short := HOURS_AND_MINUTES.fullmatch(text):
        return [(short[1], "h"), (short[2], "min")]
    if iso := ISO_DURATION.fullmatch(text):
        pairs = zip(iso.groups(), ("w", "d", "h", "min", "s"), strict=True)
        return [(amount, unit) for amount, unit in pairs if amount]
    return PART.findall(text.lower()) if IN_UNITS.fullmatch(text) else []


def _total(parts: list[tuple[str, str]], mark: str) -> float | None:
    total = 0.0
    for text, unit in parts:
        amount = number(text, mark)
        if amount is None or unit not in UNIT_SECONDS:
            return None
        total += amount * UNIT_SECONDS[unit]
    return total if parts else None
