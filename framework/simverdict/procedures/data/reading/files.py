"""A user's file or frame as a table, and what a reader made of it."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from simverdict.errors import InputError
from simverdict.execution.progress import Progress
from simverdict.tables.columns.table import Table, Where, check_where
from simverdict.tables.files.sources import name_of, read_grid
from simverdict.tables.grid import Format, Grid

if TYPE_CHECKING:
    from pandas import DataFrame, Series

File = str | os.PathLike[str]
Source: TypeAlias = "File | DataFrame | Series"
Value = TypeVar("Value")
USERS_FRAME = 3  # above `Reading.told` and the public reader


@dataclass(frozen=True)
class Reading(Generic[Value]):
    """`understood` says in a line how the source was read, and `notes` what was skipped or assumed."""

    value: Value
    understood: str
    notes: list[str]

    def told(self, wrappers: int = 0) -> Value:
        """The value, for a public reader to return. Each note becomes a warning at the user's own line."""
        for note in self.notes:
            warnings.warn(note, stacklevel=USERS_FRAME + wrappers)
        return self.value


def read(
    source: Source,
    interpret: Callable[[Table], Value],
    format: Format,
    columns: Iterable[Any] = (),
    where: Where | None = None,
    *,
    least_columns: int = 1,
    named_rows: bool = False,
    arrange: Callable[[Grid], Grid] = lambda grid: grid,
) -> Reading[Value]:
    """What `interpret` makes of the rows that `where` selects. The names in `columns` mark the header."""
    where = check_where(where)
    names = [column for column in (*columns, *where) if isinstance(column, str)]

    def attempt() -> Reading[Value]:
        table = Table(arrange(_grid(source, format, least_columns)), names, named_rows)
        table.select(where)
        value = interpret(table)
        return Reading(value, table.understood, table.grid.notes)

    with suppress(MemoryError):  # left before the error is raised, so that the memory is free again
        return attempt()
    raise InputError(
        f"{name_of(source)}: there is not enough memory to read it. Save only the rows and columns needed."
    )


def _grid(source: Source, format: Format, least_columns: int) -> Grid:
    in_a_terminal = bool(sys.stderr and sys.stderr.isatty())
    with closing(Progress(in_a_terminal, "rows read")) as bar:

        def report(done: int, total: int) -> None:
            if in_a_terminal:
                bar.total = total
                bar.advance(done - bar.done)

        return read_grid(source, format, least_columns, report)
