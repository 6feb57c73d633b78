"""Texts as stretches of one run of bytes, which numpy can look at without making a string of each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Places = NDArray[np.integer[Any]]
Bytes = NDArray[np.uint8]
END, EXACT = "\0", "\1"  # after every text, and before an exact number; no text may hold either
BYTES_AT_ONCE = 1 << 19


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

    @property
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
