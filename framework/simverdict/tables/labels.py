"""Cells as labels: numbered by their bytes, which is several times quicker than making a string of each."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simverdict.tables.cells import Cells, Mask, Places
from simverdict.tables.spans import Spans

WORD = 8  # bytes that are compared at once
LONGEST = 80  # bytes; beyond this, strings are quicker
FIRST_BYTES = np.array([256**count - 1 for count in range(WORD + 1)], np.uint64)  # masks


class Labels(NamedTuple):
    """The distinct cells in order of appearance, and the place of each cell among them."""

    distinct: Cells
    places: Places

    @property
    def names(self) -> list[str]:
        return list(map(str, self.distinct.texts))

    @property
    def missing(self) -> Mask:
        return self.distinct.missing[self.places]


def labels(cells: Cells) -> Labels:
    spans = cells.spans
    if spans.sizes.max() > LONGEST or len(spans.data) < WORD:
        places = cells.distinct()[1]
    else:
        places = _numbered(spans)
    distinct = cells[_firsts(places)]
    if distinct.exact.any() and not distinct.exact.all():  # a workbook may hold 12 as a number and as text
        merged = distinct.distinct()[1]
        return Labels(distinct[_firsts(merged)], merged[places])
    return Labels(distinct, places)


def _firsts(places: Places) -> Places:
    highest = np.maximum.accumulate(places)
    return np.flatnonzero(np.append(True, highest[1:] != highest[:-1]))


def _numbered(spans: Spans) -> Places:
    from pandas import factorize

    places: Places = factorize(_words(spans, 0))[0]
    for offset in range(WORD, int(spans.sizes.max()), WORD):
        further, distinct = factorize(_words(spans, offset))
        places = factorize(places * len(distinct) + further)[0]
    return places


def _words(spans: Spans, offset: int) -> NDArray[Any]:
    """The bytes of each text from the offset on, as one number."""
    last = len(spans.data) - WORD
    at_each_byte: NDArray[Any] = np.ndarray(last + 1, "<u8", spans.data, strides=(1,))
    starts = spans.starts + offset
    words = at_each_byte[np.minimum(starts, last)]
    late = np.flatnonzero(starts > last)
    words[late] >>= (8 * (starts[late] - last)).astype(np.uint64)
    return np.asarray(words & FIRST_BYTES[np.clip(spans.sizes - offset, 0, WORD)])
