"""JSON and CSV, and writing a file without risking the one that is there."""

import csv
import io
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from simverdict.errors import InputError
from simverdict.presentation.page import Page, Table, interval_numbers, printable
from simverdict.stats.estimate import Estimate


def plain(value: Any) -> Any:
    """The value in JSON's own types. NaN and infinity become None; other objects, their repr."""
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, Estimate):
        return plain(interval_numbers(value) | {"confidence": value.confidence, "n": value.n})
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, (list, tuple)) else repr(value)


def page_dict(page: Page) -> dict[str, Any]:
    found = {
        "title": page.title,
        "conclusion": page.conclusion,
        "warnings": page.warnings,
        "interrupted": page.interrupted,
        "table": page.for_programs[0].rows,
        "other_tables": {table.title: table.rows for table in page.for_programs[1:]},
        "description": page.method,
        "command": page.command,
        "rerun": "\n".join(page.again),
    }
    found |= page.record
    if page.understood:
        found["understood"] = page.understood
    if page.parts:
        found["parts"] = [page_dict(part) for part in page.parts]
    return plain(found)


def table_csv(table: Table) -> str:
    columns = table.columns
    rows: list[list[Any]] = [[row.get(name) for name in columns] for row in table.rows]
    out = io.StringIO()
    writer = csv.writer(out)
    for line in [columns, *rows]:
        writer.writerow([_inert(plain(cell)) for cell in line])
    return out.getvalue()


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.

    Control characters are spelt out, since a terminal that shows the file would obey them.
    """
    if not isinstance(cell, str):
        return cell
    risky = cell.lstrip().startswith(tuple("=+-@")) or cell[:1] in ("\t", "\r")
    return printable(f"'{cell}" if risky else cell)


def check_writable(path: str | os.PathLike[str]) -> Path:
    """The path, if a file could be written there."""
    target = Path(path)
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: there is no folder {target.parent}. Make it first.")
    if target.is_dir() or not os.access(target.parent, os.W_OK):
        cause = "it is a folder" if target.is_dir() else "its folder is read-only"
        raise InputError(f"Cannot write {target}: {cause}. Choose another place.")
    return target


def write(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> Path:
    """Replace the file in one step, so that a full disk leaves the old one whole."""
    target = check_writable(path)
    real = target.resolve()
    special = real.exists() and not real.is_file()  # a device or a pipe is written to, never replaced
    draft = target if special else real.with_name(f".{real.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding, errors="backslashreplace", newline="")
        if not special:
            draft.replace(real)
    except OSError as error:
        if not special:
            draft.unlink(missing_ok=True)
        raise InputError(f"Cannot write {target}: {error.strerror}. Choose another place.") from error
    return target
