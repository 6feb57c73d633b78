"""Cells grouped by how they are written, so that a pattern is matched once for a whole group."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells, factorize
from simverdict.tables.spans import EXACT, Bytes, Places

BATCH = 50_000  # cells, so that the working arrays stay small


@dataclass(frozen=True, eq=False)
class Shape:
    """Texts that differ only in their digits. Their `outline` has zeros for those, as in 00/00/0000."""

    outline: str
    places: Places  # among the cells
    _bytes: Bytes  # a row for each text

    @property
    def texts(self) -> list[str]:
        return [text.decode(errors="ignore") for text in _rows(self._bytes)]

    def number(self, span: tuple[int, int]) -> Array:
        """The digits from one position to another, in each text; 0 where the span is empty."""
        start, end = span
        if not self.outline[start:end].isascii():  # the digits of another script
            return np.array([float(text[start:end]) for text in self.texts])
        values = np.zeros(len(self.places))
        first = len(self.outline[:start].encode())
        for position in range(first, first + end - start):
            values *= 10
            values += self._bytes[:, position] - ord("0")
        return values

    def fraction(self, span: tuple[int, int]) -> Array:
        """The same digits, as those after a decimal mark."""
        start, end = span[0], min(span[1], span[0] + 15)
        return self.number((start, end)) / 10 ** (end - start)


def shapes(cells: Cells) -> Iterator[Shape]:
    for first in range(0, len(cells), BATCH):
        batch = cells.spans[first : first + BATCH]
        for alike in _groups(batch.sizes):
            matrix = batch[alike].matrix()
            digits = matrix - ord("0")
            outlines = matrix - digits * (digits < 10)
            if np.array_equal(outlines[1:], outlines[:-1]):
                yield _shape(outlines[0], first + alike, matrix)
                continue
            for same in _groups(factorize(_rows(outlines))[1]):
                yield _shape(outlines[same[0]], first + alike[same], matrix[same])


def _shape(outline: Bytes, places: Places, matrix: Bytes) -> Shape:
    text = outline.tobytes().decode(errors="ignore")
    return Shape(text[1:], places, matrix[:, 1:]) if text.startswith(EXACT) else Shape(text, places, matrix)


def _groups(keys: Places) -> list[Places]:
    """The places of each key, in order."""
    if keys.min() == keys.max():
        return [np.arange(len(keys))]
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _rows(matrix: Bytes) -> list[bytes]:
    if not matrix.size:
        return [b""] * len(matrix)
    return np.ascontiguousarray(matrix).view(f"S{matrix.shape[1]}").ravel().tolist()
