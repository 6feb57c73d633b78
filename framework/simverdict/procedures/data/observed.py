"""Observed values, from a sequence, a file or a DataFrame."""

import datetime
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.data.reading.files import read
from simverdict.stats.estimate import Array, observations
from simverdict.tables.columns.table import Table
from simverdict.tables.readers import samples
from simverdict.tables.time_units import seconds_in

TIME_KINDS = ("stamp", "clock", "duration")  # of a column
TIME_UNITS = {"seconds", "secs", "sec", "minutes", "mins", "hours", "hrs", "days", "weeks", "ms"}
SHORT_UNIT = re.compile(r"[(\[]\s*(s|min|h|hr|d)\.?\s*[)\]]", re.I)
TIME_WORDS = {"duration", "durations", "time", "wait", "stay", "los", "interarrival", "iat", "lifetime"}
COUNT_WORDS = {"count", "counts", "number", "num", "n", "no", "rate", "share", "percent", "score", "cost"}


@dataclass(frozen=True)
class Observed:
    """`beside` has another column's cell for each value. `notes` are the reader's warnings."""

    values: Array
    name: str = ""
    are_durations: bool = False
    beside: list[Any] | None = None
    notes: list[str] = field(default_factory=list)
    understood: str = ""


def is_file(source: Any) -> bool:
    return isinstance(source, (str, os.PathLike))


def _needs_the_reader(source: Any, reading: Mapping[str, Any]) -> bool:
    """A Series does if it holds text or clock times, or if `unit` may convert from a unit in its name."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(source, pandas.Series):
        return bool(reading) or pandas.api.types.infer_dtype(source) in ("string", "time")
    return is_file(source) or bool(pandas and isinstance(source, pandas.DataFrame))


def observed_in(
    source: Any,
    column: str | int | None = None,
    reading: Mapping[str, Any] = {},
    *,
    least: int,
    name: str,
    beside: str | None = None,
) -> Observed:
    """At least `least` values. `name` is what an error calls them, and `beside` names a second column."""
    if _needs_the_reader(source, reading):
        found = _of_table(source, column, reading, beside)
        return replace(
            found, values=observations(found.values, least, str(source) if is_file(source) else name)
        )
    refused = [argument for argument in reading if argument != "unit"]
    if refused:
        raise InputError(f"{refused[0]}= applies to a file or a DataFrame, and these are values.")
    given = source if column is None else _part(source, column)
    header = str(column or getattr(given, "name", None) or "")
    in_unit = _times_in(given, reading.get("unit", "min"))
    values = observations(given if in_unit is None else in_unit, least, name)
    are_durations = in_unit is not None or "unit" in reading or names_a_duration(header)
    return Observed(values, header, are_durations, None if beside is None else list(_part(source, beside)))


def _part(source: Any, column: str | int) -> Any:
    try:
        return source[column]
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError(f"These values have no column {column!r}. Pass a file or a DataFrame.") from None


def _times_in(given: Any, unit: str) -> Array | None:
    """Durations as they are, and timestamps as the gaps between them in order of time; else None."""
    seconds = seconds_in(unit)
    sort = _sort_of_time(given)
    if sort is None:
        return None
    import pandas

    try:
        if sort == "m":
            spans = pandas.to_timedelta(pandas.Series(given))
        else:
            moments = pandas.to_datetime(pandas.Series(given), utc=True)
            spans = moments if moments.hasnans else moments.sort_values().diff().iloc[1:]
    except (TypeError, ValueError) as error:
        raise InputError(f"The values must all be durations, or all timestamps: {error}") from None
    if spans.hasnans:
        raise InputError(f"{spans.isna().sum():,} of the times are missing (NaT); remove them with dropna().")
    return np.asarray(spans / pandas.Timedelta(seconds=seconds), dtype=float)


def _sort_of_time(given: Any) -> str | None:
    """As numpy calls them: "m" for durations and "M" for timestamps."""
    sort = getattr(getattr(given, "dtype", None), "kind", "O")
    if sort != "O" or not hasattr(given, "__len__") or getattr(given, "ndim", 1) != 1:
        return sort if sort in "mM" else None
    types = set(map(type, given))
    if any(issubclass(one, (datetime.timedelta, np.timedelta64)) for one in types):
        if any(issubclass(one, (int, float)) for one in types):  # pandas would take them as nanoseconds
            raise InputError("The values mix durations and plain numbers; give them all in one way.")
        return "m"
    return "M" if any(issubclass(one, (datetime.date, np.datetime64)) for one in types) else None


def names_a_duration(header: str) -> bool:
    """By whole words: "minutes per call" and "serviceTime" do; "calls per hour" and "wait count" do not."""
    subject = re.split(r"(?i)(?<![a-z])(?:per|in the|in last)(?![a-z])|/", header)[0]
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", subject).casefold())
    if TIME_UNITS.intersection(words[:1] + words[-1:]) or SHORT_UNIT.search(subject):
        return not re.search(r"\d[\W_]*[a-z]+\W*$", subject, re.I)  # as in "calls in 15 minutes"
    named = words[:-1] if words[-1:] in (["min"], ["s"], ["h"]) else words
    return bool(TIME_WORDS.intersection(named[-1:])) and not COUNT_WORDS.intersection(words)


def _of_table(
    source: Any, column: str | int | None, reading: Mapping[str, Any], beside: str | None
) -> Observed:
    format: Any = dict(reading)
    until, unit, where = (
        format.pop("until", None),
        format.pop("unit", samples.UNSTATED),
        format.pop("where", None),
    )

    def interpret(table: Table) -> Observed:
        if beside is not None:
            table.reserve(beside)
        values = samples.sample(table, column, until, unit)
        header = next((taken.name for taken in table.taken), "" if until is None else f"stay ({unit})")
        are_times = until is not None or any(taken.kind in TIME_KINDS for taken in table.taken)
        are_durations = are_times or "unit" in reading or names_a_duration(header)
        cells = None if beside is None else _cells_beside(table, beside, len(values))
        return Observed(values, header, are_durations, cells)

    found = read(source, interpret, format, [column, until, beside], where)
    return replace(found.value, notes=found.notes, understood=found.understood)


def _cells_beside(table: Table, beside: str, count: int) -> list[str]:
    column = table.column(beside)
    rows = table.rows if table.rows_present is None else table.rows_present
    cells = column.cells[np.isin(column.cells.rows, rows)]
    if len(cells) != count:
        raise table.grid.error(
            f"{column} needs one value beside each of its cells, and gaps between timestamps are not that. "
            "For stays, give until=."
        )
    return list(cells.texts.tolist())
