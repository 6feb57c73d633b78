"""The days on which a row holds: weekdays by name, range or number, or dates."""

import re
from functools import lru_cache

import numpy as np

from simverdict.tables.cells import Cells
from simverdict.tables.columns.column import Column, plain_name
from simverdict.tables.columns.numbers import numbers
from simverdict.tables.columns.stamps import has_times, stamps
from simverdict.tables.columns.table import Table
from simverdict.tables.grid import Grid
from simverdict.tables.time_units import DAY, weekdays_of

Days = tuple[int, ...]
NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SPELLINGS = {
    spelling: day
    for day, name in enumerate(NAMES)
    for spelling in (name, f"{name}s", *(name[:n] for n in (2, 3, 4, 5)))
} | {"weds": 2}
ABROAD = (
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miércoles jueves viernes sábado domingo",
    "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
)
SPELLINGS |= {name: day for week in ABROAD for day, name in enumerate(week.split())}
GROUPS = {"weekday": range(5), "weekend": range(5, 7), "daily": range(7), "everyday": range(7)}
NUMBERED = ("weekday", "dow", "dayofweek", "dayoftheweek")


@lru_cache(maxsize=256)
def named_days(text: str) -> Days:
    """Of "Tue", "Mon-Fri", "Sat & Sun" or "weekends", with Monday as 0; empty for anything else."""
    days: list[int] = []
    for part in re.split(r"[,;/&+]|\band\b", text.lower()):
        ends = [
            SPELLINGS.get(plain_name(end), -1) for end in re.split(r"[-–—]|\b(?:to|through|thru)\b", part)
        ]
        if group := GROUPS.get(plain_name(part).removesuffix("s")):
            days += group
        elif len(ends) <= 2 and -1 not in ends:
            days += [(ends[0] + i) % 7 for i in range((ends[-1] - ends[0]) % 7 + 1)]
        else:
            return ()
    return tuple(dict.fromkeys(days))


def date_columns(table: Table) -> list[Column]:
    """Those of dates with no time of day but midnight."""
    return [column for column in table.candidates("stamp") if _are_dates(column.sample)]


def _are_dates(cells: Cells) -> bool:
    at_midnight = cells.matching(lambda text: re.search(r"[T ]0?0:00(:00(\.0+)?)?$", text))
    return not has_times(cells[~at_midnight])


def day_column(table: Table) -> Column | None:
    if dates := date_columns(table):
        return dates[0]
    for column in table.candidates("text"):
        share = column.sample.matching(named_days).mean()
        if share >= 1 / 2 or (share and plain_name(column.name) in ("day", "days", *NUMBERED)):
            return column
    return next((c for c in table.columns if plain_name(c.name) in NUMBERED and not c.selects), None)


def days_of(table: Table, column: Column) -> list[Days]:
    """For each row, in days since the first Monday."""
    grid, cells = table.grid, column.cells
    if column.kind == "stamp":
        return days_since_monday(grid, cells)
    if column.kind == "number":
        days = numbers(grid, cells)
        monday = int(days.min() > 0)
        grid.checked(cells, np.where(np.isin(days - monday, range(7)), days, np.nan), "a weekday")
        grid.note(f"{monday} in {column} was taken for Monday. To be sure, write the weekdays' names.")
        return [(int(day) - monday,) for day in days]
    known = cells.each(lambda text: len(named_days(text)) or None)
    grid.checked(cells, known, "a weekday, or a range such as Mon-Fri")
    return [named_days(text) for text in cells.texts]


def days_since_monday(grid: Grid, cells: Cells) -> list[Days]:
    """Of dates, since the Monday on or before the first."""
    dates = stamps(grid, cells, local=True, calendar=True) // DAY
    monday = dates.min() - weekdays_of(dates).tolist()[np.argmin(dates)]
    return [(int(day),) for day in dates - monday]
