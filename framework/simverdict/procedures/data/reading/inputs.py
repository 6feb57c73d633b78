"""A model's inputs from a file: a sample of values, or a schedule."""

from typing import Unpack

from simverdict.procedures.data.reading.files import Reading, Source, read
from simverdict.procedures.data.reading.rates import rate_schedule
from simverdict.randomness.schedule import Schedule
from simverdict.stats.estimate import Array
from simverdict.tables import samples
from simverdict.tables.grid import Format
from simverdict.tables.periods.by_columns import entries_by_columns, hour_titles
from simverdict.tables.periods.by_dates import date_titles, entries_by_dates
from simverdict.tables.periods.by_rows import entries_by_rows
from simverdict.tables.periods.logs import arrival_profile
from simverdict.tables.periods.request import Request, origin_of
from simverdict.tables.periods.timeline import timeline
from simverdict.tables.table import Table, Where


def read_sample(
    path: Source,
    column: str | int | None = None,
    *,
    until: str | int | None = None,
    unit: str = samples.UNSTATED,
    where: Where | None = None,
    **format: Unpack[Format],
) -> Array:
    """The values of a column, chosen by name or by number from 1 if there are several.

    Durations such as 00:12:30 come in `unit`: "s", "min", "h" or "day". Timestamps give the gaps between
    them in order of time; or, with a second column `until`, the stay from one to the other.
    Plain numbers are converted only if `unit` is given and the header has one, as in "wait (s)".
    `path` may be a DataFrame or a Series, and `where={"ward": "A"}` keeps only those rows.
    """
    return sample_reading(path, column, until=until, unit=unit, where=where, **format).told()


def sample_reading(
    path: Source,
    column: str | int | None = None,
    *,
    until: str | int | None = None,
    unit: str = samples.UNSTATED,
    where: Where | None = None,
    **format: Unpack[Format],
) -> Reading[Array]:
    return read(
        path, lambda table: samples.sample(table, column, until, unit), format, [column, until], where
    )


def read_schedule(
    path: Source,
    column: str | int | None = None,
    *,
    time: str | int | None = None,
    meaning: str | None = None,
    unit: str = "min",
    start: str | None = None,
    repeat: float | None = None,
    where: Where | None = None,
    **format: Unpack[Format],
) -> Schedule:
    """A rota or rates of arrival, from a table of periods or from a log of timestamps.

    `column` has the values and `time` the periods. `meaning` is "as-is", "per-hour", "per-period" or "gaps",
    if the header does not say. Times of day become `unit` since `start`, such as "08:00": by default since
    the first period, or for a log since midnight. A log gives the rate in each hour, repeated daily, or
    weekly if `repeat` is a week. Shifts that overlap add up. Weekdays or dates give a week from Monday 00:00.
    `path` may be a DataFrame or a Series, and `where={"ward": "A"}` keeps only those rows.
    """
    return schedule_reading(
        path, column, time=time, meaning=meaning, unit=unit, start=start, repeat=repeat, where=where, **format
    ).told()


def schedule_reading(
    path: Source,
    column: str | int | None = None,
    *,
    time: str | int | None = None,
    meaning: str | None = None,
    unit: str = "min",
    start: str | None = None,
    repeat: float | None = None,
    where: Where | None = None,
    **format: Unpack[Format],
) -> Reading[Schedule]:
    request = Request(column, time, meaning, samples.seconds_in(unit), origin_of(start), repeat)

    def schedule(table: Table) -> Schedule:
        if dates := date_titles(table):
            return Schedule(*timeline(table, entries_by_dates(table, dates), request))
        titles = hour_titles(table)
        if not titles and (profile := arrival_profile(table, request)):
            return rate_schedule(profile, request.seconds, repeat)
        entries = entries_by_columns(table, titles) if titles else entries_by_rows(table, request)
        return Schedule(*timeline(table, entries, request))

    return read(path, schedule, format, [column, time], where, least_columns=2)
