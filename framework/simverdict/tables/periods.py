"""A rota or a profile of arrivals from a table: the (time, value) points of a schedule."""

import re
from itertools import pairwise

import numpy as np

from simverdict.errors import InputError, one_of
from simverdict.stats.estimate import Array
from simverdict.tables import cells
from simverdict.tables.cells import DAY, Cell
from simverdict.tables.samples import seconds_in
from simverdict.tables.table import Column, Table

Points = list[tuple[float, float]]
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
    origin = None if start is None else cells.seconds(str(start))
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
    counts = next((c for c in named[time is not None :] if c.kind == "number"), None)
    logs = [c for c in named if c is not counts] or (
        [] if table.candidates("period") else table.candidates("stamp")
    )
    if not logs or logs[0].kind != "stamp":
        return None
    stamps = table.only(logs, "arrival times", "column")
    filled, *amounts = table.present(*filter(None, (stamps, counts)))
    if not any(":" in cell.text or cells.kind(cell.text) == "number" for cell in filled):
        raise table.grid.error(f"{stamps} has dates but no times of day, so it gives no hourly rates.")
    moments, seconds = cells.stamps(table.grid, filled, local=True) - origin, seconds_in(unit)
    steps = np.diff(np.unique(moments))
    step = steps.min() if len(steps) > 1 and not (steps % steps.min()).any() and steps.min() >= 900 else 0
    if step and not named and (beside := table.candidates("number")):
        raise table.grid.error(
            f"its rows may be arrivals, or counts by period. Give column={stamps} or {beside[0]}."
        )
    if meaning not in (None, "per-period", *["per-hour"] * bool(step == 3600)) or (counts and step > 3600):
        raise table.grid.error(
            "with timestamps, values must be counts for periods of an hour or less. List the periods instead."
        )
    hours = (moments // 3600).astype(int)
    watched = (24 * np.unique(hours // 24)[:, None] + np.arange(24)).ravel()
    watched = watched[
        (hours.min() <= watched) & (watched <= hours.max())
    ]  # the first and last day may be parts
    came = np.bincount(hours % 24, cells.numbers(table.grid, amounts[0]) if counts else None, 24)
    rates = came / np.maximum(np.bincount(watched % 24, minlength=24), 1) * seconds / 3600
    return [(hour * 3600 / seconds, rate) for hour, rate in enumerate(rates.tolist())]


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
    for column_ in filter(None, (when, ending, what)):
        if blank := [cell.row for cell in column_.cells if cells.kind(cell.text) == "missing"]:
            raise table.grid.error(
                f"{column_} has no value, and a period cannot be skipped. Fill it in.", blank[0]
            )
    values, on_clock = cells.numbers(table.grid, what.cells), when.kind != "number"
    if values.min() < 0:
        raise table.grid.error(f"{what} is below 0. Correct it.", what.cells[np.argmin(values)].row)
    starts, ends = _times(table, when, ending)
    if not on_clock and (own := _unit_in(when.name)):
        on_clock = when.name.lower() == "hour"  # of the day
        factor = own if on_clock else own / seconds
        starts, ends = factor * starts, None if ends is None else factor * ends
    if on_clock:
        origin = starts[0] if origin is None else origin
        origin -= DAY * (origin > starts[0] + DAY / 2)
        if origin > starts[0]:
            raise table.grid.error("its first period begins before start=. Give an earlier start.")
        starts, ends = (starts - origin) / seconds, None if ends is None else (ends - origin) / seconds
    order = np.argsort(starts, kind="stable")
    starts, values, rows = starts[order], values[order], [when.cells[i].row for i in order]
    stated = ends is not None
    ends = ends[order] if ends is not None else np.append(starts[1:], 2 * starts[-1] - starts[-2:][0])
    for i, (_, following) in enumerate(pairwise(starts)):
        if following < ends[i] or following == starts[i]:
            raise table.grid.error(
                f"its period overlaps that of row {rows[i]}. Correct one of them.", rows[i + 1]
            )
    hourly = on_clock and np.allclose((ends - starts) * seconds, 3600)
    meaning = (
        one_of("meaning", meaning, MEANINGS) if meaning else _meaning(table, what, values, on_clock, hourly)
    )
    if meaning == "gaps" and not values.all():
        raise table.grid.error(
            "a mean gap of 0 would be endless arrivals. Correct it.", rows[np.argmin(values)]
        )
    if meaning == "per-period" and not (ends > starts).all():
        raise table.grid.error("a count for a period needs the period's end. Add a column 'end'.")
    stated_unit = (_unit_in(what.name) or seconds) / seconds
    per = bool(re.search(r"(?i)(per|/)[\W_]*(s|min|h|day)", what.name))
    values = values * stated_unit if meaning == "gaps" else values
    scale = {"as-is": 1 / stated_unit if per else 1.0, "per-hour": seconds / 3600}.get(meaning)
    rates = values * scale if scale else 1 / values if meaning == "gaps" else values / (ends - starts)
    closing = ends[(ends > starts) & (stated or meaning != "as-is")]
    return sorted(
        (
            dict.fromkeys(map(float, closing), 0.0) | dict(zip(starts.tolist(), rates.tolist(), strict=True))
        ).items()
    )


def _columns(
    table: Table, column: str | int | None, time: str | int | None
) -> tuple[Column, Column | None, Column]:
    """Those of the starts, of the ends if there is one, and of the values."""
    named = None if column is None else table.column(column)
    usable = [c for c in table.columns if c.kind in ("number", "clock", "period") and c is not named]
    ending = next((c for c in usable if END.fullmatch(c.name)), None)
    usable = [c for c in usable if c is not ending]
    clocks = [c for c in usable if c.kind != "number"]
    likely = clocks[:1] or [c for c in usable if TIME.fullmatch(c.name)]
    likely = likely or [c for c in usable if not c.counts_rows or len(usable) + bool(named) == 2][:1]
    when = table.only(likely, "times", "time") if time is None else table.column(time)
    ending = ending or next((c for c in clocks if c is not when and c.kind == when.kind == "clock"), None)
    others = [c for c in usable if c is not when and c.kind == "number"]
    return (
        when,
        ending,
        named or table.only([c for c in others if not c.counts_rows] or others, "values", "column"),
    )


def _times(table: Table, when: Column, ending: Column | None) -> tuple[Array, Array | None]:
    """Clock times come in seconds, and run on past midnight."""
    grid = table.grid
    if when.kind == "number":
        return cells.numbers(grid, when.cells), cells.numbers(grid, ending.cells) if ending else None
    first, last = when.cells, ending.cells if ending else None
    if when.kind == "period":
        pairs = [(cell.row, [*cells.PERIOD.split(cell.text), cell.text]) for cell in when.cells]
        first, last = ([Cell(row, ends[k]) for row, ends in pairs] for k in (0, 1))
        if halves := [
            c for c, e in zip(first, last, strict=True) if e.text[-1].isalpha() and c.text[-1].isdigit()
        ]:
            raise grid.error("only its end says AM or PM. Write it as 6AM-7AM or 06:00-07:00.", halves[0].row)
    starts = cells.times_of_day(grid, first)
    if (falls := np.diff(starts, prepend=0) < 0).sum() == 1 and starts[-1] < starts[0]:
        if (
            starts.max() < DAY / 2 + 3600
            and starts.min() >= 3600
            and not any(c.text[-1].isalpha() for c in first)
        ):
            raise grid.error(
                "its times go back, as on a 12-hour clock. Write 13:00 or 1PM.", first[np.argmax(falls)].row
            )
        starts = starts + DAY * np.cumsum(falls)  # a night shift; any other disorder is merely unsorted
    elif falls.any():
        grid.notes.append(f"{grid.name}: its periods were not in order, and were sorted.")
    if last is None:
        return starts, None
    return starts, starts + DAY - (starts - cells.times_of_day(grid, last)) % DAY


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
