"""Which columns of a table of periods have the days, the starts, the ends and the values."""

from dataclasses import dataclass

from simverdict.errors import listing
from simverdict.tables.columns.column import IDENTIFIER, Column, plain_name
from simverdict.tables.columns.table import Table
from simverdict.tables.kinds import CLOCK, PERIOD
from simverdict.tables.readers.periods import headers
from simverdict.tables.readers.periods.request import Request
from simverdict.tables.readers.periods.times import plain_range
from simverdict.tables.readers.periods.weekdays import date_columns, day_column, named_days


@dataclass(frozen=True)
class Roles:
    when: Column | None  # none if each period is a whole day
    ending: Column | None
    what: Column | None  # none if each row is a person, or the weekdays' columns have the values
    day: Column | None
    week: Column | None
    weekdays: list[Column]

    @property
    def columns(self) -> list[Column]:
        return [*filter(None, (self.when, self.ending, self.what, self.day, self.week))]


def weekday_columns(table: Table) -> list[Column]:
    found = [column for column in table.columns if named_days(column.name) and not column.selects]
    return found if len(found) > 1 else []


def roles_of(table: Table, request: Request) -> Roles:
    named = None if request.column is None else table.column(request.column)
    when = None if request.time is None else table.column(request.time)
    weekdays = [] if named in weekday_columns(table) else weekday_columns(table)
    day = day_column(table)
    week = next((c for c in table.candidates("number") if day and plain_name(c.name) == "week"), None)
    taken = (named, day, week, *weekday_columns(table))
    usable = [c for c in table.columns if c not in taken and not c.selects and c not in date_columns(table)]
    usable = [c for c in usable if c.kind in ("number", "clock", "period", "stamp") or _has_ranges(c)]
    ends = [c for c in usable if headers.is_end(c.name) and not headers.is_hour_of_day(c.name)]
    ending = next((c for c in ends if c is not when), None)
    usable = [c for c in usable if c is not ending]
    when = when or _starts(table, usable, bool(named), bool(day))
    if when is day:
        when = None
    if when and when.kind == "stamp":
        day = week = None
    if when and when.kind in ("clock", "stamp") and not ending:
        ending = next((c for c in usable if c is not when and c.kind == when.kind), None)
        if ending and headers.says(ending.name, headers.LENGTHS):
            raise table.grid.error(
                f"{ending} says how long each period lasts. Add a column 'end' with its end."
            )
    if when is None or when.kind in ("period", "text"):
        ending = None
    has_ends = bool(ending or (when and when.kind in ("period", "text")))
    others = [c for c in usable if c is not when and c.kind == "number"]
    what = named or _values(table, others, optional=has_ends or bool(weekdays))
    return Roles(when, ending, what, day, week if day and day.kind != "stamp" else None, weekdays)


def _has_ranges(column: Column) -> bool:
    """Ranges that are broken off, as in 6:00-, make a column look like text."""
    parts = [PERIOD.split(plain_range(text)) for text in column.sample.texts]
    return bool(parts) and all(len(ends) == 2 and CLOCK.fullmatch(ends[0] or ends[1]) for ends in parts)


def _starts(table: Table, usable: list[Column], values_named: bool, has_days: bool) -> Column | None:
    clocks = sorted((c for c in usable if c.kind != "number"), key=lambda column: column.kind == "text")
    if clocks:
        return next((c for c in clocks if headers.is_start(c.name)), clocks[0])
    likely = [c for c in usable if headers.is_start(c.name) or headers.is_hour_of_day(c.name)]
    likely = likely or [c for c in usable if _is_time(c.name)]
    if not likely and has_days and len(usable) + values_named < 2:
        return None
    likely = likely or [c for c in usable if not c.counts_rows or len(usable) + values_named == 2][:1]
    return table.only(likely, "times", "time")


def _is_time(header: str) -> bool:
    return headers.says(header, headers.TIMES) and not (
        headers.subject(header) or headers.rate_unit_in(header)
    )


def _values(table: Table, columns: list[Column], optional: bool) -> Column | None:
    possible = [c for c in columns if not _is_no_value(c.name)]
    likely = [c for c in possible if not c.counts_rows or headers.subject(c.name)] or possible
    if optional and not likely:
        return None
    capacities = [c for c in likely if headers.subject(c.name)]
    return table.only(capacities if len(capacities) == 1 else likely or columns, "values", "column")


def _is_no_value(header: str) -> bool:
    last = " ".join(headers.words(header)[-1:])
    is_a_measure = last in headers.NO_VALUES and not headers.rate_unit_in(header)
    return bool(IDENTIFIER.fullmatch(header)) or (is_a_measure and not headers.subject(header))


def name_ignored(table: Table, used: list[Column], values_named: bool, are_people: bool) -> None:
    """Labels, and a column that is the same throughout, change nothing, so they bring no warning."""

    def is_harmless(column: Column) -> bool:
        labels = headers.LABELS | headers.PERSONS if are_people else headers.LABELS
        is_label = set(headers.words(column.name)) <= labels and column.kind == "text"
        is_choice = values_named and column.kind == "number" and not _is_no_value(column.name)
        is_uniform = len(column.cells) > 1 and column.kind == "text" and len(column.cells.distinct()[0]) == 1
        return is_label or is_choice or is_uniform or column.counts_rows or not len(column.sample)

    ignored = [c for c in table.columns if c not in used and not c.selects]
    if ignored:
        table.took(listing(ignored), "not used")
    if telling := [column for column in ignored if not is_harmless(column)]:
        table.grid.note(f"no use was made of {listing(telling)}. To read only some rows, give where=.")
