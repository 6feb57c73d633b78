"""What a column of text means: numbers, durations, times of day or timestamps."""

import datetime
import re
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.grid import Exact, Grid

MISSING = {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "missing"}
NUMBER = re.compile(r"'?[-+−]?(?=[.,]?\d)[\d.,'’ \xa0\u202f]+([eE][-+]?\d+)?")
CLOCK = re.compile(r"(?i)(\d+)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\.?)?")
DATE = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})(?:[T,\s]+(\d.*?))?\s*(Z|UTC|[-+]\d\d:?\d\d)?")
WORDED = re.compile(
    r"(?i)(?=.*\d.*\d).*\b(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\b.{0,30}\d.{0,6}"
)
PERIOD = re.compile(r"\s*(?:[-–—]|\bto\b)\s*")
DAY = 86_400


class Cell(NamedTuple):
    row: int
    text: str


def kind(text: str) -> str:
    """ "missing", "number", "stamp", "clock", "period" or "text"."""
    if text.lower() in MISSING:
        return "missing"
    if len(text) > 60:
        return "text"
    if DATE.fullmatch(text) and not re.fullmatch(r"\d+(\.\d{3})+", text):
        return "stamp"
    if NUMBER.fullmatch(text):
        return "number"
    if CLOCK.fullmatch(text):
        return "clock"
    ends = PERIOD.split(text)
    if len(ends) == 2 and all(CLOCK.fullmatch(end) for end in ends):
        return "period"
    return "stamp" if WORDED.fullmatch(text) and len(text.split()) < 7 and not text[:12].isalpha() else "text"


def _reading(text: str, decimal: str) -> float | None:
    """The number if `decimal` is its decimal mark, and the other mark can only be between thousands."""
    other = "." if decimal == "," else ","
    whole, _, fraction = text.lstrip("'").replace("−", "-").partition(decimal)
    grouping = f"[{other}'’ \xa0\u202f]"
    if re.search(grouping, whole):
        if not re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({grouping}\d\d\d?)*{grouping}\d{{3}}", whole):
            return None
        whole = re.sub(grouping, "", whole)
    try:
        value = float(f"{whole}.{fraction}" if fraction else whole)
    except ValueError:
        return None
    return value if np.isfinite(value) else None


def _decimal_mark(grid: Grid, cells: Sequence[Cell]) -> str:
    """By a cell that can be read in only one way: in this column, or else anywhere in the file."""
    open_cells = [cell for cell in cells if not isinstance(cell.text, Exact) and re.search("[.,]", cell.text)]
    if "decimal" in grid.format or not open_cells:
        return grid.format.get("decimal", ".")
    in_column = (cell.text for cell in open_cells)
    in_file = (text for line in grid.lines[:1000] for text in line.cells if not isinstance(text, Exact))
    numbers_in_file = (text for text in in_file if kind(text) == "number")
    for text in chain(in_column, numbers_in_file):
        marks = [mark for mark in ".," if _reading(text, mark) is not None]
        if len(marks) == 1:
            return marks[0]
    doubtful = open_cells[0]
    if kind(doubtful.text) != "number" or ("," not in doubtful.text and grid.separator != ";"):
        return "."
    raise grid.error(
        f"{doubtful.text!r} may have a decimal mark or thousands. Give decimal=',' or '.'.", doubtful.row
    )


def _convert(grid: Grid, cells: Sequence[Cell], read: Callable[[str], float | None], what: str) -> Array:
    values = np.empty(len(cells))
    for i, (row, text) in enumerate(cells):
        if (value := read(text)) is None:
            raise grid.error(f"{text[:60]!r} is not {what}. Correct the cell, or empty it.", row)
        values[i] = value
    return values


def numbers(grid: Grid, cells: Sequence[Cell]) -> Array:
    mark = _decimal_mark(grid, cells)

    def read(text: str) -> float | None:
        if isinstance(text, Exact):
            return float(text)
        return _reading(text, mark) if NUMBER.fullmatch(text) else None

    return _convert(grid, cells, read, f"a number with the decimal mark {mark!r}")


def seconds(text: str) -> float | None:
    """Of 7:30, 07:30:15 or 7PM."""
    found = CLOCK.fullmatch(text)
    if not found:
        return None
    hours, minutes = int(found[1]), int(found[2] or 0)
    rest, half = found[3] or "0", found[4]
    if half:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (half.lower() == "p")
    return 3600 * hours + 60 * minutes + float(rest.replace(",", "."))


def times_of_day(grid: Grid, cells: Sequence[Cell]) -> Array:
    return _convert(grid, cells, seconds, "a time of day")


def durations(grid: Grid, cells: Sequence[Cell]) -> Array:
    """In seconds."""
    short = next((cell for cell in cells if cell.text.count(":") == 1 and kind(cell.text) == "clock"), None)
    if short and "clock" not in grid.format:
        raise grid.error(
            f"{short.text!r} may be hours or minutes. Give clock='h:m' or clock='m:s'.", short.row
        )

    def read(text: str) -> float | None:
        value = seconds(text) if ":" in text and text[-1].isdigit() else None
        return value / 60 if value and text.count(":") == 1 and grid.format["clock"] == "m:s" else value

    return _convert(grid, cells, read, "a duration such as 00:12:30")


def stamps(grid: Grid, cells: Sequence[Cell], local: bool = False) -> Array:
    """Seconds since a midnight long ago; if `local`, by the clock on the wall, whatever the zone."""
    if kind(cells[0].text) == "number":
        return _counted_stamps(grid, cells)
    orders = [grid.format["dates"]] if grid.format.get("dates") in ("dmy", "mdy", "ymd") else ["dmy", "mdy"]
    readings = {order: [_stamp(cell.text, order, local) for cell in cells] for order in orders}
    sound = [np.array(values) for values in readings.values() if None not in values]
    if len(sound) == 2 and np.ptp(sound[0] - sound[1]):  # a shift of all alike changes no gap, stay or rate
        row, text = cells[int(np.argmax(sound[0] != sound[1]))]
        raise grid.error(
            f"{text!r} may have the day or the month first. Give dates='dmy' or dates='mdy'.", row
        )
    if sound:
        return sound[0]
    order = min(orders, key=lambda name: readings[name].count(None))
    return _convert(grid, cells, lambda text: _stamp(text, order, local), f"a timestamp ({order})")


def may_be_dates(cells: Sequence[Cell]) -> bool:
    """Whether numbers look like a spreadsheet's days since 1900, or like seconds since 1970."""
    texts = [cell.text for cell in cells[:200]]
    if all(re.fullmatch(r"[34]\d{4}([.,]\d+)?", text) for text in texts):
        days = [int(text[:5]) for text in texts]
        return max(days) - min(days) < 2000 and any(len(text) > 9 for text in texts)
    return all(re.fullmatch(r"1\d{9}(\d{3}|[.,]\d+)?", text) for text in texts)


def _counted_stamps(grid: Grid, cells: Sequence[Cell]) -> Array:
    if grid.format.get("dates") not in ("serial", "epoch"):
        raise grid.error(
            f"{cells[0].text} may be a date that lost its format. Give dates='serial' for a spreadsheet's "
            "days, 'epoch' for time since 1970, or 'none' for a plain number.",
            cells[0].row,
        )
    values = numbers(grid, cells)
    if grid.format["dates"] == "serial":
        return (values * DAY).round(2)
    in_milliseconds = values.min() > 1e11
    return (values / 1000 if in_milliseconds else values).round(2)


class _Moment(NamedTuple):
    day: datetime.date
    clock: float | None  # seconds since midnight
    offset: int  # seconds ahead of UTC


def _stamp(text: str, order: str, local: bool) -> float | None:
    found = DATE.fullmatch(text)
    try:
        day, clock, offset = _moment_in_digits(found, order) if found else _moment_in_words(text)
    except (ValueError, OverflowError):
        return None
    if clock is None or clock > DAY:
        return None
    on_the_wall = (day.toordinal() - 730_000) * DAY + clock
    return on_the_wall if local else on_the_wall - offset


def _moment_in_digits(found: re.Match[str], order: str) -> _Moment:
    first, second, third, clock, zone = found.groups()
    if len(first) == 4:
        order = "ymd"
    parts = dict(zip(order, map(int, (first, second, third)), strict=True))
    day = datetime.date(_full_year(parts["y"]), parts["m"], parts["d"])
    return _Moment(day, seconds(clock or "0"), _zone_offset(zone or ""))


def _moment_in_words(text: str) -> _Moment:
    from dateutil.parser import parse

    moment = parse(text if WORDED.fullmatch(text) else "", default=datetime.datetime(2000, 1, 1))
    offset = moment.utcoffset() or datetime.timedelta()
    return _Moment(moment.date(), seconds(moment.time().isoformat()), int(offset.total_seconds()))


def _full_year(year: int) -> int:
    if year > 99:
        return year
    return year + (1900 if year > 68 else 2000)


def _zone_offset(zone: str) -> int:
    """In seconds, of +01:00 or -0500; 0 for Z, UTC or no zone."""
    digits = zone[1:].replace(":", "")
    if not digits.isdigit():
        return 0
    offset = 3600 * int(digits[:2]) + 60 * int(digits[2:])
    return -offset if zone[0] == "-" else offset
