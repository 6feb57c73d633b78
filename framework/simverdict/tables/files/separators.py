"""Finding what separates the cells of a text file, and splitting its lines by that."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from simverdict.tables.grid import Grid
from simverdict.tables.kinds import kind
from simverdict.tables.layouts import layout

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
RUN_OF_SPACES = re.compile(r"(?i)\s+(?![ap]m\b)(?!\s)")
SPACE_IN_A_TIME = re.compile(
    r"(?i)(?<=\d) (?=[ap]m\b)|(?<=\d[-/.]\d\d) (?=\d\d?:)|(?<=[-/.]\d{4}) (?=\d\d?:)"
)


def split(rows: Iterable[str], separator: str) -> Any:
    """A reader from the csv module."""
    if separator == " ":
        rows = map(_singly_spaced, rows)
    return csv.reader(rows, delimiter=separator or "\0", skipinitialspace=True)


def _singly_spaced(row: str) -> str:
    """A space within a timestamp, or before AM or PM, becomes one that does not separate."""
    if ":" not in row and "m" not in row.lower():
        return " ".join(row.split())
    return SPACE_IN_A_TIME.sub("\xa0", RUN_OF_SPACES.sub(" ", row.strip()))


def find_separator(grid: Grid, rows: list[str], least_columns: int) -> str:
    """The first that splits most rows alike; none if there is one column."""
    rows = [row for row in rows if row.strip() and row[0] != "#"][:300]
    data = [row for row in rows if re.search(r"\d", row)][-200:] or rows
    for separator in SEPARATORS:
        widths = Counter(len(cells) for cells in split(data, separator))
        unsplit = widths[1]
        if 2 * unsplit > len(data) or (2 * unsplit == len(data) and separator == ","):
            continue
        if separator == " " and (_spaced_times(data) or (least_columns == 1 and _spaced_values(data))):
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
        header = next(split(above[-1:], ","))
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
        r"?[a-z%]+\.?|.*\b(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec).*)\s*"
    )
    matches = [bool(re.fullmatch(one, row)) for row in rows if len(row.split()) > 1]
    grid_of_hundreds = all(re.fullmatch(r"\s*\d{3}(\s+\d{3})+\s*", row) for row in rows)
    return 2 * sum(matches) > len(matches) and not grid_of_hundreds


def _spaced_times(rows: list[str]) -> bool:
    """Whether most rows are each one duration or one timestamp, rather than a date and a number."""

    def is_one(text: str) -> bool:
        has_a_time = re.search(r"(?i):|[ap]m$|\.\d\d\.\d\d\S*$|^\d{8} \d{4}", text)
        return kind(text) == "duration" or bool(has_a_time and kind(text) == "stamp" and layout(text))

    spaced = [row.strip() for row in rows if len(row.split()) > 1]
    return 2 * sum(map(is_one, spaced)) > len(spaced)
