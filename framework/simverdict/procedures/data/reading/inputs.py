"""A model's inputs from a file: a sample of values, or a schedule."""

from typing import Unpack

from simverdict.procedures.data.reading.files import Reading, Source, read
from simverdict.randomness.schedule import Schedule
from simverdict.stats.estimate import Array
from simverdict.tables import periods, samples
from simverdict.tables.grid import Format
from simverdict.tables.kinds import DAY
from simverdict.tables.table import Table, Where


def read_sample(
    path: Source,
    column: str | int | None = None,
    *,
    until: str | int | None = None,
    unit: str = "min",
    where: Where | None = None,
    **format: Unpack[Format],
) -> Array:
    """The values of a column, chosen by name or by number from 1 if there are several.

    Durations such as 00:12:30 come in `unit`: "s", "min", "h" or "day". Timestamps give the gaps between
    them in order of time; or, with a second column `until`, the stay from one to the other.
    `path` may be a DataFrame or a Series, and `where={"ward": "A"}` keeps only those rows.
    """
    return sample_reading(path, column, until=until, unit=unit, where=where, **format).told()


def sample_reading(
    path: Source,
    column: str | int | None = None,
    *,
    until: str | int | None = None,
    unit: str = "min",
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
    the first period, or for a log since midnight. A log gives the rate in each hour, repeated daily.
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
    origin = periods.origin_of(start)

    def schedule(table: Table) -> Schedule:
        profile = periods.daily_profile(table, column, time, meaning, unit, origin or 0)
        if profile is not None:
            return Schedule(profile, repeat or DAY / samples.seconds_in(unit))
        points = periods.periods(table, column, time, meaning, unit, origin)
        closes_as_it_repeats = points[-1] == (repeat, 0)
        return Schedule(points[:-1] if closes_as_it_repeats else points, repeat)

    return read(path, schedule, format, [column, time], where, least_columns=2)
