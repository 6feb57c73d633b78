"""A user's file as a table."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from simverdict.tables.grid import Format, read_grid
from simverdict.tables.table import Table

File = str | os.PathLike[str]
USERS_FRAME = 4  # above this generator, its context manager and the public reader


@contextmanager
def opened(
    path: File, format: Format, columns: list[Any], least_columns: int = 1, named_rows: bool = False
) -> Iterator[Table]:
    """Whatever was noted while the table was read becomes a warning, at the user's own line."""
    grid = read_grid(path, format, least_columns)
    names = [column for column in columns if isinstance(column, str)]
    table = Table(grid, names, named_rows)
    yield table
    for note in table.grid.notes:
        warnings.warn(note, stacklevel=USERS_FRAME)
