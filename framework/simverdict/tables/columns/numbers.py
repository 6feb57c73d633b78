"""Cells as numbers, whatever their decimal mark and grouping."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cell, Cells, Exact
from simverdict.tables.columns.shapes import shapes
from simverdict.tables.grid import Grid
from simverdict.tables.kinds import NUMBER, kind

TRUTHS = dict.fromkeys(("true", "yes", "y", "t", "1"), True)
TRUTHS |= dict.fromkeys(("false", "no", "n", "f", "0"), False)
PLAIN = {  # outlines
    mark: re.compile(rf"[-+]?(?=[{mark}]?0)(?P<whole>0*)[{mark}]?(?P<fraction>0*)(?P<exponent>[eE][-+]?0+)?")
    for mark in ".,"
}
EXACT_DIGITS = 15  # that a float holds, so that one division gives the nearest float


def numbers(grid: Grid, cells: Cells) -> Array:
    """15% is 0.15."""
    exact = cells.exact
    written = cells[~exact]
    mark = decimal_mark(grid, _with_marks(written))
    values = np.empty(len(cells))
    values[exact] = cells[exact].each(_stored_number)
    values[~exact] = _written_numbers(grid, written, mark)
    return grid.checked(cells, values, f"a number with the decimal mark {mark!r}")


def _with_marks(cells: Cells) -> Iterator[Cell]:
    for shape in shapes(cells):
        if "." in shape.outline or "," in shape.outline:
            yield from cells[shape.places]


def _stored_number(text: str) -> float:
    return float(TRUTHS.get(text.lower(), text))


def _written_numbers(grid: Grid, cells: Cells, mark: str) -> Array:
    values = np.empty(len(cells))
    percent = np.zeros(len(cells), bool)
    for shape in shapes(cells):
        plain = PLAIN[mark].fullmatch(shape.outline)
        if plain and len(shape.outline) <= EXACT_DIGITS and not plain["exponent"]:
            scale = 10 ** len(plain["fraction"])
            digits = scale * shape.number(plain.span("whole")) + shape.number(plain.span("fraction"))
            values[shape.places] = digits / (-scale if shape.outline.startswith("-") else scale)
        elif plain:
            values[shape.places] = [float(text.replace(",", ".")) for text in shape.texts]
        else:
            values[shape.places] = cells[shape.places].each(lambda text: number(text, mark))
            percent[shape.places] = shape.outline.endswith("%")
    if percent.any() and len(bare := cells[~percent & (values > 1)]):
        row, text = bare.at(0)
        grid.note(f"{text!r} in row {row} stands among percentages, but has no %, and was read as it is.")
    return values


def number(text: str, decimal: str) -> float | None:
    """The number if `decimal` is its decimal mark, and the other mark can only be between thousands."""
    if not NUMBER.fullmatch(text):
        return None
    other = "." if decimal == "," else ","
    digits = text.lstrip("'").removesuffix("%").rstrip().replace("−", "-")
    whole, _, fraction = digits.partition(decimal)
    grouping = f"[{other}'’ \xa0\u202f]"
    if re.search(grouping, whole):
        if not re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({grouping}\d\d\d?)*{grouping}\d{{3}}", whole):
            return None
        whole = re.sub(grouping, "", whole)
    try:
        value = float(f"{whole}.{fraction}" if fraction else whole)
    except ValueError:
        return None
    if not math.isfinite(value):
        return None
    return value / 100 if text.endswith("%") else value


def decimal_mark(grid: Grid, cells: Iterable[Cell]) -> str:
    """By a cell that can be read in only one way: among these, or else anywhere in the file."""
    if "decimal" in grid.format:
        return grid.format["decimal"]
    doubtful = None
    for cell in cells:
        if "." in cell.text or "," in cell.text:
            if mark := _only_mark(cell.text):
                return mark
            doubtful = doubtful or cell
    if doubtful is None:
        return "."
    in_file = (text for line in grid.sample for text in line.cells if not isinstance(text, Exact))
    if mark := next(filter(None, map(_only_mark, in_file)), ""):
        return mark
    if kind(doubtful.text) != "number" or ("," not in doubtful.text and grid.separator != ";"):
        return "."
    raise grid.error(
        f"{doubtful.text!r} may have a decimal mark or thousands. Give decimal=',' or '.'.", doubtful.row
    )


def _only_mark(text: str) -> str:
    marks = [mark for mark in ".," if number(text, mark) is not None]
    return marks[0] if len(marks) == 1 and kind(text) == "number" else ""
