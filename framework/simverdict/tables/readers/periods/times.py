"""When periods start and end, in seconds: from times of day, ranges, plain numbers or timestamps."""

import re
from typing import NamedTuple

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cell, Cells
from simverdict.tables.columns.clocks import times_of_day
from simverdict.tables.columns.column import Column
from simverdict.tables.columns.numbers import numbers
from simverdict.tables.columns.stamps import stamps
from simverdict.tables.grid import Grid, row_list
from simverdict.tables.kinds import MILITARY, PERIOD
from simverdict.tables.readers.periods import headers
from simverdict.tables.readers.periods.request import Request
from simverdict.tables.time_units import DAY, HOUR, weekdays_of

NAMED_RANGE = re.compile(r"[^\W\d_]+(?: [^\W\d_]+)*:?\s+\(?((?:\d\d?[:h]|\d\d\.|\d{4}|\d\d?\s?[AaPp]).*?)\)?")


class Times(NamedTuple):
    starts: Array
    ends: Array | None
    on_clock: bool = True


def times_of(grid: Grid, when: Column, ending: Column | None, request: Request, has_days: bool) -> Times:
    first, last = when.cells, ending.cells if ending else None
    if when.kind == "stamp":
        return _since_monday(grid, first, last)
    if when.kind in ("period", "text"):
        first, last = split_ranges(grid, first)
    texts = (first + last if last else first).distinct()[0]
    if when.kind == "clock" or any(re.search(r"(?i)[:ap]", text) for text in texts):
        return clock_times(grid, first, last)
    unit = headers.unit_in(when.name)
    is_range = when.kind != "number"
    if unit in (None, HOUR) and all(text.isdigit() for text in texts):
        if _are_military(grid, when, texts, is_range or has_days):
            return clock_times(grid, first, last)
        if is_range and max(map(int, texts)) <= 24:
            return clock_times(grid, first, last)
    starts, ends = numbers(grid, first), None if last is None else numbers(grid, last)
    goes_back = ends is not None and bool((ends < starts).any())
    within_a_day = starts.max() <= 24 and (ends is None or ends.max() <= 24)
    needs_a_clock = has_days or (unit == HOUR and (goes_back or request.origin is not None))
    if headers.is_hour_of_day(when.name) or (needs_a_clock and within_a_day and unit in (None, HOUR)):
        return _hours_of_day(grid, when, starts, ends)
    if has_days and not unit:
        raise grid.error(
            f"{when} has no times of day. Write them as 08:00, or add a unit, as in 'start (min)'."
        )
    if ends is not None and (ends <= starts).any():
        rows = row_list(first.rows[ends <= starts])
        raise grid.error(f"the end is not after the start in {rows}. If these are times of day, write 23:00.")
    are_hourly = len(starts) > 2 and (np.diff(starts) == 1).all()
    like_hours = (starts.min() > 0 and (ends is not None or are_hourly)) or (are_hourly and len(starts) == 24)
    if not unit and within_a_day and like_hours and request.seconds < HOUR:
        grid.note(f"{when} was read in the model's unit. If it has hours of the day, write them as 08:00.")
    factor = unit or request.seconds
    return Times(starts * factor, None if ends is None else ends * factor, on_clock=has_days)


def _are_military(grid: Grid, when: Column, texts: list[str], likely: bool) -> bool:
    """0700 is a time of day. 700 may be one, or a plain number."""
    if not all(len(text) > 2 and MILITARY.fullmatch(text.zfill(4)) for text in texts):
        return False
    if any(text.startswith("0") for text in texts):
        return True
    reading = "times of day" if likely else "plain numbers"
    grid.note(f"{when} was read as {reading}. To be sure, write 07:00, or add a unit, as in 'time (min)'.")
    return likely


def _hours_of_day(grid: Grid, when: Column, starts: Array, ends: Array | None) -> Times:
    if starts.max() > 24 and headers.words(when.name) != ["hour"]:
        raise grid.error(f"{when} goes past 24, so it has no hours of the day. Name it 'time (h)'.")
    if ends is not None:
        return Times(starts * HOUR, (ends + 24 * (ends <= starts)) * HOUR)
    if "ending" in headers.words(when.name):
        return Times((starts - 1) % 24 * HOUR, ((starts - 1) % 24 + 1) * HOUR)
    if starts.min() == 1 and starts.max() == 24:
        grid.note(f"1 in {when} was taken for 01:00-02:00. If it is 00:00-01:00, name it 'hour ending'.")
    return Times(starts * HOUR, None)


def _since_monday(grid: Grid, first: Cells, last: Cells | None) -> Times:
    moments = stamps(grid, first + last if last else first, local=True, calendar=True)
    day = moments.min(keepdims=True) // DAY
    moments = moments - (day - weekdays_of(day)) * DAY
    starts, ends = moments[: len(first)], moments[len(first) :]
    if last and (ends <= starts).any():
        raise grid.error(
            f"the end is not after the start in {row_list(first.rows[ends <= starts])}. Correct it."
        )
    return Times(starts, ends if last else None)


def plain_range(text: str) -> str:
    """07:00-15:00, from "Early (07:00-15:00)", 07.00-15.00 or 7h-15h30; and 7am-3pm from 7a-3p."""
    named = NAMED_RANGE.fullmatch(text)
    text = named[1] if named else text
    text = re.sub(r"(?i)\b(\d\d?)h([0-5]\d)?\b", lambda hour: f"{hour[1]}:{hour[2] or '00'}", text)
    text = re.sub(r"\b(\d\d)\.([0-5]\d)\b", r"\1:\2", text)
    return re.sub(r"(?i)(?<=\d)([ap])\b(?!\.)", r"\1m", text)


def _has_both_ends(text: str) -> bool:
    ends = PERIOD.split(text)
    return len(ends) == 2 and all(ends)


def split_ranges(grid: Grid, cells: Cells) -> tuple[Cells, Cells]:
    """The starts and the ends of cells such as 06:00-07:00."""
    cells = cells.rewritten(plain_range)
    whole = cells.each(lambda text: 1 if _has_both_ends(text) else None)
    grid.checked(cells, whole, "a period with a start and an end, such as 06:00-14:00")
    starts, ends = [], []
    for row, text in cells:
        start, end = PERIOD.split(text)
        if end.rstrip(".")[-1:] in ("m", "M") and start[-1].isdigit():
            raise grid.error("only its end says AM or PM. Write it as 6AM-7AM or 06:00-07:00.", row)
        starts.append(Cell(row, start))
        ends.append(Cell(row, end))
    return Cells.of(starts), Cells.of(ends)


def clock_times(grid: Grid, first: Cells, last: Cells | None) -> Times:
    """An end at or before its start is on the next day."""
    if last is None:
        return Times(times_of_day(grid, first), None)
    starts, ends = np.split(times_of_day(grid, first + last), 2)
    next_minute = (ends // 60 + 1) * 60
    is_inclusive = (next_minute % HOUR == 0) | (np.isin(next_minute, starts) & (next_minute % 300 == 0))
    ends = np.where(is_inclusive, next_minute, ends)  # as in 08:00-08:59
    doubtful = (ends >= HOUR) & (ends < starts) & (starts < 13 * HOUR) & ~last.matching(_says_its_half)
    if doubtful.any():
        grid.note(
            f"{row_list(first.rows[doubtful])} ran on to the next morning. For the afternoon, write 17:00."
        )
    return Times(starts, starts + DAY - (starts - ends) % DAY)


def _says_its_half(text: str) -> bool:
    return bool(re.search(r"(?i)[ap]", text))


def past_midnight(grid: Grid, times: Times, written: Cells) -> Times:
    """One fall to before the first time is a night shift; any other disorder is merely unsorted."""
    starts, ends, _ = times
    falls = np.diff(starts, prepend=0) < 0
    if falls.sum() != 1 or starts[-1] >= starts[0]:
        return times
    fall = np.argmax(falls)
    if starts.min() >= HOUR and starts.max() < 13 * HOUR and not written.matching(_says_its_half).any():
        are_shifts = ends is not None and ends[-1] > starts[0] and ends.max() < DAY
        if not are_shifts:
            raise grid.error(
                "its times go back, as on a 12-hour clock. Write 13:00 or 1PM.", written.rows[fall]
            )
    if ends is not None and starts[fall] + DAY - ends[fall - 1] > starts[0] - ends[-1]:
        return times  # the periods lie closer together within one day
    shift = DAY * np.cumsum(falls)
    return Times(starts + shift, None if ends is None else ends + shift)
