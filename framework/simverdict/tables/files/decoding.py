"""From bytes to text, a block at a time, whatever the encoding and the line ends, and through gzip."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Iterator

from simverdict.tables.files.limits import check_unpacked
from simverdict.tables.grid import Grid

GZIP = b"\x1f\x8b"
BLOCK, LONGEST_LINE = 1 << 18, 20_000_000
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it begins
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
PADDING = "\x00\x1a"  # that some programs leave at the end
TYPOGRAPHY = {chr(0xFF10 + digit): str(digit) for digit in range(10)}
TYPOGRAPHY |= {"\uff0e": ".", "\u200b": "", "\ufeff": ""}


def byte_blocks(grid: Grid, data: bytes) -> Iterator[bytes]:
    """Unpacked, if the data are gzip."""
    stream = gzip.GzipFile(fileobj=io.BytesIO(data)) if data.startswith(GZIP) else io.BytesIO(data)
    size = 0
    try:
        while block := stream.read(BLOCK):
            size += len(block)
            check_unpacked(grid, size)
            yield block
    except (OSError, EOFError, zlib.error) as error:
        raise grid.error(f"it is not a sound .gz file ({error}). Fetch or pack it again.") from None


def evident_encoding(head: bytes) -> str:
    """By a byte order mark, or by the zero bytes of UTF-16; empty if there is no sign."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    head = head[:400]
    if head.count(0) <= len(head) // 4:
        return ""
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def legacy_encoding(block: bytes) -> str:
    """Western letters stand mostly alone among plain ones; for any other script, ask charset-normalizer."""
    from charset_normalizer import from_bytes

    western = not re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{3}", block)
    whole_lines = block[block.find(b"\n") + 1 : block.rfind(b"\n")] if len(block) >= BLOCK else block
    guess = None if western else from_bytes(whole_lines or block).best()
    return guess.encoding if guess else "cp1252"


def text_blocks(grid: Grid, data: bytes, encoding: str, errors: str) -> Iterator[str]:
    """Blocks of whole lines, each of which ends with a line feed."""
    "".encode(encoding)  # refuses codecs such as "hex", which are not for text
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    rest = ""
    for block in byte_blocks(grid, data):
        text = rest + decoder.decode(block)
        settled = text.rstrip("\r")  # a line feed may follow in the next block
        end = max(settled.rfind("\n"), settled.rfind("\r"), len(text) - 3 if text.endswith("\r" * 3) else -1)
        lines, rest = text[: end + 1], text[end + 1 :]
        if len(rest) > LONGEST_LINE:
            raise grid.error(
                f"a line is over the limit of {LONGEST_LINE:,} characters. Put the values in a column."
            )
        if lines:
            yield _with_line_feeds(lines)
    if last := (rest + decoder.decode(b"", final=True)).rstrip(PADDING):
        yield _with_line_feeds(last).removesuffix("\n") + "\n"


def _with_line_feeds(text: str) -> str:
    if "\r" not in text:
        return text
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    return newlines.decode(text.replace("\r\r\n", "\n"), final=True)


def plain(text: str) -> str:
    """With one spelling for each accented letter and digit, and no invisible spaces."""
    if text.isascii():
        return text
    for fancy, usual in TYPOGRAPHY.items():
        text = text.replace(fancy, usual)
    return unicodedata.normalize("NFC", text)
