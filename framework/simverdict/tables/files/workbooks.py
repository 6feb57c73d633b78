"""An .xlsx workbook as packed lines."""

import datetime
import io
import warnings
import zipfile
from functools import partial
from typing import Any

from simverdict.errors import InputError, listing, one_of
from simverdict.tables.files.decoding import BLOCK, plain
from simverdict.tables.files.limits import MOST_CELLS, check_counts, check_unpacked
from simverdict.tables.files.packing import Packed, Packer
from simverdict.tables.grid import SAMPLED_LINES, Grid, Report
from simverdict.tables.spans import EXACT

CONTENTS = "xl/workbook.xml"


def read_workbook(grid: Grid, data: bytes, report: Report) -> Packed:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            _survey(grid, zipfile.ZipFile(io.BytesIO(data)))
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            if "sheet" in grid.format:
                names = [one_of("sheet", grid.format["sheet"], book.sheetnames)]
            else:
                names = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
            found = {name: _sheet(grid, book[name], report) for name in names}
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise grid.error(f"it is not a sound .xlsx workbook ({error}). Save it again, or as CSV.") from None
    tables = [name for name, lines in found.items() if _has_data(lines)]
    if len(tables) > 1:
        raise grid.error(f"it has data on the sheets {listing(tables)}. Choose one with sheet=.")
    if not found:
        raise grid.error("it is empty.")
    chosen = tables[0] if tables else max(found, key=lambda name: len(found[name].numbers))
    grid.facts.append(f"sheet {chosen!r}")
    return found[chosen]


def _survey(grid: Grid, archive: zipfile.ZipFile) -> None:
    """Counting tags refuses a sheet in a hundredth of the time that parsing it would take."""
    check_unpacked(grid, sum(item.file_size for item in archive.infolist()))
    for sheet in _wanted_sheets(grid, archive):
        if sheet.file_size < MOST_CELLS:
            continue
        rows = cells = 0
        with archive.open(sheet) as stream:
            for block in iter(partial(stream.read, BLOCK), b""):
                rows += block.count(b"</row>")
                cells += block.count(b"</c>")
                check_counts(grid, rows, 0, cells)


def _wanted_sheets(grid: Grid, archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The one that is named, or else those that are visible."""
    from openpyxl.reader.workbook import WorkbookParser

    parts = {item.filename: item for item in archive.infolist()}
    if CONTENTS not in parts:
        return []
    contents = WorkbookParser(archive, CONTENTS, keep_links=False)
    contents.parse()
    named = grid.format.get("sheet")
    return [
        parts[link.target]
        for sheet, link in contents.find_sheets()
        if link.target in parts and (sheet.name == named if named else sheet.state == "visible")
    ]


def _has_data(lines: Packed) -> bool:
    first = map(lines.line, range(min(len(lines.numbers), SAMPLED_LINES)))
    return sum(any(cell[:1].isdigit() for cell in cells) for cells in first) > 1


def _sheet(grid: Grid, sheet: Any, report: Report) -> Packed:
    stated_rows = sheet.max_row or 0
    sheet.reset_dimensions()  # some programs write a wrong size
    packer = Packer(grid)
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        if row:
            packer.add([number], [[_cell_text(value) for value in row]])
            report(number, stated_rows)
        else:
            check_counts(grid, number, 0, 0)
    return packer.packed()


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:06.3f}"
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if type(value) in (int, float):
        return f"{EXACT}{value}"
    return "" if value is None else plain(str(value))
