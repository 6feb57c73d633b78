"""Telling what a source is, by its first bytes, and making a grid of it."""

import os
from pathlib import Path
from typing import Any

from simverdict.errors import InputError, one_of
from simverdict.tables.files.decoding import GZIP, byte_blocks
from simverdict.tables.files.delimited import read_text
from simverdict.tables.files.frames import Frame, is_frame
from simverdict.tables.files.limits import MOST_BYTES, check_size, check_unpacked
from simverdict.tables.files.workbooks import read_workbook
from simverdict.tables.grid import Format, Grid, Lines, Report

OLD_WORKBOOK, ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
CHOICES = {
    "decimal": ".,",
    "dates": ("dmy", "mdy", "ymd", "serial", "epoch", "none"),
    "clock": ("h:m", "m:s"),
}


def name_of(source: Any) -> str:
    if is_frame(source):
        return f"The {type(source).__name__}"
    if not isinstance(source, (str, os.PathLike)):
        raise InputError(f"Give the path of a file, a DataFrame or a Series, not a {type(source).__name__}.")
    return Path(source).name


def read_grid(source: Any, format: Format, least_columns: int, report: Report) -> Grid:
    for name, value in format.items():
        one_of("argument", name, Format.__annotations__)
        if name in CHOICES:
            one_of(name, value, list(CHOICES[name]))
    grid = Grid(name_of(source), format)
    if is_frame(source):
        frame = Frame(source)
        grid.lines, grid.titles = frame, frame.titles
    else:
        grid.lines = _lines(grid, _contents(grid, Path(source)), least_columns, report)
    if not len(grid):
        raise grid.error("it is empty.")
    return grid


def _contents(grid: Grid, file: Path) -> bytes:
    try:
        size = file.stat().st_size
        check_size(grid, size)
        with file.open("rb") as stream:
            data = stream.read(size or MOST_BYTES + 1)  # a pipe states no size
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check the name and the folder.") from None
    check_size(grid, len(data))
    return data


def _lines(grid: Grid, data: bytes, least_columns: int, report: Report) -> Lines:
    head = next(byte_blocks(grid, data), b"")
    if data.startswith(GZIP):
        _check_stated_size(grid, data)
    if head.startswith(OLD_WORKBOOK):
        raise grid.error("it is an old or a password-protected workbook. Save it as .xlsx or CSV.")
    if not head.startswith(ZIP):
        return read_text(grid, data, least_columns, report)
    return read_workbook(grid, b"".join(byte_blocks(grid, data)) if data.startswith(GZIP) else data, report)


def _check_stated_size(grid: Grid, data: bytes) -> None:
    """A gzip file ends with its unpacked size. One that was cut short ends with anything."""
    stated = int.from_bytes(data[-4:], "little")
    if stated > 1032 * len(data):  # more than gzip can pack
        return
    try:
        check_unpacked(grid, stated)
    except InputError as error:
        raise InputError(f"{error} If it is not that large, it was cut short: fetch it again.") from None
