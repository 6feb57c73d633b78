"""The periods of a table with their values, whatever its layout."""

from dataclasses import dataclass, replace

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells, Places
from simverdict.tables.columns.numbers import numbers
from simverdict.tables.grid import Grid, row_list
from simverdict.tables.readers.periods.weekdays import Days
from simverdict.tables.time_units import DAY


@dataclass(frozen=True)
class Entries:
    """Times are in seconds: since Monday 00:00 if `weekly`, since midnight if `on_clock`, else since 0."""

    rows: Places
    starts: Array
    ends: Array | None
    values: Array
    on_clock: bool = True
    weekly: bool = False
    header: str = ""  # of the values
    title: str = "the values"  # for messages

    def __getitem__(self, places: Places) -> "Entries":
        ends = None if self.ends is None else self.ends[places]
        return replace(
            self, rows=self.rows[places], starts=self.starts[places], ends=ends, values=self.values[places]
        )

    def on(self, days: list[Days]) -> "Entries":
        """Each entry on each of its days."""
        copies = self[np.repeat(np.arange(len(days)), list(map(len, days)))]
        shift = DAY * np.array([day for some in days for day in some], float)
        ends = None if copies.ends is None else copies.ends + shift
        return replace(copies, starts=copies.starts + shift, ends=ends, weekly=True)


def together(parts: list[Entries]) -> Entries:
    ends = [part.ends for part in parts if part.ends is not None]
    return replace(
        parts[0],
        rows=np.concatenate([part.rows for part in parts]),
        starts=np.concatenate([part.starts for part in parts]),
        ends=np.concatenate(ends) if ends else None,
        values=np.concatenate([part.values for part in parts]),
    )


def amounts(grid: Grid, cells: Cells, title: object) -> Array:
    """Numbers of 0 or more."""
    values = numbers(grid, cells)
    if (values < 0).any():
        raise grid.error(f"{title} is below 0 in {row_list(cells.rows[values < 0])}. Correct it.")
    return values


def amounts_or_none(grid: Grid, cells: Cells, title: object) -> Array:
    """In a grid of days and hours, an empty cell is 0."""
    values = np.zeros(len(cells))
    if cells.missing.any():
        grid.note(f"empty cells under {title} were taken for 0 ({row_list(cells.rows[cells.missing])}).")
    if not cells.missing.all():
        values[~cells.missing] = amounts(grid, cells[~cells.missing], title)
    return values
