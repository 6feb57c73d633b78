"""Splitting a whole block of lines into cells at once, where its quotation marks are regular."""

import numpy as np

from simverdict.tables.spans import END, Bytes, Mask, Places

QUOTE, LINE_FEED = ord('"'), ord("\n")
KEPT_QUOTE = 255  # no byte of UTF-8
RESTORED = bytes.maketrans(bytes([KEPT_QUOTE]), b'"')
MAY_BE_BLANK = (np.arange(256) <= ord(" ")) | (np.arange(256) > 127)  # a wide space has bytes above 127
MAY_BE_BLANK[[ord(END), KEPT_QUOTE]] = False


def split_block(block: str, separator: str) -> tuple[bytes, Places] | None:
    """The trimmed cells, each with its end mark, and how many each line has; None if csv must read it."""
    if separator in (" ", '"', "\n") or not separator.isascii():
        return None
    codes = np.frombuffer(block.encode(), np.uint8).copy()
    line_feeds = codes == LINE_FEED
    is_end = line_feeds | (codes == ord(separator or "\n"))
    quotes = np.flatnonzero(codes == QUOTE) if '"' in block else None
    if quotes is not None:
        outside = outside_quotes(quotes, len(codes))
        if (line_feeds & ~outside).any():
            return None
        is_end &= outside
    ends = np.flatnonzero(is_end)
    widths = np.diff(np.flatnonzero(line_feeds[ends]), prepend=-1)
    codes[ends] = ord(END)
    edges = [codes[:1], codes[ends - 1], codes[1:][ends[:-1]]]
    if quotes is None:
        return _trimmed(codes.tobytes(), edges), widths
    bare = _unquoted(codes, quotes)
    opening, closing = quotes[::2], quotes[1::2]
    edges += [
        codes[opening + 1][codes[opening - 1] == ord(END)],
        codes[closing - 1][codes[closing + 1] == ord(END)],
    ]
    return None if bare is None else (_trimmed(bare, edges), widths)


def outside_quotes(quotes: Places, size: int, begins_inside: bool = False) -> Mask:
    """For each byte of a block that has quotation marks at these places."""
    stretches = np.diff(quotes, prepend=0, append=size)
    return np.repeat((np.arange(len(stretches)) & 1) == begins_inside, stretches)


def _unquoted(codes: Bytes, quotes: Places) -> bytes | None:
    """If quotation marks stand only around whole cells, or doubled within those."""
    opening, closing = quotes[::2], quotes[1::2]
    before, after = codes[opening - 1], codes[closing + 1]
    beside = np.concatenate([before, after])
    if not ((beside == ord(END)) | (beside == QUOTE)).all():
        return None
    codes[opening[before == QUOTE]] = KEPT_QUOTE
    return codes.tobytes().translate(RESTORED, delete=b'"')


def _trimmed(cells: bytes, edges: list[Bytes]) -> bytes:
    """`edges` hold the first and last byte of every cell."""
    if not any(MAY_BE_BLANK.take(edge).any() for edge in edges):
        return cells
    return END.join(map(str.strip, cells.decode().split(END))).encode()
