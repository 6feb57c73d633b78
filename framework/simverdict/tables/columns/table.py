"""The columns of a grid: choosing among them, choosing rows, and saying how they were understood."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import numpy as np

from simverdict.errors import InputError, listing, unknown
from simverdict.tables.cells import Cells, Mask, Places
from simverdict.tables.columns import stamps
from simverdict.tables.columns.column import Column, column_kind, counts_rows, plain_name, sample_at
from simverdict.tables.columns.outline import outline
from simverdict.tables.columns.selection import selected
from simverdict.tables.grid import Grid

Where = Mapping[str, Any] | Mapping[int, Any] | Mapping[str | int, Any]
FEW_FIGURES = 5


class Table:
    """The columns of a grid. A row with one of `names` in it is the header.

    With `named_rows`, a row called "average" or one that has only its name is data like any other.
    """

    def __init__(self, grid: Grid, names: Collection[str] = (), named_rows: bool = False) -> None:
        self.grid = grid
        with_parts = {part for name in names for part in (name, *name.split("+")) if part.strip()}
        titles, self.header_row, self._places = outline(grid, with_parts, named_rows)
        self.headed = titles is not None
        self._titles = titles or [""] * grid.lines.width
        self._counting = [counts_rows(grid, i, title, self._places) for i, title in enumerate(self._titles)]
        self._all_rows = self.rows_used = len(self._places)
        self._selecting: set[int] = set()
        self._meanings: list[str] = []
        self.taken: list[Column] = []  # those that a reader took values from
        self.rows_present: Places | None = None  # the rows in which it last found them
        self.columns = self._columns()

    @property
    def rows(self) -> Places:
        """The numbers of the rows of data."""
        return self.grid.lines.numbers[self._places]

    @property
    def leads(self) -> Cells:
        """The beginning of each row's first cell that is not empty, where a total has its label."""
        return self.grid.lines.leads(self._places)

    def head(self, column: Column, rows: int) -> Cells:
        """A column's first cells, without the cost of the rest."""
        return self.grid.lines.cells(column.position, self._places[:rows])

    def _columns(self) -> list[Column]:
        grid = self.grid
        is_data = np.zeros(len(grid), bool)
        is_data[self._places] = True
        columns = []
        for position, (title, counting) in enumerate(zip(self._titles, self._counting, strict=True)):
            written = grid.lines.written(position)
            written = written[is_data[written]]
            if title or len(written):
                sample = sample_at(grid, position, written)
                unpack = partial(grid.lines.cells, position, self._places)
                kind = column_kind(grid, sample, counting)
                columns.append(
                    Column(position, title, kind, counting, sample, unpack, position in self._selecting)
                )
        return columns

    def keep(self, wanted: Mask, why_not: str = "") -> None:
        """Only these rows from now on, in new columns. With a reason, the others are noted as skipped."""
        if why_not:
            self.grid.skipped(self.rows[~wanted], why_not)
        if not wanted.any():
            raise self.grid.error("it has no rows of data.")
        if not wanted.all():
            self._places = self._places[wanted]
            self.rows_used = len(self._places)
            self.columns = self._columns()

    def select(self, where: Where) -> None:
        """Keep the rows that have these values, or one of a list of values, in these columns."""
        wanted = np.ones(len(self._places), bool)
        for which, values in where.items():
            column = self.column(which)
            matching = selected(self.grid, column, values)
            if not (wanted & matching).any():
                there = listing(map(repr, column.cells[wanted].distinct()[0]), 20)
                raise self.grid.error(
                    f"no row meets all of where={dict(where.items())!r}. "
                    f"In the rows that meet what comes before it, {column} has {there}."
                )
            wanted &= matching
            self._selecting.add(column.position)
            column.selects = True
            self._meanings.append(f"where {column} is {values!r}")
        self.keep(wanted)

    def column(self, which: str | int) -> Column:
        """By name, whatever its case and spacing, or by its number from 1. "date+time" joins two."""
        found = self._named(which)
        if len(found) > 1:
            numbers = listing(column.position + 1 for column in found)
            raise self.grid.error(f"several columns are named {which!r}. Give the number of one: {numbers}.")
        if found:
            return found[0]
        date, plus, time = str(which).partition("+")
        if plus and self._named(date):
            return self.joined(self.column(date), self.column(time))
        names = [c.name or str(c.position + 1) for c in self.columns]
        raise unknown(f"column of {self.grid.name}", which, names)

    def _named(self, which: str | int) -> list[Column]:
        found = [c for c in self.columns if c.name == which]
        by_number = [c for c in self.columns if str(c.position + 1) == str(which)]
        if self.grid.titles and isinstance(which, int):  # a frame's own names may be 0, 1 and 2
            return [c for c in self.columns if c.name == str(which)] or by_number
        found = found or [c for c in self.columns if c.name and plain_name(c.name) == plain_name(str(which))]
        return found or by_number

    def joined(self, date: Column, time: Column) -> Column:
        """One column of stamps, from one of dates and one of times of day."""
        cells = stamps.joined(self.grid, date.cells, time.cells)
        filled = np.flatnonzero(cells.texts != "")
        name = "+".join(column.name or str(column.position + 1) for column in (date, time))
        return Column(date.position, name, "stamp", False, cells[self.grid.ends(filled)], lambda: cells)

    def candidates(self, *kinds: str) -> list[Column]:
        """The columns of these kinds; but not row numbers, those of `where`, nor stray figures."""
        found = [c for c in self.columns if c.kind in kinds and not c.selects]
        found = [column for column in found if not column.counts_rows or len(self.columns) == 1]
        most = max((len(column.sample) for column in found), default=0)
        return [column for column in found if len(column.sample) > min(most // 2, FEW_FIGURES)]

    def only(self, columns: list[Column], what: str, argument: str) -> Column:
        """The one column; or, with a note, the one whose cells carry no unit such as % or min."""
        if len(columns) == 1:
            return columns[0]
        bare = [column for column in columns if not column.carries_units]
        if len(bare) == 1:
            others = listing(column for column in columns if column.carries_units)
            self.grid.note(f"the {what} were taken from {bare[0]}, not {others}. Choose with {argument}=.")
            return bare[0]
        found = f"could be {listing(columns)}" if columns else f"are not found among {listing(self.columns)}"
        raise self.grid.error(f"the {what} {found}. Choose with {argument}=, by name or by number from 1.")

    def present(self, *columns: Column) -> list[Cells]:
        """The cells of each column in the rows where all have one; other rows are noted."""
        blank = np.any([column.cells.missing for column in columns], axis=0)
        self.grid.skipped(columns[0].cells.rows[blank], f"no value in {' or '.join(map(str, columns))}")
        if blank.all():
            raise self.grid.error(
                f"{listing(columns)} has no values. If it holds formulas, open the file and save it."
            )
        self.rows_used = int((~blank).sum())
        self.rows_present = columns[0].cells.rows[~blank]
        return [column.cells[~blank] if blank.any() else column.cells for column in columns]

    def took(self, what: Column | str, meaning: str) -> None:
        """Record what a reader took a column for, such as "durations in min"."""
        self._meanings.append(f"{what} as {meaning}")
        if isinstance(what, Column):
            self.taken.append(what)

    def reserve(self, which: str | int) -> None:
        """This column has another use, so it is no candidate for the values."""
        self._selecting.add(self.column(which).position)
        self.columns = self._columns()

    @property
    def understood(self) -> str:
        """How the source was read, in one line."""
        header = (
            [] if self.grid.titles else [f"header in row {self.header_row}" if self.headed else "no header"]
        )
        share = "" if self.rows_used == self._all_rows else f"{self.rows_used:,} of "
        rows = f"{share}{self._all_rows:,} row{'s' * (self._all_rows > 1)}"
        return f"{self.grid.name}: {'; '.join([*self.grid.facts, *header, *self._meanings, rows])}."


def check_where(where: Any) -> Where:
    if where is not None and not isinstance(where, Mapping):
        raise InputError(f"where must map columns to values, such as {{'ward': 'A'}}, not {where!r}.")
    return where or {}
