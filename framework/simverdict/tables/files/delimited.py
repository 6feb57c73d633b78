"""A text file as packed lines. A quick first pass refuses what is too large before any cell is made."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain, islice

import numpy as np

from simverdict.errors import InputError
from simverdict.tables.files import decoding
from simverdict.tables.files.limits import MOST_COLUMNS, check_counts
from simverdict.tables.files.packing import Packed, Packer
from simverdict.tables.files.separators import SEPARATORS, find_separator, split
from simverdict.tables.files.splitting import outside_quotes, split_block
from simverdict.tables.grid import Grid, Report

Blocks = Callable[[], Iterator[str]]  # from the beginning at each call
EXCELS_HINT = re.compile(r'"?sep=(.)"?\s*')
BATCH = 128  # lines: so few that they are gone before the garbage collector would walk them
HEAD_LINES, HEAD_CHARACTERS = 5000, 1_000_000
LONGEST_CELL = 20  # lines


def read_text(grid: Grid, data: bytes, least_columns: int, report: Report) -> Packed:
    head = next(decoding.byte_blocks(grid, data), b"")
    declared = grid.format.get("encoding") or decoding.evident_encoding(head)

    def read(encoding: str, errors: str) -> Packed:
        lines = _read(
            grid, partial(decoding.text_blocks, grid, data, encoding, errors), least_columns, report
        )
        if not re.fullmatch(r"(?i)utf.?8(.sig)?", encoding):
            grid.facts.append(encoding)
        if grid.separator:
            grid.facts.append(f"separated by {SEPARATORS.get(grid.separator, repr(grid.separator))}")
        return lines

    try:
        return read(declared or "utf-8", "strict")
    except (LookupError, UnicodeError) as error:
        if declared or not isinstance(error, UnicodeDecodeError):
            raise grid.error(f"it cannot be read as {declared} ({error}). Give its encoding=.") from None
        guess = decoding.legacy_encoding(error.object)
    grid.notes.append(
        f"{grid.name} is not UTF-8, and was read as {guess}. If names look wrong, give encoding=."
    )
    return read(guess, "replace")


def _read(grid: Grid, blocks: Blocks, least_columns: int, report: Report) -> Packed:
    head = _head(grid, map(decoding.plain, blocks()))
    hint = EXCELS_HINT.fullmatch(head[0]) if head else None
    separator = grid.format.get("separator") or (hint[1] if hint else None)
    if len(grid.format.get("separator", ",")) != 1:
        raise InputError(f"separator must be one character, not {grid.format['separator']!r}.")
    try:
        grid.separator = separator or find_separator(grid, head, least_columns)
        total = _survey(grid, blocks)
        texts: Iterator[str] = map(decoding.plain, blocks())
        if hint:
            texts = chain(["\n" + next(texts).partition("\n")[2]], texts)
        return _pack(grid, texts, total, report)
    except csv.Error as error:
        raise grid.error(
            f"it is not a table ({error}). Look for a quotation mark that is never closed."
        ) from None


def _rows(blocks: Iterable[str]) -> Iterator[str]:
    return chain.from_iterable(map(io.StringIO, blocks))


def _head(grid: Grid, blocks: Iterator[str]) -> list[str]:
    rows, size = [], 0
    for row in islice(_rows(blocks), HEAD_LINES):
        rows.append(row)
        size += len(row)
        if size > HEAD_CHARACTERS:
            break
    _check_text(grid, "".join(rows).encode())
    return rows


def _check_text(grid: Grid, data: bytes) -> None:
    if np.frombuffer(data, np.uint8).min(initial=255) < ord("\t"):
        raise grid.error("it is not text or an .xlsx workbook. Save it as CSV.")


def _survey(grid: Grid, blocks: Blocks) -> int:
    """The number of lines, if the file is within the limits. A quick bound settles that for most files."""
    try:
        return _count_at_most(grid, blocks())
    except InputError:
        return _count(grid, blocks())


def _count_at_most(grid: Grid, blocks: Iterator[str]) -> int:
    """An empty line and a separator within quotation marks count too, and so does a long line's length."""
    rows = separators = 0
    stretch = MOST_COLUMNS // 2  # any line that could be too wide holds a whole one
    for block in blocks:
        data = block.encode()
        _check_text(grid, data)
        codes = np.frombuffer(data, np.uint8)
        rows += int(np.count_nonzero(codes == ord("\n")))
        separators += int(np.count_nonzero(_separating(codes, grid.separator)))
        has_long_line = any(data.find(b"\n", at, at + stretch) < 0 for at in range(0, len(data), stretch))
        check_counts(grid, rows, len(data) if has_long_line else 0, separators + rows)
    return rows


def _count(grid: Grid, blocks: Iterator[str]) -> int:
    rows = cells = 0
    in_quotes = False
    for block in blocks:
        data = block.encode()
        _check_text(grid, data)
        codes = np.frombuffer(data, np.uint8)
        ends = np.flatnonzero(codes == ord("\n"))
        lengths = np.diff(ends, prepend=-1)
        marks = _separating(codes, grid.separator)
        records = ends[lengths > 1]
        if in_quotes or '"' in block:
            outside = outside_quotes(np.flatnonzero(codes == ord('"')), len(codes), in_quotes)
            marks, records, in_quotes = marks & outside, records[outside[records]], not outside[-1]
        widest = 0
        if lengths.max() >= MOST_COLUMNS:
            widest = np.diff(np.searchsorted(np.flatnonzero(marks), ends), prepend=0).max() + 1
        rows += len(ends)
        cells += int(np.count_nonzero(marks)) + len(records)
        check_counts(grid, rows, widest, cells)
    return rows


def _separating(codes: np.ndarray, separator: str) -> np.ndarray:
    """Which bytes set one cell apart from the next."""
    if separator != " ":
        return codes == (ord(separator) if separator and separator.isascii() else 0)
    blank = codes <= ord(" ")
    word_ends = np.flatnonzero(blank[1:] & ~blank[:-1]) + 1
    line_of_word = np.searchsorted(np.flatnonzero(codes == ord("\n")), word_ends)
    between_words = np.zeros(len(codes), bool)
    between_words[word_ends[:-1][np.diff(line_of_word) == 0]] = True
    return between_words


def _pack(grid: Grid, blocks: Iterator[str], total: int, report: Report) -> Packed:
    """Whole blocks at once; but line by line from the first block that does not allow that."""
    packer = Packer(grid)
    done = 0
    for block in blocks:
        whole = split_block(block, grid.separator)
        if whole is None:
            for numbers, lines in _batches(grid, _rows(chain([block], blocks)), done):
                packer.add(numbers, lines)
                report(numbers[-1], total)
            break
        cells, widths = whole
        packer.add_split(done + 1, cells, widths)
        done += len(widths)
        report(done, total)
    return packer.packed()


def _batches(grid: Grid, rows: Iterator[str], above: int) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
    reader = split(rows, grid.separator)
    first = above + 1
    while lines := list(islice(reader, BATCH)):
        last = above + reader.line_num
        one_row_each = last - first + 1 == len(lines)
        yield range(first, last + 1) if one_row_each else _numbers(grid, lines, first, last), lines
        first = last + 1


def _numbers(grid: Grid, lines: list[list[str]], first: int, last: int) -> list[int]:
    """The row on which each line starts, where quoted cells run over several rows."""
    heights = [1 + "".join(cells).count("\n") for cells in lines]
    numbers = list(accumulate(heights[:-1], initial=first))
    heights[-1] = last + 1 - numbers[-1]
    for number, height in zip(numbers, heights, strict=True):
        if height > LONGEST_CELL + 1:
            raise grid.error("a quotation mark is never closed. Remove it.", number)
    return numbers
