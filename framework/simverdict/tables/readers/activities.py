"""An event log in any of its forms, as the activities that each case went through."""

from dataclasses import dataclass
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from simverdict.errors import listing
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Labels, Mask, Places, factorize
from simverdict.tables.columns.column import Column, plain_name
from simverdict.tables.columns.table import Table
from simverdict.tables.grid import row_list
from simverdict.tables.readers.lifecycles import (
    VIDIGI_DOORS,
    VIDIGI_ENDING,
    Instances,
    Step,
    instances,
    step_of,
)
from simverdict.tables.readers.log_columns import Asked, LogColumns, log_columns
from simverdict.tables.readers.log_times import Times, log_times

MOST_ACTIVITIES = 2000
RUNS = {"run", "runnumber", "replication", "rep"}  # columns of a simulation's log
MOSTLY = 0.9  # of the pairs, for a column to be taken as numbering the instances
SCATTER = 0x1E3779B97F4A7C15  # odd, so that different numbers stay different when multiplied by it
Faults = dict[str, Places]  # the rows that have each


class Visits(NamedTuple):
    """One for each time that a case did an activity. Times are seconds, and NaN where they are unknown."""

    case: Places
    activity: Places
    start: Array
    end: Array
    duration: Array
    row: Places


@dataclass(frozen=True)
class Activities:
    """`names` are those of the activities. `arrived`, by the wall clock, and `waiting` are of each case.

    A case is `waiting` if the log itself shows that it had not left. `span` is the log's first and last time.
    """

    names: list[str]
    visits: Visits
    arrived: Array
    waiting: Mask
    span: tuple[float, float]
    timed: bool  # whether it has both starts and ends
    dated: bool


class Events(NamedTuple):
    """The rows that count, each with its place in the table. `times` has a row for each column of times."""

    places: Places
    case: Places
    activity: Places
    step: Places
    times: Array


def activities(table: Table, asked: Asked, unit: str, keep_duplicates: bool) -> Activities:
    columns = log_columns(table, asked)
    _say_which(table, columns)
    times = log_times(table, columns.times, unit)
    faults: Faults = {}
    names, events = _events(table, columns, times, keep_duplicates, faults)
    _check_one_run(table, events)

    has_lifecycle = bool((events.step == Step.START).any())
    timed = has_lifecycle or len(columns.times) == 2
    visits = _paired(table, columns, events) if has_lifecycle else _row_by_row(events)
    if timed:
        _find_faults(table, columns, visits, times, faults)
    named = [f"{what}: {row_list(np.sort(rows))}" for what, rows in faults.items() if len(rows)]
    if named:
        table.grid.note(f"some rows are at fault. {'. '.join(named)}.")

    names, visits = _visited(table, columns, names, visits)
    arrived = np.full(events.case.max() + 1, np.nan)
    moments = times.local
    if columns.arrival:
        moments = np.vstack([moments, log_times(table, [columns.arrival], unit).local])
    np.fmin.at(arrived, events.case, np.fmin.reduce(moments)[events.places])
    span = float(np.nanmin(events.times)), float(np.nanmax(events.times))
    return Activities(names, visits, arrived, _waiting(events), span, timed, times.dated)


def _say_which(table: Table, columns: LogColumns) -> None:
    table.took(columns.case, "the case")
    table.took(columns.activity, "the activity")
    meanings = ["the start", "the end"] if len(columns.times) == 2 else ["the time"]
    for column, meaning in zip(columns.times, meanings, strict=True):
        table.took(column, meaning)
    if columns.arrival:
        table.took(columns.arrival, "the arrival")
    if columns.lifecycle:
        table.took(columns.lifecycle, "the lifecycle")


def _events(
    table: Table, columns: LogColumns, times: Times, keep_duplicates: bool, faults: Faults
) -> tuple[list[str], Events]:
    whose, what = columns.case.cells.labels(), columns.activity.cells.labels()
    cases = whose.places
    names, activity, steps = _steps(what, columns.lifecycle)
    unusable = {
        "No case (skipped)": whose.missing,
        "No activity (skipped)": what.missing,
        "No time (skipped)": np.isnan(times.exact).all(axis=0),
        "An unknown step of the lifecycle (skipped)": steps < 0,
    }
    for column, found in ((columns.case, whose), (columns.activity, what)):
        if found.distinct.missing.all():
            raise table.grid.error(f"{column} has no values. Choose another with case= or activity=.")
    rows = table.rows
    faults["A placeholder date (taken as missing)"] = rows[times.placeholders]
    usable = np.ones(len(cases), bool)
    for fault, has_it in unusable.items():
        faults[fault] = rows[has_it & usable & ~times.placeholders]
        usable &= ~has_it
    if not usable.any():
        raise table.grid.error(
            "no row has a case, an activity and a time. Check case=, activity= and start=."
        )

    if not keep_duplicates:
        repeats = _repeats(table, cases, np.fmin.reduce(times.exact), activity, usable)
        faults["A duplicate of an earlier row (skipped, unless duplicates='keep')"] = rows[repeats]
        usable[repeats] = False
    kept = np.flatnonzero(usable)
    table.rows_used = len(kept)
    return names, Events(kept, cases[kept], activity[kept], steps[kept], times.exact[:, kept])


def _steps(what: Labels, lifecycle: Column | None) -> tuple[list[str], Places, Places]:
    """The activities' names, and each row's activity and step; -1 for a step that is not known."""
    names, activity = what.names, what.places
    if not lifecycle:
        return names, activity, np.full(len(activity), Step.COMPLETE)
    written = lifecycle.cells.labels()
    steps = np.array([-1 if step is None else step for step in map(step_of, written.names)])[written.places]
    if not {"resourceuse", "arrivaldeparture"}.intersection(map(plain_name, written.names)):
        return names, activity, steps
    doors = np.array([VIDIGI_DOORS.get(name.casefold(), Step.OTHER) for name in names])
    steps = np.where(steps == Step.OTHER, doors[activity], steps)
    names, merged = factorize([VIDIGI_ENDING.sub("", name) for name in names])
    return names, merged[activity], steps


def _repeats(table: Table, cases: Places, moments: Array, activity: Places, usable: Mask) -> Places:
    """Rows that equal an earlier one in every column, but one that only numbers the rows."""
    import pandas

    # Rows that are alike have one mark, and sorting the marks is the quickest way to find the few that are.
    marks = (cases * (activity.max() + 1) + activity) * SCATTER ^ moments.view(np.int64)
    ranked = np.sort(marks[usable])
    repeated = ranked[1:][ranked[1:] == ranked[:-1]]
    if not len(repeated):
        return np.array([], int)
    alike = np.flatnonzero(pandas.Series(marks).isin(repeated).to_numpy() & usable)
    compared = [c for c in table.columns if not c.counts_rows or plain_name(c.name).endswith("id")]
    cells = {str(column.position): column.cells[alike].labels().places for column in compared}
    return alike[pandas.DataFrame({"mark": marks[alike], **cells}).duplicated().to_numpy()]


def _check_one_run(table: Table, events: Events) -> None:
    for column in (column for column in table.columns if plain_name(column.name) in RUNS):
        runs, places = column.cells[events.places].labels()
        if len(np.unique(events.case * len(runs) + places)) > 1.5 * len(np.unique(events.case)):
            raise table.grid.error(
                f"the same cases appear under several values of {column}, as in several runs of a model. "
                f"Choose one, as with where={{{column.name!r}: {str(runs.at(0).text)!r}}}."
            )


def _row_by_row(events: Events) -> Visits:
    done = events.step == Step.COMPLETE
    starts, ends = events.times[0, done], events.times[-1, done]
    durations = ends - starts if len(events.times) == 2 else np.full(len(ends), np.nan)
    return Visits(events.case[done], events.activity[done], starts, ends, durations, events.places[done])


def _paired(table: Table, columns: LogColumns, events: Events) -> Visits:
    found = _instances(table, columns, events)
    (times,) = events.times
    starts, ends = (np.where(places >= 0, times[places], np.nan) for places in (found.first, found.last))
    completed = events.step[found.last] == Step.COMPLETE
    durations = np.where(completed, np.maximum(ends - starts - found.paused, 0), np.nan)
    one = np.where(found.first >= 0, found.first, found.last)
    return Visits(events.case[one], events.activity[one], starts, ends, durations, events.places[one])


def _instances(table: Table, columns: LogColumns, events: Events) -> Instances:
    """By the column that numbers them, or if they overlap by who did them, provided that this pairs them."""
    groups = events.case * (events.activity.max() + 1) + events.activity

    def apart_by(column: Column) -> Instances:
        distinct, places = column.cells[events.places].labels()
        return instances(groups * len(distinct) + places, events.step, events.times[0])

    found = instances(groups, events.step, events.times[0])
    if columns.instance:
        numbered = apart_by(columns.instance)
        if numbered.paired >= MOSTLY * found.paired:
            found = numbered
    at_once = found.overlapping or len(found.first) > found.paired
    if at_once and columns.resource:
        staffed = apart_by(columns.resource)
        if staffed.paired >= found.paired and staffed.overlapping <= found.overlapping:
            found = staffed
    if found.overlapping:
        table.grid.note(
            f"{found.overlapping:,} starts came while the same case was still in that activity. The first to "
            "start was taken as the first to end, which keeps the mean duration but may narrow its spread. "
            "A column 'instance' would tell them apart."
        )
    return found


def _find_faults(table: Table, columns: LogColumns, visits: Visits, times: Times, faults: Faults) -> None:
    """An activity that never has a start, or never an end, is a moment, and no fault."""
    backwards = visits.duration < 0
    if 2 * backwards.sum() > max(np.isfinite(visits.duration).sum(), 2):
        start, end = columns.times
        raise table.grid.error(f"most times in {end} come before those in {start}. Check start= and end=.")
    lasts = np.bincount(visits.activity, np.isfinite(visits.end - visits.start))[visits.activity] > 0
    judged = lasts & ~times.placeholders[visits.row]
    rows = table.rows[visits.row]
    faults["A start with no end (no duration)"] = rows[judged & np.isnan(visits.end)]
    faults["An end with no start (no duration)"] = rows[judged & np.isnan(visits.start)]
    faults["An end before its start (no duration)"] = rows[backwards]
    visits.duration[backwards] = np.nan


def _visited(table: Table, columns: LogColumns, names: list[str], visits: Visits) -> tuple[list[str], Visits]:
    """Only the names that some case did, and the visits numbered by those."""
    is_used = np.bincount(visits.activity, minlength=len(names)) > 0
    names = [name for name, used in zip(names, is_used, strict=True) if used]
    if not names:
        raise table.grid.error(f"no row of {columns.lifecycle} starts or completes an activity.")
    if len(names) > MOST_ACTIVITIES:
        raise table.grid.error(
            f"{columns.activity} has {len(names):,} different values, and a log may have "
            f"{MOST_ACTIVITIES:,} activities. Check activity=, or choose rows with where=."
        )
    spellings = [" ".join(normalize("NFKC", name).casefold().split()).rstrip(".") for name in names]
    twins = [repr(name) for name, same in zip(names, spellings, strict=True) if spellings.count(same) > 1]
    if twins:
        table.grid.note(f"{listing(twins)} count as different activities. If they are not, spell them alike.")
    return names, visits._replace(activity=(np.cumsum(is_used) - 1)[visits.activity])


def _waiting(events: Events) -> Mask:
    """Those with no row of departure, where others have one; or else those whose last row joins a line."""
    count = events.case.max() + 1

    def latest(rows: Mask) -> Array:
        found = np.full(count, -np.inf)
        np.maximum.at(found, events.case[rows], events.times[0, rows])
        return found

    if (events.step == Step.DEPART).any():
        return np.isinf(latest(events.step == Step.DEPART))
    is_wait = events.step == Step.WAIT
    if not is_wait.any():
        return np.zeros(count, bool)
    joined = latest(is_wait)
    taken_up = latest((events.step == Step.START) | (events.step == Step.ABORT))
    return np.asarray((joined > taken_up) & (joined >= latest(events.step == Step.COMPLETE)))
