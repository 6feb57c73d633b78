"""From periods to the points of a schedule: where they end, where time 0 is, and what adds up."""

import math
from typing import NamedTuple

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Places
from simverdict.tables.columns.table import Table
from simverdict.tables.grid import Grid, row_list
from simverdict.tables.readers.periods import headers
from simverdict.tables.readers.periods.entries import Entries
from simverdict.tables.readers.periods.meanings import converted, meaning_of
from simverdict.tables.readers.periods.request import Request
from simverdict.tables.time_units import DAY, HOUR, WEEK

Points = list[tuple[float, float]]


class Pieces(NamedTuple):
    rows: Places
    starts: Array
    ends: Array
    values: Array


def timeline(table: Table, entries: Entries, request: Request) -> tuple[Points, float | None]:
    """The points, and after how long they repeat."""
    grid = table.grid
    entries = entries[np.argsort(entries.starts, kind="stable")]
    starts = entries.starts
    ends = _implied_ends(entries) if entries.ends is None else entries.ends
    if entries.ends is None:
        _refuse_overlaps(grid, entries.rows[1:][np.diff(starts) == 0])
    meaning = meaning_of(grid, entries, ends - starts, request)
    values = converted(grid, entries, ends - starts, meaning, request.seconds)
    table.took(entries.title, f"values ({meaning.name})")

    cycle = _cycle(grid, entries, request)
    origin = _origin(grid, entries, request, cycle)
    if entries.ends is None and meaning.name == "as-is":
        ends = _held_on(grid, entries, ends, origin, cycle)
    elif entries.ends is None and cycle:
        ends = np.minimum(ends, starts[0] + cycle)
    pieces = Pieces(entries.rows, starts - origin, ends - origin, values)
    if cycle:
        pieces = _folded(pieces, cycle)
    elif (
        entries.on_clock and not entries.weekly and origin < starts[0] and origin + DAY < ends[-1] < math.inf
    ):
        grid.note(
            "its last period runs into the next day, but the first day begins with 0. "
            f"For the same every day, give {request.as_repeat(DAY)}."
        )
    is_a_rate = meaning.per or headers.subject(entries.header) in ("rate", "arrivals")
    if meaning.name != "as-is" or is_a_rate:
        _refuse_overlaps(grid, _overlapping(pieces))
    repeat = request.repeat or (cycle / request.seconds if cycle else None)
    points = [(time / request.seconds, value) for time, value in _summed(pieces) if time != cycle]
    closes_as_it_repeats = points[-1] == (repeat, 0)
    return points[:-1] if closes_as_it_repeats else points, repeat


def _implied_ends(entries: Entries) -> Array:
    """Each period ends where the next starts. The last is as long as the one before it.

    So is the last of each day, in a week that is listed by the hour or more finely.
    """
    starts = entries.starts
    before = np.diff(starts, prepend=starts[0])
    ends = np.append(starts[1:], starts[-1] + before[-1])
    if not entries.weekly:
        return ends
    closes_a_day = (ends // DAY > starts // DAY) & (before > 0) & (before <= HOUR)
    return np.where(closes_a_day, np.minimum(ends, starts + before), ends)


def _held_on(grid: Grid, entries: Entries, ends: Array, origin: float, cycle: float | None) -> Array:
    """A rota with no ends holds on: for ever, to the end of its cycle, or round to its first start."""
    starts = entries.starts
    if entries.weekly and cycle:
        if (ends[:-1] < starts[1:]).any():
            grid.note("each day's last period was taken to be as long as the one before. Add a column 'end'.")
            return ends
        if entries.values[-1] and ends[-1] < starts[0] + cycle:
            grid.note("its last value holds until its first period comes round again. Add a column 'end'.")
        return np.append(ends[:-1], starts[0] + cycle)
    if not cycle:
        return np.append(ends[:-1], math.inf)
    comes_round = ends[-1] > origin + cycle or starts[0] < origin
    return np.append(ends[:-1], (starts[0] if comes_round else origin) + cycle)


def _cycle(grid: Grid, entries: Entries, request: Request) -> float | None:
    """The seconds after which the clock or the calendar comes round, if the schedule repeats with it."""
    span = entries.starts[-1] - entries.starts[0]
    if not entries.weekly:
        return DAY if entries.on_clock and request.repeats_after(DAY) and span < DAY else None
    weeks = int(span // WEEK) + 1
    if request.repeat is None and weeks > 1:
        grid.note(
            f"it covers {weeks} weeks, which repeat as a whole from the first Monday. "
            f"To say so, give {request.as_repeat(weeks * WEEK)}."
        )
    if request.repeat is None:
        return weeks * WEEK
    if request.repeat * request.seconds <= span:
        raise grid.error("its days cover more than repeat=. Leave that out, or choose days with where=.")
    return request.repeat * request.seconds


def _origin(grid: Grid, entries: Entries, request: Request, cycle: float | None) -> float:
    origin, first = request.origin, float(entries.starts[0])
    if not entries.on_clock:
        if origin is not None:
            grid.note("start= was not used, since its times are plain numbers. Write times of day as 08:00.")
        return 0
    if entries.weekly:
        return origin or 0
    if origin is None:
        return first
    if origin > first + DAY / 2:  # on the evening before
        origin -= DAY
    if origin > first and not cycle:
        raise grid.error(
            f"its first period begins before start=. Give an earlier start, or {request.as_repeat(DAY)}."
        )
    return origin


def _folded(pieces: Pieces, cycle: float) -> Pieces:
    """What runs past the end of the cycle comes at its beginning."""
    rows, starts, ends, values = pieces
    turns = starts // cycle * cycle
    starts, ends = starts - turns, ends - turns
    over = ends > cycle
    if not over.any():
        return Pieces(rows, starts, ends, values)
    rest = _folded(Pieces(rows[over], np.zeros(over.sum()), ends[over] - cycle, values[over]), cycle)
    return Pieces(
        np.append(rows, rest.rows),
        np.append(starts, rest.starts),
        np.append(np.minimum(ends, cycle), rest.ends),
        np.append(values, rest.values),
    )


def _overlapping(pieces: Pieces) -> Places:
    order = np.argsort(pieces.starts, kind="stable")
    reached = np.maximum.accumulate(pieces.ends[order])
    return pieces.rows[order][1:][pieces.starts[order][1:] < reached[:-1]]


def _refuse_overlaps(grid: Grid, rows: Places) -> None:
    if len(rows):
        raise grid.error(
            f"a period overlaps another in {row_list(np.unique(rows))}, and only shifts with a start and an "
            "end add up. Correct it, or choose rows with where=."
        )


def _summed(pieces: Pieces) -> Points:
    """At each start and end, the sum of the values that hold from then."""
    times = np.unique(np.append(pieces.starts, pieces.ends))
    totals = np.zeros(len(times))
    firsts, lasts = np.searchsorted(times, pieces.starts), np.searchsorted(times, pieces.ends)
    for first, last, value in zip(firsts, lasts, pieces.values, strict=True):
        totals[first : max(last, first + 1)] += value
    finite = np.isfinite(times)
    return list(zip(times[finite].tolist(), totals[finite].tolist(), strict=True))
