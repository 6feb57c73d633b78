"""Finding the header, the data and the columns in a grid."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from simverdict.errors import listing, unknown
from simverdict.tables.cells import Cell, kind, may_be_dates
from simverdict.tables.grid import Grid, Line

VALUES = ("number", "stamp", "clock", "period")
UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[-=:_ ]*|units?|s|secs?|seconds|mins?|minutes|h|hrs?|hours|days?|%|per .*"
)
FEW_FIGURES = 5
SUMMARY = re.compile(r"(?i)(grand |sub-?)?(totals?|sum|summe|gesamt|mean|average|avg|median)\s*:?")


def plain_name(text: str) -> str:
    """Without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


@dataclass
class Column:
    position: int
    name: str  # empty if the file has no header
    kind: str  # of most of its cells
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if kind(cell.text) != "missing"]

    @property
    def counts_rows(self) -> bool:
        """Whether it only numbers or identifies the rows."""
        if re.fullmatch(r"(?i)#|no\.?|nr\.?|index|row|(.*[\W_])?id|unnamed: 0", self.name):
            return True
        texts = [cell.text for cell in self.cells]
        counting = [str(i) for i in range(len(texts) + 1)]
        return len(texts) > 2 and texts in (counting[:-1], counting[1:])

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"column {self.position + 1}"


class Table:
    """The columns of a grid. A row with one of `names` in it is the header.

    With `named_rows`, a row called "average" or one that has only its name is data like any other.
    """

    def __init__(self, grid: Grid, names: Collection[str] = (), named_rows: bool = False) -> None:
        self._named_rows = named_rows
        self.grid = grid
        lines = _padded(grid)
        width = len(lines[0].cells)
        valued = [i for i in range(width) if _usual_kind(lines, i) in VALUES]
        header, start = _header_and_start(lines, names, valued)
        grid.skipped([line.number for line in lines[:start] if line is not header], "above the data")
        data = self._data(lines[start:], header, valued)
        if not data:
            raise grid.error("it has no rows of data.")
        self.headed = header is not None
        if not header and 1 < len(valued) < width:
            grid.notes.append(
                f"{grid.name}: no header was found. If row {data[0].number} is one, "
                "choose a column by its name."
            )
        titles = [title.lstrip("# ") or title for title in header.cells] if header else [""] * width
        self.columns = [
            self._column(i, title, data)
            for i, title in enumerate(titles)
            if title or any(line.cells[i] for line in data)
        ]
        if header and grid.separator == ",":
            self._check_width(header, lines[start:])

    def _column(self, position: int, title: str, data: list[Line]) -> Column:
        cells = [Cell(line.number, line.cells[position]) for line in data]
        column = Column(position, title, _usual_kind(data, position), cells)
        may_be_stamps = column.kind == "number" and self.grid.format.get("dates") != "none"
        if may_be_stamps and may_be_dates(column.filled) and not column.counts_rows:
            column.kind = "stamp"
        return column

    def _data(self, lines: list[Line], header: Line | None, valued: list[int]) -> list[Line]:
        """Without remarks, totals, a repeated header and notes at the foot."""
        last = max((i for i, line in enumerate(lines) if _is_data(line, valued)), default=len(lines))
        data, skipped = [], []
        for i, line in enumerate(lines):
            texts = [text for text in line.cells if text]
            remark = texts[0].startswith(("# ", "//")) or (header and line.cells == header.cells)
            worded = not any(kind(text) in (*VALUES, "missing") or text[0].isdigit() for text in texts)
            foot = i > last and worded and len(texts) == 1
            summary = foot or (SUMMARY.fullmatch(texts[0]) and i >= last - 3)
            if remark or (summary and not self._named_rows):
                skipped.append(line.number)
            else:
                data.append(line)
        self.grid.skipped(skipped, "a remark, a total or a repeated header")
        return data

    def _check_width(self, header: Line, lines: list[Line]) -> None:
        """An unquoted decimal comma would shift the cells after it, and 1,5 would be read as 1."""
        named = max(i for i, title in enumerate(header.cells) if title) + 1
        for line in lines:
            if named < len(line.cells) and line.cells[named].isdigit() and line.cells[named - 1]:
                text = (
                    "it has more cells than the header. Quote numbers with a decimal comma, "
                    "or name the column."
                )
                raise self.grid.error(text, line.number)

    def column(self, which: str | int) -> Column:
        """By name, whatever its case and spacing, or by its number from 1."""
        found = [c for c in self.columns if c.name == which]
        found = found or [c for c in self.columns if c.name and plain_name(c.name) == plain_name(str(which))]
        found = found or [c for c in self.columns if str(c.position + 1) == str(which)]
        if len(found) > 1:
            numbers = listing(column.position + 1 for column in found)
            raise self.grid.error(f"several columns are named {which!r}. Give the number of one: {numbers}.")
        if not found:
            names = [c.name or str(c.position + 1) for c in self.columns]
            raise unknown(f"column of {self.grid.name}", which, names)
        return found[0]

    def candidates(self, *kinds: str) -> list[Column]:
        """The columns of these kinds; but not row numbers, nor a few figures beside the data."""
        found = [column for column in self.columns if column.kind in kinds]
        found = [column for column in found if not column.counts_rows or len(self.columns) == 1]
        most = max((len(column.filled) for column in found), default=0)
        return [column for column in found if len(column.filled) > min(most // 2, FEW_FIGURES)]

    def only(self, columns: list[Column], what: str, argument: str) -> Column:
        if len(columns) == 1:
            return columns[0]
        found = f"could be {listing(columns)}" if columns else f"are not found among {listing(self.columns)}"
        raise self.grid.error(f"the {what} {found}. Choose with {argument}=, by name or by number from 1.")

    def present(self, *columns: Column) -> list[list[Cell]]:
        """The cells of each column in the rows where all have one; other rows are noted."""
        rows = list(zip(*(column.cells for column in columns), strict=True))
        blank = {row[0].row for row in rows if any(kind(cell.text) == "missing" for cell in row)}
        self.grid.skipped(sorted(blank), f"no value in {' or '.join(map(str, columns))}")
        if len(blank) == len(rows):
            raise self.grid.error(
                f"{listing(columns)} has no values. If it holds formulas, open the file and save it."
            )
        return [[cell for cell in column.cells if cell.row not in blank] for column in columns]


def _padded(grid: Grid) -> list[Line]:
    """The lines, each as wide as the widest."""
    width = max(len(line.cells) for line in grid.lines)
    if width * len(grid.lines) > 50_000_000 or width > 16_384:
        raise grid.error(f"it has {width:,} columns, which is over the limit. Put the values in a column.")
    return [Line(line.number, line.cells + [""] * (width - len(line.cells))) for line in grid.lines]


def _header_and_start(
    lines: list[Line], names: Collection[str], valued: list[int]
) -> tuple[Line | None, int]:
    """The header, if there is one, and the index of the line at which the data start."""
    width = len(lines[0].cells)
    wanted = {plain_name(name) for name in names if not name.isdigit() or int(name) > width}
    for i, line in enumerate(lines[:100]):
        if any(plain_name(text) in wanted for text in line.cells if text):
            start = i + 1
            if start < len(lines) and _only_units(lines[start]):
                start += 1
            return line, start
    start = next((i for i, line in enumerate(lines) if _is_data(line, valued)), 0)
    return _header(lines[:start], valued), start


def _only_units(line: Line) -> bool:
    return all(map(UNIT.fullmatch, line.cells))


def _usual_kind(lines: list[Line], i: int) -> str:
    """Of the cells from the first value on, if most of those are values."""
    examined = lines if len(lines) < 400 else lines[:200] + lines[-200:]
    kinds = [kind(line.cells[i]) for line in examined]
    kinds = [k for k in kinds if k != "missing"]
    values = [k for k in kinds if k in VALUES]
    if not values:
        return "text" if kinds else "missing"
    from_first_value = kinds[kinds.index(values[0]) :]
    if 2 * len(values) < len(from_first_value):
        return "text"
    return Counter(values).most_common(1)[0][0]


def _is_data(line: Line, valued: list[int]) -> bool:
    """Whether it has a value, and no more texts than values; fewer, if under half of it is values."""
    if not valued:
        return True
    kinds = [kind(line.cells[i]) for i in valued]
    values = sum(k in VALUES for k in kinds)
    texts = kinds.count("text")
    if 2 * values < len(valued):
        return values > texts
    return values >= texts


def _header(above: list[Line], valued: list[int]) -> Line | None:
    """The last of the fullest lines, unless that only gives units."""
    titled = [line for line in above[::-1] if not _only_units(line)]
    units = above[-1:] if len(above) == 1 or not titled else []
    fullest = max(titled + units, key=lambda line: sum(map(bool, line.cells)), default=None)
    return fullest if fullest and 2 * sum(map(bool, fullest.cells)) > len(valued) else None
