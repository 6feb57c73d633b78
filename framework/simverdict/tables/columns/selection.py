"""Which cells of a column have the values that `where=` asks for."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from simverdict.errors import listing
from simverdict.tables.cells import Cells, Exact, Mask
from simverdict.tables.columns.column import Column
from simverdict.tables.columns.numbers import TRUTHS, decimal_mark, number
from simverdict.tables.files.decoding import plain
from simverdict.tables.grid import Grid
from simverdict.tables.kinds import kind


def selected(grid: Grid, column: Column, wanted: Any) -> Mask:
    """Of one value or any of several. That none is there is an error; that one of several is not, a note."""
    values = list(wanted) if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    texts, places = column.cells.distinct()
    folded = np.array([text.casefold() for text in texts], object)
    numbers = _numbers(grid, column, texts)
    matches = [_matches(value, folded, numbers) for value in values]
    absent = [repr(value) for value, match in zip(values, matches, strict=True) if not match.any()]
    if absent or not values:
        lack = f"no row has {' or '.join(absent) or 'one of no values'} in {column}."
        there = f"Its values are {listing(map(repr, texts), 20)}."
        if len(absent) == len(values):
            raise grid.error(f"{lack} {there} Give one of them in where=.")
        grid.note(f"{lack} {there}")
    return np.any(matches, axis=0)[places]


def _numbers(grid: Grid, column: Column, texts: list[str]) -> np.ndarray:
    """NaN for a text that is none."""
    written = Cells.of(cell for cell in column.sample[~column.sample.exact] if kind(cell.text) == "number")
    mark = decimal_mark(grid, written)
    return np.array([number(text, "." if isinstance(text, Exact) else mark) for text in texts], float)


def _matches(value: Any, folded: np.ndarray, numbers: np.ndarray) -> Mask:
    if isinstance(value, (bool, np.bool_)):
        return np.array([TRUTHS.get(text) == value for text in folded], bool)
    text = "" if value is None else plain(str(value)).strip()
    as_number = number(text, ".")
    is_too_long = as_number is not None and abs(as_number) >= 2**53  # for floats to tell identifiers apart
    same_number = numbers == (np.nan if as_number is None or is_too_long else as_number)
    return (folded == text.casefold()) | same_number
