"""Lines kept as one run of bytes, since a string for each cell would take ten times the memory."""

from array import array
from collections.abc import Iterable
from functools import cached_property
from itertools import chain

import numpy as np

from simverdict.tables.cells import Cells
from simverdict.tables.files.limits import check_counts
from simverdict.tables.grid import Grid
from simverdict.tables.spans import END, Bytes, Mask, Places, Spans, text_starts, unpacked

LEAD_BYTES = 60


class Packer:
    """Takes lines a batch at a time, and trims their cells."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._bytes = bytearray()
        self._numbers, self._widths = array("i"), array("i")
        self._cells = 0

    def add(self, numbers: Iterable[int], lines: list[list[str]]) -> None:
        widths = list(map(len, lines))
        self._numbers.extend(numbers)
        self._widths.extend(widths)
        self._cells += sum(widths)
        check_counts(self._grid, self._numbers[-1], max(widths), self._cells)
        if any(widths):
            self._bytes += (END.join(map(str.strip, chain.from_iterable(lines))) + END).encode()

    def add_split(self, first: int, cells: bytes, widths: Places) -> None:
        """Lines that follow one another from the number `first`, and are already trimmed and marked."""
        self._numbers.frombytes(np.arange(first, first + len(widths), dtype=np.intc).tobytes())
        self._widths.frombytes(widths.astype(np.intc).tobytes())
        self._cells += int(
            widths[widths > 1].sum()
        )  # a line of one cell may be empty, and the rows limit those
        check_counts(self._grid, self._numbers[-1], int(widths.max()), self._cells)
        self._bytes += cells

    def packed(self) -> "Packed":
        return Packed(np.frombuffer(self._bytes, np.uint8), np.array(self._numbers), np.array(self._widths))


class Packed:
    """The `Lines` of a file. Cells are counted through all the lines, and `_starts` has each one's byte."""

    def __init__(self, data: Bytes, numbers: Places, widths: Places) -> None:
        self._data = data
        self._starts = text_starts(data, int(widths.sum()))
        firsts = np.cumsum(widths) - widths
        has_text = self._starts[firsts + widths] - self._starts[firsts] > widths
        self.numbers: Places = numbers[has_text]
        self._firsts, self._widths = firsts[has_text], widths[has_text]
        self.width = int(self._widths.max(initial=0))

    def line(self, place: int) -> list[str]:
        first, width = self._firsts[place], int(self._widths[place])
        data = self._data[self._starts[first] : self._starts[first + width]]
        return unpacked(data) + [""] * (self.width - width)

    def cells(self, position: int, places: Places) -> Cells:
        last = self._widths[places] - 1
        spans = self._spans(self._firsts[places] + np.minimum(position, last))
        short = last < position
        if short.any():  # nothing, at the end mark of the line's last cell
            spans.starts[short] += spans.sizes[short]
            spans.sizes[short] = 0
        return Cells(self.numbers[places], spans)

    def written(self, position: int) -> Places:
        order, widths = self._by_width
        narrow = np.searchsorted(widths, widths.dtype.type(position), side="right")
        places = np.sort(order[narrow:]) if narrow else np.arange(len(order))
        has_text = self._has_text[self._firsts[places] + position]
        return places if has_text.all() else places[has_text]

    def leads(self, places: Places) -> Cells:
        cells = self._firsts[places]
        empty = np.flatnonzero(~self._has_text[cells])
        while len(empty):
            cells[empty] += 1
            empty = empty[~self._has_text[cells[empty]]]
        spans = self._spans(cells)
        return Cells(self.numbers[places], Spans(self._data, spans.starts, spans.sizes.clip(max=LEAD_BYTES)))

    @cached_property
    def _has_text(self) -> Mask:
        """Of each cell."""
        return np.diff(self._starts) > 1

    @cached_property
    def _by_width(self) -> tuple[Places, Places]:
        """So that a column that few lines reach costs only those lines."""
        order = np.argsort(self._widths, kind="stable")
        return order, self._widths[order]

    def _spans(self, cells: Places) -> Spans:
        starts = self._starts[cells]
        return Spans(self._data, starts, self._starts[1:][cells] - starts - 1)
