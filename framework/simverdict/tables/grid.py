"""From a file to rows of trimmed text, whatever its encoding, separator or kind."""

import codecs
import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from simverdict.errors import InputError, listing, one_of

MOST_BYTES, MOST_UNPACKED, MOST_ROWS, MOST_CELLS = 100_000_000, 500_000_000, 2_000_000, 20_000_000
SEPARATORS = ("\t", ";", "|", ",", " ")
RUN_OF_SPACES = re.compile(r"(?i)\s+(?![ap]m\b)(?!\s)")
SPACE_IN_A_TIME = re.compile(
    r"(?i)(?<=\d) (?=[ap]m\b)|(?<=\d[-/.]\d\d) (?=\d\d?:)|(?<=[-/.]\d{4}) (?=\d\d?:)"
)
TYPOGRAPHY = str.maketrans(
    "\uff10\uff11\uff12\uff13\uff14\uff15\uff16\uff17\uff18\uff19\uff0e", "0123456789.", "\u200b"
)
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it begins
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


class Format(TypedDict, total=False):
    """The keyword arguments that settle what a file leaves open. Each is detected if it is left out.

    encoding: such as "cp1252". separator: one character. decimal: "." or ",". sheet: its name.
    dates: "dmy", "mdy" or "ymd"; or for numbers that may be dates, "serial", "epoch" or "none".
    clock: "h:m" or "m:s", for a duration such as 12:30.
    """

    encoding: str
    separator: str
    decimal: str
    sheet: str
    dates: str
    clock: str


class Line(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]


class Exact(str):
    """A number that a workbook stores as a number, so that its point is surely a decimal point."""


@dataclass
class Grid:
    """The lines that are not empty. `notes` say what was skipped or guessed."""

    name: str
    format: Format
    lines: list[Line] = field(default_factory=list)
    separator: str = ""
    notes: list[str] = field(default_factory=list)

    def error(self, text: str, row: int | None = None) -> InputError:
        place = f"{self.name}, row {row}" if row else self.name
        return InputError(f"{place}: {text}")

    def skipped(self, rows: list[int], why: str) -> None:
        if rows:
            noun = "rows" if len(rows) > 1 else "row"
            self.notes.append(f"{self.name}: skipped {noun} {listing(rows, 20)} ({why}).")


def read_grid(path: Any, format: Format, least_columns: int = 1) -> Grid:
    choices = {
        "decimal": ".,",
        "dates": ("dmy", "mdy", "ymd", "serial", "epoch", "none"),
        "clock": ("h:m", "m:s"),
    }
    for name, value in format.items():
        one_of("argument", name, Format.__annotations__)
        if name in choices:
            one_of(name, value, list(choices[name]))
    file = Path(path)
    grid = Grid(file.name, format)
    try:
        if file.stat().st_size > MOST_BYTES:
            raise grid.error(
                f"it is over the limit of {MOST_BYTES // 10**6} MB. Save only the columns needed."
            )
        with file.open("rb") as stream:
            data = stream.read(MOST_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check the name and the folder.") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise grid.error("it is an old or a password-protected workbook. Save it as .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        grid.lines = _workbook(grid, data)
    else:
        grid.lines = _text(grid, _decode(grid, data), least_columns)
    if not grid.lines:
        raise grid.error("it is empty.")
    return grid


def _evident_encoding(data: bytes) -> str:
    """By a byte order mark, or by the zero bytes of UTF-16; empty if there is no sign."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) <= len(head) // 4:
        return ""
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _decode(grid: Grid, data: bytes) -> str:
    declared = grid.format.get("encoding") or _evident_encoding(data)
    try:
        text = data.decode(declared or "utf-8")
    except (LookupError, UnicodeError) as error:
        if declared:
            raise grid.error(f"it cannot be read as {declared} ({error}). Give its encoding=.") from None
        text = _legacy(grid, data)
    text = text.rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08]", text):
        raise grid.error("it is not text or an .xlsx workbook. Save it as CSV.")
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _legacy(grid: Grid, data: bytes) -> str:
    """Western letters stand mostly alone among plain ones; for any other script, ask charset-normalizer."""
    from charset_normalizer import from_bytes

    western = not re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{3}", data)
    guess = None if western else from_bytes(data[:1_000_000]).best()
    encoding = guess.encoding if guess else "cp1252"
    grid.notes.append(
        f"{grid.name} is not UTF-8, and was read as {encoding}. If names look wrong, give encoding=."
    )
    return data.decode(encoding, errors="replace")


def _trim(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(TYPOGRAPHY)).strip()


def _split(rows: list[str], separator: str) -> Any:
    if separator == " ":  # but not within a timestamp, nor before AM or PM
        rows = [RUN_OF_SPACES.sub(" ", row.strip()) for row in rows]
        rows = [SPACE_IN_A_TIME.sub("\xa0", row) for row in rows]
    return csv.reader(rows, delimiter=separator or "\0", skipinitialspace=True)


def _text(grid: Grid, text: str, least_columns: int) -> list[Line]:
    line_ends = max(text.count("\n"), text.count("\r"))
    if line_ends > MOST_ROWS or sum(map(text.count, "\t;|,")) > MOST_CELLS:
        raise grid.error(
            f"it is over the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. Save a part of it."
        )
    rows = io.StringIO(text.replace("\r\r\n", "\n"), newline=None).readlines()
    separator = grid.format.get("separator")
    if rows and (hint := re.fullmatch(r'"?sep=(.)"?\s*', rows[0])):  # Excel's own
        separator = separator or hint[1]
        rows[0] = "\n"
    if separator is not None and len(separator) != 1:
        raise InputError(f"separator must be one character, not {separator!r}.")
    try:
        grid.separator = separator or _separator(grid, rows, least_columns)
        reader = _split(rows, grid.separator)
        lines = []
        start = 1
        for cells in reader:
            if reader.line_num > start + 20:
                raise grid.error("a quotation mark is never closed. Remove it.", start)
            trimmed = [_trim(cell) for cell in cells]
            if any(trimmed):
                lines.append(Line(start, trimmed))
            start = reader.line_num + 1
    except csv.Error as error:
        raise grid.error(
            f"it is not a table ({error}). Look for a quotation mark that is never closed."
        ) from None
    return lines


def _separator(grid: Grid, rows: list[str], least_columns: int) -> str:
    """The first that splits most rows alike; none if there is one column."""
    rows = [row for row in rows if row.strip() and row[0] != "#"][:300]
    data = [row for row in rows if re.search(r"\d", row)][-200:] or rows
    for separator in SEPARATORS:
        widths = Counter(len(cells) for cells in _split(data, separator))
        unsplit = widths[1]
        if 2 * unsplit > len(data) or (2 * unsplit == len(data) and separator == ","):
            continue
        if separator == " " and least_columns == 1 and _spaced_values(data):
            return ""
        if separator != "," or least_columns > 1:
            return separator
        return _separator_beside_commas(grid, rows, data, widths)
    return ""


def _separator_beside_commas(grid: Grid, rows: list[str], data: list[str], widths: Counter[int]) -> str:
    """For rows that commas split into `widths`, but in which those may be decimal marks."""
    if any(re.search(r"\d,\d+ +[-+]?\d+,\d", row) for row in data):  # decimal commas, set apart by spaces
        return " "
    number = r'\s*"?[-+−]?\d[\d.\s]*(,\d+)*(\.\d+)?([eE][-+]?\d+)?"?\s*'
    numeric = [row for row in rows if re.fullmatch(number, row) and ", " not in row]
    widest_number = 3 if any("." in row for row in numeric) else 2
    if len(numeric) < 0.8 * len(data) or max(widths) > widest_number:
        return ","
    above = rows[: rows.index(numeric[0])]
    if above:
        header = next(_split(above[-1:], ","))
        return "," if len(header) > 1 else ""
    if widths[1]:
        return ""
    if "decimal" in grid.format:
        return "" if grid.format["decimal"] == "," else ","
    raise grid.error(
        f"{numeric[0].strip()!r} may be one number or two columns. Give decimal=',' for one, "
        "or separator=',' for two."
    )


def _spaced_values(rows: list[str]) -> bool:
    """Whether the spaces are within one value: a date in words, a unit, or thousands."""
    one = (
        r"(?i)\s*([-+]?\d{1,3}(\s\d{3})+([.,]\d+)?|[\d.,]+ "
        r"?[a-z%]+|.*\b(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec).*)\s*"
    )
    matches = [bool(re.fullmatch(one, row)) for row in rows if len(row.split()) > 1]
    grid_of_hundreds = all(re.fullmatch(r"\s*\d{3}(\s+\d{3})+\s*", row) for row in rows)
    return 2 * sum(matches) > len(matches) and not grid_of_hundreds


def _workbook(grid: Grid, data: bytes) -> list[Line]:
    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MOST_UNPACKED:
            raise grid.error(
                f"it unpacks to over the limit of {MOST_UNPACKED // 10**6} MB. Save the sheet as CSV."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            if "sheet" in grid.format:
                names = [one_of("sheet", grid.format["sheet"], book.sheetnames)]
            else:
                names = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
            found = {name: _sheet(grid, book[name]) for name in names}
    except InputError:
        raise
    except Exception as error:
        raise grid.error(f"it is not a sound .xlsx workbook ({error}). Save it again, or as CSV.") from None
    tables = [name for name, lines in found.items() if _has_data(lines)]
    if len(tables) > 1:
        raise grid.error(f"it has data on the sheets {listing(tables)}. Choose one with sheet=.")
    return found[tables[0]] if tables else max(found.values(), key=len, default=[])


def _has_data(lines: list[Line]) -> bool:
    with_figures = [line for line in lines if any(cell[:1].isdigit() for cell in line.cells)]
    return len(with_figures) > 1


def _sheet(grid: Grid, sheet: Any) -> list[Line]:
    sheet.reset_dimensions()  # some programs write a wrong size
    lines = []
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells += len(row)
        if cells > MOST_CELLS or number > MOST_ROWS:
            raise grid.error(f"it is over the limit of {MOST_CELLS:,} cells. Save a part of it.")
        texts = [_cell_text(value) for value in row]
        if any(texts):
            lines.append(Line(number, texts))
    return lines


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:06.3f}"
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if type(value) in (int, float):
        return Exact(value)
    return "" if value is None else _trim(str(value))
