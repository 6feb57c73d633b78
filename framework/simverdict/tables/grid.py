"""A source as lines of trimmed text, with what the user said about it and what was noted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol, TypedDict

import numpy as np

from simverdict.errors import InputError
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells, Places

Report = Callable[[int, int], None]  # of the rows read so far, and of all rows
SAMPLED_LINES, SAMPLED_CELLS = 200, 50_000  # at each end
NAMED_ROWS, NAMED_CELLS = 20, 5  # in one message


class Format(TypedDict, total=False):
    """The keyword arguments that settle what a file leaves open. Each is detected if it is left out.

    Args:
        encoding: How the text is encoded, such as "cp1252".
        separator: The one character between cells.
        decimal: The decimal mark: "." or ",".
        sheet: The name of a workbook's sheet.
        dates: The order in a date: "dmy", "mdy" or "ymd". For numbers that may be dates: "serial", "epoch" or
            "none".
        clock: "h:m" or "m:s", for a duration such as 12:30.
    """

    encoding: str
    separator: str
    decimal: str
    sheet: str
    dates: str
    clock: str


class Line(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]


class Lines(Protocol):
    """The lines of a source that are not empty. A line's place counts from 0 among these."""

    numbers: Places
    width: int

    def line(self, place: int) -> list[str]:
        """Its cells, as many as the widest line has."""

    def cells(self, position: int, places: Places) -> Cells:
        """One column's cells in these lines."""

    def written(self, position: int) -> Places:
        """The places of the lines in which a column is not empty."""

    def leads(self, places: Places) -> Cells:
        """The beginning of the first cell that is not empty, in each of these lines."""


@dataclass
class Grid:
    """`notes` say what was skipped or guessed, and become warnings. `facts` say how the source was read."""

    name: str
    format: Format
    lines: Lines = field(init=False)
    separator: str = ""
    titles: list[str] | None = None  # of a source that keeps its header apart from its lines
    notes: list[str] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines.numbers)

    def line(self, place: int) -> Line:
        return Line(int(self.lines.numbers[place]), self.lines.line(place))

    @property
    def reach(self) -> int:
        """How many lines at each end are enough to judge by."""
        return min(SAMPLED_LINES, max(8, SAMPLED_CELLS // self.lines.width))

    def ends(self, places: Places) -> Places:
        if len(places) <= 2 * self.reach:
            return places
        return np.concatenate([places[: self.reach], places[-self.reach :]])

    @cached_property
    def sample(self) -> list[Line]:
        """The first and the last lines."""
        return [self.line(place) for place in self.ends(np.arange(len(self))).tolist()]

    def error(self, text: str, row: int | np.integer | None = None) -> InputError:
        place = self.name if row is None else f"{self.name}, row {row}"
        return InputError(f"{place}: {text}")

    def note(self, text: str) -> None:
        if f"{self.name}: {text}" not in self.notes:
            self.notes.append(f"{self.name}: {text}")

    def skipped(self, rows: Sequence[int] | Places, why: str) -> None:
        if len(rows):
            self.note(f"skipped {row_list(rows)} ({why}).")

    def checked(self, cells: Cells, values: Array, what: str, mend: str = "") -> Array:
        """The values; or one error for all the cells that could not be read as `what`, and so gave NaN."""
        bad = cells[~np.isfinite(values)]
        if not len(bad):
            return values
        if len(bad) == 1:
            row, text = bad.at(0)
            raise self.error(f"{text[:60]!r} is not {what}. Correct the cell, or empty it.{mend}", row)
        first = bad[np.argsort(bad.rows, kind="stable")[:NAMED_CELLS]]
        named = ", ".join(f"row {row}: {text[:60]!r}" for row, text in first) + _more(len(bad) - len(first))
        raise self.error(f"{len(bad):,} cells are not {what} ({named}). Correct them, or empty them.{mend}")


def row_list(rows: Sequence[int] | Places) -> str:
    """As in "row 3" or "rows 3, 5 and 40 more"."""
    noun = "rows" if len(rows) > 1 else "row"
    return f"{noun} {', '.join(map(str, rows[:NAMED_ROWS]))}{_more(len(rows) - NAMED_ROWS)}"


def _more(count: int) -> str:
    return f" and {count:,} more" if count > 0 else ""
