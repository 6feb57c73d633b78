"""Rotas with a row for each person and a column for each date, whose cells are shifts."""

import numpy as np

from simverdict.errors import listing
from simverdict.tables.cells import Cells
from simverdict.tables.columns.column import Column
from simverdict.tables.columns.table import Table
from simverdict.tables.kinds import kind
from simverdict.tables.readers.periods.by_columns import take_header, titles_of
from simverdict.tables.readers.periods.by_rows import OFF, shifts_on
from simverdict.tables.readers.periods.entries import Entries, together
from simverdict.tables.readers.periods.weekdays import days_since_monday


def date_titles(table: Table) -> dict[int, str]:
    """By the position of their columns; empty unless there are shifts under dates."""
    dated = {column: title for column, title in titles_of(table).items() if kind(title) == "stamp"}
    has_shifts = len(dated) > 1 and any(kind(text) == "period" for c in dated for text in c.sample.texts)
    return {column.position: title for column, title in dated.items()} if has_shifts else {}


def entries_by_dates(table: Table, titles: dict[int, str]) -> Entries:
    days = dict(zip(titles, days_since_monday(table.grid, take_header(table, titles)), strict=True))
    columns = [column for column in table.columns if column.position in titles]
    parts = [shifts_on(table, _shifts(column), days[column.position]) for column in columns]
    words = {text: None for column in columns for text in _words(column).texts if not OFF.fullmatch(text)}
    if words:
        table.grid.note(f"{listing(words)} was taken for a day off. If it is a shift, write its times.")
    table.took("the header", "dates, from the first Monday")
    return together([part for part in parts if part])


def _has_digits(cells: Cells) -> np.ndarray:
    return cells.matching(lambda text: any(map(str.isdigit, text)))


def _shifts(column: Column) -> Cells:
    return column.filled[_has_digits(column.filled)]


def _words(column: Column) -> Cells:
    return column.filled[~_has_digits(column.filled)]
