"""The texts of a column, with the rows that they stand in."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from simverdict.stats.estimate import Array
from simverdict.tables.spans import EXACT, Exact, Mask, Places, Spans

__all__ = ["MISSING", "Cell", "Cells", "Exact", "Labels", "Mask", "Places", "Texts", "as_texts", "factorize"]

Text = TypeVar("Text", str, bytes)
Texts = NDArray[np.object_]
MISSING = {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "missing"}
MISSING |= {"nat", "<na>", "\\n"}  # as pandas and databases write it
LONGEST_MISSING = max(map(len, MISSING))
FORMULA_ERRORS = {"#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
BATCH = 10_000  # cells that are unpacked at once in a loop
LONGEST_NUMBERED = 80  # bytes; longer texts are told apart sooner as strings


class Cell(NamedTuple):
    row: int
    text: str


def as_texts(texts: Sequence[str]) -> Texts:
    return np.fromiter(texts, object, len(texts))


def factorize(texts: Sequence[Text]) -> tuple[list[Text], Places]:
    """The distinct texts in order of appearance, and the place of each text among them."""
    places = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    return list(places), np.fromiter(map(places.__getitem__, texts), np.intp, len(texts))


class Cells:
    """Trimmed texts. `cells[mask]`, `cells[places]` and `cells[:5]` are cells again; `a + b` joins two."""

    def __init__(self, rows: Places, texts: Texts | Spans) -> None:
        self.rows = rows  # as an editor or a spreadsheet shows them
        self._given = texts

    @cached_property
    def texts(self) -> Texts:
        return as_texts(self._given.texts()) if isinstance(self._given, Spans) else self._given

    @cached_property
    def spans(self) -> Spans:
        return self._given if isinstance(self._given, Spans) else Spans.of(self._given.tolist())

    @classmethod
    def of(cls, pairs: Iterable[tuple[int, str]]) -> "Cells":
        listed = list(pairs)
        return cls(np.array([row for row, _ in listed], int), as_texts([text for _, text in listed]))

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Cell]:
        for first in range(0, len(self), BATCH):
            batch = self[first : first + BATCH]
            yield from map(Cell, batch.rows.tolist(), batch.texts)

    def __getitem__(self, which: Mask | Places | slice) -> "Cells":
        return Cells(self.rows[which], self._given[which])

    def __add__(self, other: "Cells") -> "Cells":
        rows = np.concatenate([self.rows, other.rows])
        ours, theirs = self._given, other._given
        if isinstance(ours, Spans) and isinstance(theirs, Spans) and ours.data is theirs.data:
            starts, sizes = np.append(ours.starts, theirs.starts), np.append(ours.sizes, theirs.sizes)
            return Cells(rows, Spans(ours.data, starts, sizes))
        return Cells(rows, np.concatenate([self.texts, other.texts]))

    def at(self, place: int | np.integer[Any]) -> Cell:
        return Cell(int(self.rows[place]), self[np.array([place])].texts[0])

    @cached_property
    def missing(self) -> Mask:
        """Which are empty, or say NA or the like."""
        found = self.spans.sizes == 0
        short = np.flatnonzero(~found & (self.spans.sizes <= LONGEST_MISSING))
        initials = self.spans[short].initials
        words = short[(initials > ord("9")) | ((initials < ord("0")) & (initials != ord(EXACT)))]
        found[words] = [text.lower() in MISSING for text in self[words].texts]
        return found

    @property
    def exact(self) -> Mask:
        return self.spans.initials == ord(EXACT)

    def labels(self) -> "Labels":
        """Many short cells are told apart by their bytes, which is quicker than making a string of each."""
        if len(self) <= BATCH or not 0 < self.spans.sizes.max() <= LONGEST_NUMBERED:
            return self._labelled(factorize(self.texts.tolist())[1])
        found = self._labelled(self.spans.numbered())
        exact = found.distinct.exact
        if exact.all() or not exact.any():
            return found
        # A workbook may hold 12 as a number and as text.
        merged = found.distinct._labelled(factorize(found.distinct.texts.tolist())[1])
        return Labels(merged.distinct, merged.places[found.places])

    def _labelled(self, places: Places) -> "Labels":
        firsts = np.searchsorted(np.maximum.accumulate(places), np.arange(places.max(initial=-1) + 1))
        return Labels(self[firsts], places)

    def distinct(self) -> tuple[list[str], Places]:
        """The distinct texts in order of appearance, and the place of each cell among them."""
        distinct, places = self.labels()
        return distinct.texts.tolist(), places

    def matching(self, test: Callable[[str], object]) -> Mask:
        """Which pass a test, which is put once to each distinct text."""
        texts, places = self.distinct()
        return np.array([bool(test(text)) for text in texts], bool)[places]

    def each(self, read: Callable[[str], float | None]) -> Array:
        """A number for each, or NaN for None. Each distinct text is read once."""
        texts, places = self.distinct()
        return np.array([read(text) for text in texts], float)[places]

    def rewritten(self, rewrite: Callable[[str], str]) -> "Cells":
        texts, places = self.distinct()
        return Cells(self.rows, as_texts([rewrite(text) for text in texts])[places])


class Labels(NamedTuple):
    """The distinct cells in order of appearance, and the place of each cell among them."""

    distinct: Cells
    places: Places

    @property
    def names(self) -> list[str]:
        return list(map(str, self.distinct.texts))

    @property
    def missing(self) -> Mask:
        """A spreadsheet's error, such as #REF!, names nothing either."""
        failed = self.distinct.spans.starting_with("#")
        failed[failed] = [text in FORMULA_ERRORS for text in self.distinct[failed].texts]
        return (self.distinct.missing | failed)[self.places]
