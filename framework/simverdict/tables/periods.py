"""A rota or a profile of arrivals from a table: the (time, value) points of a schedule."""

import re
from itertools import pairwise

import numpy as np

from simverdict.errors import InputError, one_of
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cell, Cells
from simverdict.tables.clocks import seconds as clock_seconds, times_of_day
from simverdict.tables.column import Column
from simverdict.tables.kinds import DAY, PERIOD
from simverdict.tables.numbers import numbers
from simverdict.tables.samples import seconds_in
from simverdict.tables.stamps import has_times, stamps
from simverdict.tables.table import Table

Points = list[tuple[float, float]]
HOUR = 3600
MEANINGS = ("as-is", "per-hour", "per-period", "gaps")
TIME = re.compile(r"(?i)t|time.*|start.*|from|begin.*|period|hour|minute")
SPELLINGS = {
    1: "s sec secs second seconds",
    60: "min mins minute minutes",
    3600: "h hr hrs hour hours",
    DAY: "day days",
}
UNITS = {word: seconds for seconds, words in SPELLINGS.items() for word in words.split()}
END = re.compile(r"(?i)end.*|to|until|stop")


def origin_of(start: str | None) -> float | None:
    origin = None if start is None else clock_seconds(str(start))
    if start is not None and (origin is None or origin >= DAY):
        raise InputError(f"start must be a time of day such as '08:00', not {start!r}.")
    return origin


def daily_profile(
    table: Table,
    column: str | int | None,
    time: str | int | None,
    meaning: str | None,
    unit: str,
    origin: float,
) -> Points | None:
    """From timestamps, if the table has them: the mean rate in each hour, over the days that have an entry.

    Each row is one arrival, or as many as a column of numbers says if `column` names one.
    """
    named = [table.column(which) for which in (time, column) if which is not None]
    counts = named[-1] if column is not None and named[-1].kind == "number" else None
    logs = [c for c in named if c is not counts]
    if not logs and not table.candidates("period"):
        logs = table.candidates("stamp")
    if not logs or logs[0].kind != "stamp":
        return None
    log = table.only(logs, "arrival times", "column")
    filled, *amounts = table.present(*filter(None, (log, counts)))
    if not has_times(filled):
        raise table.grid.error(f"{log} has dates but no times of day, so it gives no hourly rates.")
    moments = stamps(table.grid, filled, local=True) - origin
    seconds = seconds_in(unit)
    step = _regular_step(moments)
    if step and not named and (beside := table.candidates("number")):
        raise table.grid.error(
            f"its rows may be arrivals, or counts by period. Give column={log} or {beside[0]}."
        )
    are_counts = meaning in (None, "per-period") or (meaning == "per-hour" and step == HOUR)
    if not are_counts or (counts and step > HOUR):
        raise table.grid.error(
            "with timestamps, values must be counts for periods of an hour or less. List the periods instead."
        )
    arrivals = numbers(table.grid, amounts[0]) if counts else None
    table.took(log, "times of arrival")
    if counts:
        table.took(counts, "counts")
    rates = _mean_by_hour(moments, arrivals) * seconds / HOUR
    return [(hour * HOUR / seconds, rate) for hour, rate in enumerate(rates.tolist())]


def _regular_step(moments: Array) -> float:
    """The seconds between moments that lie on a grid of a quarter of an hour or more; otherwise 0."""
    steps = np.diff(np.unique(moments))
    if len(steps) < 2:
        return 0
    least = steps.min()
    on_a_grid = not (steps % least).any()
    return least if on_a_grid and least >= HOUR / 4 else 0


def _mean_by_hour(moments: Array, arrivals: Array | None) -> Array:
    """The arrivals in each hour of the day, over the number of days on which that hour was watched."""
    hours = (moments // HOUR).astype(int)
    days = np.unique(hours // 24)
    watched = (24 * days[:, None] + np.arange(24)).ravel()
    # The first and last day may be parts.
    watched = watched[(hours.min() <= watched) & (watched <= hours.max())]
    came = np.bincount(hours % 24, arrivals, minlength=24)
    days_watched = np.bincount(watched % 24, minlength=24)
    return came / np.maximum(days_watched, 1)


def periods(
    table: Table,
    column: str | int | None,
    time: str | int | None,
    meaning: str | None,
    unit: str,
    origin: float | None,
) -> Points:
    seconds = seconds_in(unit)
    when, ending, what = _columns(table, column, time)
    _check_filled(table, when, ending, what)
    values = numbers(table.grid, what.cells)
    if values.min() < 0:
        raise table.grid.error(f"{what} is below 0. Correct it.", what.cells.rows[np.argmin(values)])
    starts, ends, on_clock = _model_times(table, when, ending, seconds, origin)
    ends_stated = ends is not None

    order = np.argsort(starts, kind="stable")
    starts, values = starts[order], values[order]
    ends = _implied_ends(starts) if ends is None else ends[order]
    rows = when.cells.rows[order].tolist()
    _check_apart(table, starts, ends, rows)

    if meaning:
        one_of("meaning", meaning, MEANINGS)
    else:
        hourly = on_clock and np.allclose((ends - starts) * seconds, HOUR)
        meaning = _meaning(table, what, values, on_clock, hourly)
    if meaning == "gaps" and not values.all():
        row = rows[np.argmin(values)]
        raise table.grid.error("a mean gap of 0 would be endless arrivals. Correct it.", row)
    if meaning == "per-period" and not (ends > starts).all():
        raise table.grid.error("a count for a period needs the period's end. Add a column 'end'.")

    table.took(when, "periods")
    table.took(what, f"values ({meaning})")
    rates = _rates(values, meaning, what.name, ends - starts, seconds)
    points = dict(zip(starts.tolist(), rates.tolist(), strict=True))
    if ends_stated or meaning != "as-is":
        for end in ends[ends > starts].tolist():
            points.setdefault(end, 0.0)
    return sorted(points.items())


def _check_filled(table: Table, *columns: Column | None) -> None:
    for column in filter(None, columns):
        blank = column.cells.rows[column.cells.missing]
        if len(blank):
            raise table.grid.error(
                f"{column} has no value, and a period cannot be skipped. Fill it in.", blank[0]
            )


def _model_times(
    table: Table, when: Column, ending: Column | None, seconds: int, origin: float | None
) -> tuple[Array, Array | None, bool]:
    """The starts and ends in the model's unit, which has `seconds`; and whether they were times of day."""
    starts, ends = _times(table, when, ending)
    on_clock = when.kind != "number"
    if not on_clock and (own_unit := _unit_in(when.name)):
        on_clock = when.name.lower() == "hour"  # of the day
        factor = own_unit if on_clock else own_unit / seconds
        starts = factor * starts
        ends = None if ends is None else factor * ends
    if on_clock:
        origin = _origin_before(table, starts[0], origin)
        starts = (starts - origin) / seconds
        ends = None if ends is None else (ends - origin) / seconds
    return starts, ends, on_clock


def _origin_before(table: Table, first: float, origin: float | None) -> float:
    if origin is None:
        return first
    if origin > first + DAY / 2:  # on the evening before
        origin -= DAY
    if origin > first:
        raise table.grid.error("its first period begins before start=. Give an earlier start.")
    return origin


def _implied_ends(starts: Array) -> Array:
    """Each period ends where the next starts, and the last is as long as the one before it."""
    last = starts[-1]
    before_last = starts[-2] if len(starts) > 1 else last
    return np.append(starts[1:], 2 * last - before_last)


def _check_apart(table: Table, starts: Array, ends: Array, rows: list[int]) -> None:
    for i, (start, following) in enumerate(pairwise(starts)):
        if following < ends[i] or following == start:
            raise table.grid.error(
                f"its period overlaps that of row {rows[i]}. Correct one of them.", rows[i + 1]
            )


def _rates(values: Array, meaning: str, header: str, lengths: Array, seconds: int) -> Array:
    """The schedule's values in the model's unit, which has `seconds`."""
    stated_unit = (_unit_in(header) or seconds) / seconds
    if meaning == "gaps":
        return 1 / (values * stated_unit)
    if meaning == "per-period":
        return values / lengths
    if meaning == "per-hour":
        return values * (seconds / HOUR)
    is_a_rate = re.search(r"(?i)(per|/)[\W_]*(s|min|h|day)", header)
    return values * (1 / stated_unit) if is_a_rate else values


def _columns(
    table: Table, column: str | int | None, time: str | int | None
) -> tuple[Column, Column | None, Column]:
    """Those of the starts, of the ends if there is one, and of the values."""
    named = None if column is None else table.column(column)
    usable = [c for c in table.columns if c.kind in ("number", "clock", "period") and c is not named]
    usable = [c for c in usable if not c.selects]
    ending = next((c for c in usable if END.fullmatch(c.name)), None)
    usable = [c for c in usable if c is not ending]
    clocks = [c for c in usable if c.kind != "number"]
    likely = clocks[:1] or [c for c in usable if TIME.fullmatch(c.name)]
    likely = likely or [c for c in usable if not c.counts_rows or len(usable) + bool(named) == 2][:1]
    when = table.only(likely, "times", "time") if time is None else table.column(time)
    ending = ending or next((c for c in clocks if c is not when and c.kind == when.kind == "clock"), None)
    others = [c for c in usable if c is not when and c.kind == "number"]
    likely_values = [c for c in others if not c.counts_rows] or others
    what = named or table.only(likely_values, "values", "column")
    return when, ending, what


def _times(table: Table, when: Column, ending: Column | None) -> tuple[Array, Array | None]:
    """Clock times come in seconds, and run on past midnight."""
    grid = table.grid
    first = when.cells
    last = ending.cells if ending else None
    if when.kind == "number":
        return numbers(grid, first), None if last is None else numbers(grid, last)
    if when.kind == "period":
        first, last = _split_periods(table, when)
    starts = _clock_starts(table, first)
    if last is None:
        return starts, None
    return starts, starts + DAY - (starts - times_of_day(grid, last)) % DAY


def _split_periods(table: Table, when: Column) -> tuple[Cells, Cells]:
    """The starts and the ends of cells such as 06:00-07:00. A single time is both."""
    starts, ends = [], []
    for row, text in when.cells:
        start, end, *_ = *PERIOD.split(text), text
        if end[-1].isalpha() and start[-1].isdigit():
            raise table.grid.error("only its end says AM or PM. Write it as 6AM-7AM or 06:00-07:00.", row)
        starts.append(Cell(row, start))
        ends.append(Cell(row, end))
    return Cells.of(starts), Cells.of(ends)


def _clock_starts(table: Table, times: Cells) -> Array:
    """One fall to before the first time is a night shift; any other disorder is merely unsorted."""
    grid = table.grid
    starts = times_of_day(grid, times)
    falls = np.diff(starts, prepend=0) < 0
    if falls.sum() == 1 and starts[-1] < starts[0]:
        from_one_to_twelve = starts.min() >= HOUR and starts.max() < 13 * HOUR
        says_am_or_pm = any(cell.text[-1].isalpha() for cell in times)
        if from_one_to_twelve and not says_am_or_pm:
            row = times.rows[np.argmax(falls)]
            raise grid.error("its times go back, as on a 12-hour clock. Write 13:00 or 1PM.", row)
        return starts + DAY * np.cumsum(falls)
    if falls.any():
        grid.notes.append(f"{grid.name}: its periods were not in order, and were sorted.")
    return starts


def _unit_in(header: str) -> int | None:
    """The seconds in the unit of time that a header names, as in "gap (s)" or "rate per day"."""
    words = re.split(r"[\W_]+", header.lower())
    return next((UNITS[word] for word in reversed(words) if word in UNITS), None)


def _meaning(table: Table, what: Column, values: Array, on_clock: bool, hourly: bool) -> str:
    name = re.sub(r"[\W_]+", " ", what.name.replace("/", " per ")).lower()
    if re.search(r"\biat\b|gap|inter ?arrival|between", name):
        return "gaps"
    if re.search(r"per (h|hr|hour)\b|hourly", name):
        return "per-hour"
    if re.search(r"\bper (s|min|day)", name) and _unit_in(name):
        return "as-is"
    if re.search(r"rate|arriv|lambda|demand|calls|visits|patients|customers|\bcount", name):
        if hourly and " per " not in name:
            return "per-hour"
        if not on_clock and re.search("rate|lambda", name):
            return "as-is"
    elif name and not (on_clock and (values % 1).any()):
        return "as-is"
    raise table.grid.error(
        f"it does not say what {what} means. Give meaning='as-is' (a capacity, or a rate in the model's "
        "unit), 'per-hour', 'per-period' (a count) or 'gaps' (mean times between arrivals)."
    )
