"""One column of a table. Its kind is judged from a sample, and its cells are unpacked when asked for."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from simverdict.tables.cells import Cells, Places
from simverdict.tables.grid import Grid
from simverdict.tables.kinds import are_military, may_be_dates, usual_kind

IDENTIFIER = re.compile(r"(?i)#|no\.?|nr\.?|index|row|(.*[\W_])?id|unnamed: 0")


def plain_name(text: str) -> str:
    """Without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


@dataclass(eq=False)
class Column:
    position: int
    name: str  # empty if the file has no header
    kind: str  # of most of its cells
    counts_rows: bool  # whether it only numbers or identifies the rows
    sample: Cells  # the first and the last that are filled
    unpack: Callable[[], Cells]  # afresh, for a caller that cannot afford to keep every column
    selects: bool = False  # whether where= chose the rows by it

    @cached_property
    def cells(self) -> Cells:
        """One for each row of data."""
        return self.unpack()

    @property
    def filled(self) -> Cells:
        return self.cells[~self.cells.missing]

    @property
    def carries_units(self) -> bool:
        return self.kind == "duration" or any(text.endswith("%") for text in self.sample.texts)

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"column {self.position + 1}"


def sample_at(grid: Grid, position: int, written: Places) -> Cells:
    """The filled cells at the two ends; or, if those are mostly NA, at the ends of all the filled ones."""
    ends = grid.lines.cells(position, grid.ends(written))
    if 2 * ends.missing.sum() <= len(ends) or len(ends) == len(written):
        return ends[~ends.missing]
    filled = written[~grid.lines.cells(position, written).missing]
    return grid.lines.cells(position, grid.ends(filled))


def counts_rows(grid: Grid, position: int, name: str, places: Places) -> bool:
    if IDENTIFIER.fullmatch(name):
        return True
    if len(places) < 3:
        return False
    first = grid.lines.cells(position, places[:1]).texts[0]
    if first not in ("0", "1"):
        return False
    counting = range(int(first), int(first) + len(places))
    expected = [*counting[: grid.reach], *counting[grid.reach :][-grid.reach :]]
    return grid.lines.cells(position, grid.ends(places)).texts.tolist() == list(map(str, expected))


def column_kind(grid: Grid, sample: Cells, identifies: bool) -> str:
    texts = sample.texts.tolist()
    usual = usual_kind(texts)
    if usual != "number" or identifies:
        return usual
    if grid.format.get("dates") != "none" and may_be_dates(texts):
        return "stamp"
    return "clock" if are_military(texts) else usual
