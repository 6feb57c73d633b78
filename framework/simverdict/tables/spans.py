"""Texts as stretches of one run of bytes, which numpy can look at without making a string of each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Places = NDArray[np.integer[Any]]
Bytes = NDArray[np.uint8]
END, EXACT = "\0", "\1"  # after every text, and before an exact number; no text may hold either
BYTES_AT_ONCE = 1 << 19
WORD = 8  # bytes that are compared at once
FIRST_BYTES = np.array([256**count - 1 for count in range(WORD + 1)], np.uint64)  # masks


class Exact(str):
    """A number that its source stores as a number, so that its point is surely a decimal point."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Spans:
    data: Bytes  # UTF-8
    starts: Places
    sizes: Places  # without the end mark

    @classmethod
    def of(cls, texts: list[str]) -> "Spans":
        marked = [EXACT + text if type(text) is Exact else text for text in texts]
        data = np.frombuffer(END.join([*marked, ""]).encode(errors="replace"), np.uint8)
        starts = text_starts(data, len(texts))
        return cls(data, starts[:-1], np.diff(starts) - 1)

    def __getitem__(self, which: Mask | Places | slice) -> "Spans":
        return Spans(self.data, self.starts[which], self.sizes[which])

    @cached_property
    def initials(self) -> Bytes:
        return self.data[self.starts]

    def starting_with(self, prefix: str) -> Mask:
        first, *rest = prefix.encode()
        found = (self.initials == first) & (self.sizes > len(rest))
        for offset, byte in enumerate(rest, 1):
            places = np.flatnonzero(found)
            found[places] = self.data[self.starts[places] + offset] == byte
        return found

    def matrix(self) -> Bytes:
        """A row for each text, where all have one size."""
        return sliding_window_view(self.data, int(self.sizes[0]))[self.starts]

    def numbered(self) -> Places:
        """The place of each text among the distinct ones, in order of appearance."""
        from pandas import factorize

        places: Places = factorize(self._words(0))[0]
        for offset in range(WORD, int(self.sizes.max()), WORD):
            further, distinct = factorize(self._words(offset))
            places = factorize(places * len(distinct) + further)[0]
        return places

    def _words(self, offset: int) -> NDArray[np.uint64]:
        """The bytes of each text from the offset on, as one number."""
        last = len(self.data) - WORD
        at_each_byte: NDArray[np.uint64] = np.ndarray(last + 1, "<u8", self.data, strides=(1,))
        starts = self.starts.astype(np.intp) + offset
        words = at_each_byte[np.minimum(starts, last)]
        late = np.flatnonzero(starts > last)
        words[late] >>= (8 * (starts[late] - last)).astype(np.uint64)
        words &= FIRST_BYTES.take(self.sizes - offset, mode="clip")
        return words

    def texts(self) -> list[str]:
        step = max(1, BYTES_AT_ONCE // (int(self.sizes.max(initial=0)) + 1))
        texts: list[str] = []
        for first in range(0, len(self.starts), step):
            starts, lengths = self.starts[first : first + step], self.sizes[first : first + step] + 1
            ends = np.cumsum(lengths)
            data = self.data[np.repeat(starts - (ends - lengths), lengths) + np.arange(ends[-1])]
            data[ends - 1] = ord(END)
            texts += unpacked(data)
        return texts


def text_starts(data: Bytes, count: int) -> Places:
    """The byte at which each text starts, and last the size of the data."""
    starts: Places = np.zeros(count + 1, np.int32 if len(data) < 2**31 else np.int64)
    found = 1
    for first in range(0, len(data), BYTES_AT_ONCE):
        ends = np.flatnonzero(data[first : first + BYTES_AT_ONCE] == ord(END))
        starts[found : found + len(ends)] = ends + (first + 1)
        found += len(ends)
    return starts


def unpacked(data: Bytes) -> list[str]:
    joined = data[:-1].tobytes().decode(errors="ignore")  # a span that was cut short may stop within a letter
    if EXACT not in joined:
        return joined.split(END)
    return [Exact(text[1:]) if text.startswith(EXACT) else text for text in joined.split(END)]
