"""Logs of arrivals: telling them from tables of periods, and their rates by the hour."""

import numpy as np

from simverdict.errors import listing
from simverdict.stats.estimate import Array
from simverdict.tables.columns.column import Column
from simverdict.tables.columns.stamps import has_times, stamps
from simverdict.tables.columns.table import Table
from simverdict.tables.grid import Grid
from simverdict.tables.readers import arrivals, event_logs
from simverdict.tables.readers.arrivals import Profile
from simverdict.tables.readers.drift import drift
from simverdict.tables.readers.periods import headers
from simverdict.tables.readers.periods.entries import amounts
from simverdict.tables.readers.periods.request import Request
from simverdict.tables.readers.periods.weekdays import date_columns
from simverdict.tables.time_units import DAY, HOUR, WEEK

EVENTS = "it looks like a log of events, with several rows for each case"
TO_READ_LOG = "For the arrivals of cases, use read_log."


def arrival_profile(table: Table, request: Request) -> Profile | None:
    """If the table is a log. Each row is one arrival, or as many as a named column of numbers says."""
    named = [table.column(which) for which in (request.time, request.column) if which is not None]
    counts = named[-1] if request.column is not None and named[-1].kind == "number" else None
    chosen = [column for column in named if column is not counts]
    if not table.candidates("stamp") or _lists_periods(table, request, chosen, counts):
        return None
    log = _moments_column(table, chosen)
    if log is None:
        return None
    grid = table.grid
    filled, *written = table.present(*filter(None, (log, counts)))
    if not has_times(filled):
        raise grid.error(
            f"{log} has dates but no times of day, so it gives no hourly rates. "
            "For a value for each day, give meaning=."
        )
    weekly = request.repeats_after(WEEK)
    moments = stamps(grid, filled, local=True, calendar=weekly) - (request.origin or 0)
    if counts:
        _check_counts(grid, counts, _regular_step(moments), request)
        table.took(counts, "counts")
    else:
        _check_rows(table, log, moments, request, bool(named))
    table.took(log, "times of arrival")
    sizes = amounts(grid, written[0], counts) if counts else None
    empty_days = weekly and not counts
    profile = arrivals.profile(moments, sizes, weekly=weekly, empty_days=empty_days)
    if change := drift(moments, sizes, empty_days=empty_days):
        grid.note(f"its {change}")
    if not weekly:
        _doubt_the_day(grid, moments, sizes, request)
    elif np.ptp(moments // DAY) < 6:
        grid.note("it covers less than a week, so the other weekdays have no arrivals.")
    return profile


def _lists_periods(table: Table, request: Request, chosen: list[Column], counts: Column | None) -> bool:
    """Whether dates or timestamps mark shifts or periods, rather than arrivals."""
    if request.meaning in ("as-is", "gaps"):
        return True
    dates = date_columns(table)
    timed = [c for c in table.candidates("stamp", "clock", "period") if c not in dates]
    values = [counts] if counts else [c for c in table.candidates("number") if headers.subject(c.name)]
    if not timed and not any(headers.is_hour_of_day(column.name) for column in table.columns):
        return bool(request.meaning) or any(headers.subject(c.name) == "capacity" for c in values)
    if chosen and not counts:
        return False
    if any(headers.subject(c.name) in ("capacity", "gaps") for c in values) and (
        counts or len(table.columns) < 4
    ):
        return True
    if timed and all(column.kind == "period" for column in timed):
        return True
    if not any(headers.is_end(column.name) for column in timed) or len(timed) < 2:
        return False
    staff = (headers.PERSONS - {"name"}) | {"shift"}
    is_a_rota = (
        any(headers.says(c.name, staff) for c in table.columns) or bool(dates) or len(table.columns) < 4
    )
    return bool(values) or (is_a_rota and not event_logs.named_as_events(table))


def _moments_column(table: Table, chosen: list[Column]) -> Column | None:
    dates = date_columns(table)
    clocks = table.candidates("clock") or [c for c in table.columns if headers.is_hour_of_day(c.name)]
    if chosen and chosen[0].kind != "stamp":
        is_a_time = dates and chosen[0] in clocks
        return table.joined(table.only(dates, "dates", "time"), chosen[0]) if is_a_time else None
    logs = chosen or [c for c in table.candidates("stamp") if c not in dates] or dates
    if len(logs) > 1 and not chosen and event_logs.looks_like_events(table):
        raise table.grid.error(f"{EVENTS}. {TO_READ_LOG} To count every row, choose a column with column=.")
    log = table.only(logs, "arrival times", "column")
    if log not in dates or not clocks:
        return log
    likely = [c for c in clocks if headers.says(c.name, headers.TIMES | headers.ARRIVALS)] or clocks
    return table.joined(log, table.only(likely, "times of day", "time"))


def _regular_step(moments: Array) -> float:
    """The seconds between moments that lie on a grid of a quarter of an hour or more; otherwise 0."""
    steps = np.diff(np.unique(moments))
    if len(steps) < 2:
        return 0
    least = steps.min()
    on_a_grid = not (steps % least).any()
    return least if on_a_grid and least >= HOUR / 4 else 0


def _check_counts(grid: Grid, counts: Column, step: float, request: Request) -> None:
    subject, per = headers.subject(counts.name), headers.rate_unit_in(counts.name)
    if request.meaning:
        per = HOUR if request.meaning == "per-hour" else None
    if step > HOUR or per not in (None, step):
        raise grid.error(
            "with timestamps, values must be counts for periods of an hour or less. List the periods instead."
        )
    are_counts = subject == "arrivals" or per or (subject == "rate" and step == HOUR)
    if not request.meaning and not are_counts:
        grid.note(
            f"{counts} was taken for counts of arrivals. Give meaning='per-period' to say so, "
            "or meaning='as-is' for a capacity."
        )


def _check_rows(table: Table, log: Column, moments: Array, request: Request, named: bool) -> None:
    """That each row is one arrival."""
    grid = table.grid
    if request.meaning == "per-hour":
        raise grid.error("meaning='per-hour' needs a column of values. Name it with column=.")
    beside = [c for c in table.candidates("number") if not headers.is_hour_of_day(c.name)]
    if beside and not named and _regular_step(moments):
        raise grid.error(f"its rows may be arrivals, or counts by period. Give column={log} or {beside[0]}.")
    if event_logs.looks_like_events(table):
        grid.note(f"{EVENTS}, and every row was counted as an arrival. {TO_READ_LOG}")
    sizes = [c for c in beside if headers.subject(c.name) in ("arrivals", "capacity", "rate")]
    if sizes and request.column is None:
        grid.note(f"each row was counted as one arrival. To use {listing(sizes)}, name it with column=.")


def _doubt_the_day(grid: Grid, moments: Array, sizes: Array | None, request: Request) -> None:
    """Whether one mean day, over the days that have an entry, would mislead."""
    days = (moments // DAY).astype(int)
    has_entry = np.bincount(days - days.min()) > 0
    weekly = f"give {request.as_repeat(WEEK)}"
    if 2 * has_entry.sum() < len(has_entry):
        grid.note(
            f"only {has_entry.sum():,} of its {len(has_entry):,} days have an entry, and the rates are "
            f"those of such a day. To count the empty days too, {weekly}."
        )
    elif request.repeat is None and arrivals.weekdays_differ(moments, sizes):
        grid.note(
            f"its weekdays clearly differ, but the rates are those of a mean day. For a week from Monday, "
            f"{weekly}; to keep the mean day, {request.as_repeat(DAY)}."
        )
