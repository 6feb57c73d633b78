"""A table with its names down the first column, turned so that they are its header."""

from collections.abc import Collection

import numpy as np

from simverdict.errors import listing
from simverdict.tables.cells import Cells, Places, as_texts
from simverdict.tables.columns.column import plain_name
from simverdict.tables.grid import SAMPLED_LINES, Grid

CORNERS = {"parameter", "parameters", "variable", "setting", "factor", "input"}
REMARKS = {"unit", "units", "note", "notes", "comment", "comments", "description", "source"}


class Turned:
    """Lines that were columns, numbered as those were."""

    def __init__(self, lines: list[list[str]]) -> None:
        columns = {number: list(cells) for number, cells in enumerate(zip(*lines, strict=True), 1)}
        filled = {number: cells for number, cells in columns.items() if any(cells)}
        self._lines = list(filled.values())
        self.numbers: Places = np.array(list(filled))
        self.width = len(lines)

    def line(self, place: int) -> list[str]:
        return self._lines[place]

    def cells(self, position: int, places: Places) -> Cells:
        return Cells(self.numbers[places], as_texts([self._lines[i][position] for i in places]))

    def written(self, position: int) -> Places:
        return np.flatnonzero([position < self.width and bool(line[position]) for line in self._lines])

    def leads(self, places: Places) -> Cells:
        return Cells(self.numbers[places], as_texts([next(filter(None, self._lines[i])) for i in places]))


def names_on_top(grid: Grid, names: Collection[str]) -> Grid:
    """Turned if the first column has several of `names`, or one under "parameter", and no other has any."""
    if len(grid) > SAMPLED_LINES:
        return grid
    wanted = set(map(plain_name, names))
    lines = ([grid.titles] if grid.titles else []) + [grid.line(i).cells for i in range(len(grid))]
    down = {plain_name(line[0]) for line in lines} & wanted
    fewest = 1 if any(plain_name(line[0]) in CORNERS for line in lines) else 2
    if len(down) < fewest or any(plain_name(text) in wanted for line in lines for text in line[1:]):
        return grid
    start = next((i for i, line in enumerate(lines) if any(line[1:])), None)
    if start is None:
        return grid
    grid.skipped(grid.lines.numbers[: 0 if grid.titles else start], "above the data")
    lines = lines[start:]
    if plain_name(lines[0][0]) not in wanted:
        lines[0] = ["name", *lines[0][1:]]
        remarks = {i: title for i, title in enumerate(lines[0]) if plain_name(title) in REMARKS}
        lines = [["" if i in remarks else text for i, text in enumerate(line)] for line in lines]
        if remarks:
            grid.note(
                f"no use was made of {listing(map(repr, remarks.values()))}. If it is a design, rename it."
            )
    turned = Grid(grid.name, grid.format, grid.separator, notes=grid.notes, facts=grid.facts)
    turned.lines = Turned(lines)
    turned.facts.append("turned, so that its columns count as rows")
    return turned
