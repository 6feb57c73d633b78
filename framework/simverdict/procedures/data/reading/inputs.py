"""A model's inputs from a file: a sample of values, or a schedule."""

from typing import Unpack

from simverdict.procedures.data.reading.files import Reading, Source, read
from simverdict.procedures.data.reading.rates import rate_schedule
from simverdict.randomness.schedule import Schedule
from simverdict.stats.estimate import Array
from simverdict.tables.columns.table import Table, Where
from simverdict.tables.grid import Format
from simverdict.tables.readers import samples
from simverdict.tables.readers.periods.by_columns import entries_by_columns, hour_titles
from simverdict.tables.readers.periods.by_dates import date_titles, entries_by_dates
from simverdict.tables.readers.periods.by_rows import entries_by_rows
from simverdict.tables.readers.periods.logs import arrival_profile
from simverdict.tables.readers.periods.request import Request, origin_of
from simverdict.tables.readers.periods.timeline import timeline
from simverdict.tables.time_units import seconds_in


def read_sample(
    path: Source,
    column: str | int | None = None,
    *,
    until: str | int | None = None,
    unit: str = samples.UNSTATED,
    where: Where | None = None,
    **format: Unpack[Format],
) -> Array:
    """The values of a column, as an array.

    Timestamps give the gaps between them in order of time, or with `until` the stays.

    Args:
        path: A file, a DataFrame or a Series.
        column: By name or by number from 1. None will do if there is no choice.
        until: A second column of timestamps, for the stay from one to the other. None reads one column.
        unit: The unit in which gaps, stays and durations such as 00:12:30 come: "s", "min", "h" or "day".
            Plain numbers are converted only if this is given and the header has a unit, as in "wait (s)".
        where: Keeps only the rows with these values, such as `{"ward": "A"}`; a list allows several. None
            keeps all.
        **format: The file formats, such as `sheet` and `decimal`, for what the file leaves open.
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

    A log gives the rate in each hour. Shifts that overlap add up. Weekdays or dates give a week from Monday
    00:00.

    Args:
        path: A file, a DataFrame or a Series.
        column: The column of values, by name or by number from 1. None looks for it.
        time: The column of periods. None looks for it.
        meaning: What the values are: "as-is" (a capacity, or a rate in `unit`), "per-hour", "per-period" (a
            count) or "gaps" (mean times between arrivals). None goes by the header.
        unit: The model's unit of time: "s", "min", "h" or "day".
        start: The time of day at the model's time 0, such as "08:00". None means the first period, or for a
            log midnight.
        repeat: After how long, in `unit`, the schedule starts again. None goes by the file; a log repeats
            daily, unless this is a week.
        where: Keeps only the rows with these values, such as `{"ward": "A"}`; a list allows several. None
            keeps all.
        **format: The file formats, such as `sheet` and `decimal`, for what the file leaves open.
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
    request = Request(column, time, meaning, seconds_in(unit), origin_of(start), repeat)

    def schedule(table: Table) -> Schedule:
        if dates := date_titles(table):
            return Schedule(*timeline(table, entries_by_dates(table, dates), request))
        titles = hour_titles(table)
        if not titles and (profile := arrival_profile(table, request)):
            return rate_schedule(profile, request.seconds, repeat)
        entries = entries_by_columns(table, titles) if titles else entries_by_rows(table, request)
        return Schedule(*timeline(table, entries, request))

    return read(path, schedule, format, [column, time], where, least_columns=2)
