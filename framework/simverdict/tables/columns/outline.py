"""Finding the header of a grid, and which of its lines are data."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from simverdict.tables.cells import Mask, Places
from simverdict.tables.columns.column import plain_name
from simverdict.tables.grid import Grid, Line, row_list
from simverdict.tables.kinds import VALUES, kind, usual_kind

UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[-=:_ ]*|units?|s|secs?|seconds|mins?|minutes|h|hrs?|hours|days?|%|per .*"
)
SUMMARY = re.compile(r"(?i)(grand |sub-?)?(totals?|sum|summe|gesamt|mean|average|avg|median)\s*:?")
NAMES_WITHIN, DATA_WITHIN = 100, 1000  # lines from an end


class Outline(NamedTuple):
    titles: list[str] | None
    header_row: int | None
    data: Places  # of the lines


def outline(grid: Grid, names: Collection[str], named_rows: bool) -> Outline:
    """A line with one of `names` in it is the header. What is not data is noted as skipped."""
    by_column = zip(*(line.cells for line in grid.sample), strict=True)
    valued = [i for i, texts in enumerate(by_column) if usual_kind(texts) in VALUES]
    header, start = (None, 0) if grid.titles else _header_and_start(grid, names, valued)
    above = grid.lines.numbers[:start].tolist()
    grid.skipped([row for row in above if not header or row != header.number], "above the data")
    body = np.arange(start, len(grid))
    aside = _remarks(grid, body, header)
    if not named_rows:
        aside |= _foot(grid, body, valued)
    grid.skipped(grid.lines.numbers[body[aside]], "a remark, a total or a repeated header")
    data = body[~aside]
    is_only_a_header = len(grid) == 1 and not grid.titles and not valued
    if not len(data) or is_only_a_header:
        raise grid.error("it has no rows of data.")
    if header:
        if grid.separator == ",":
            _check_width(grid, header, start)
        return Outline([title.lstrip("# ") or title for title in header.cells], header.number, data)
    if not grid.titles and 1 < len(valued) < grid.lines.width:
        first = grid.lines.numbers[data[0]]
        grid.note(f"no header was found. If row {first} is one, choose a column by its name.")
    return Outline(grid.titles, None, data)


def _header_and_start(grid: Grid, names: Collection[str], valued: list[int]) -> tuple[Line | None, int]:
    """The header, if there is one, and the place of the line at which the data start."""
    wanted = {plain_name(name) for name in names if not name.isdecimal() or int(name) > grid.lines.width}
    for place in range(min(len(grid), NAMES_WITHIN) if wanted else 0):
        line = grid.line(place)
        if any(plain_name(text) in wanted for text in line.cells if text):
            start = place + 1
            if start < len(grid) and _only_units(grid.line(start)):
                start += 1
            return line, start
    first = range(min(len(grid), DATA_WITHIN))
    start = next((place for place in first if _is_data(grid.line(place), valued)), 0)
    return _header([grid.line(place) for place in range(start)], valued), start


def _remarks(grid: Grid, body: Places, header: Line | None) -> Mask:
    """Which lines are comments, or repeat the header."""
    leads = grid.lines.leads(body).spans
    found = leads.starting_with("# ") | leads.starting_with("//") | leads.starting_with("```")
    if header:
        first_title = grid.lines.leads(np.flatnonzero(grid.lines.numbers == header.number))
        as_short = leads.sizes == first_title.spans.sizes[0]
        for i in np.flatnonzero(leads.starting_with(first_title.texts[0]) & as_short):
            found[i] |= grid.line(body[i]).cells == header.cells
    return found


def _foot(grid: Grid, body: Places, valued: list[int]) -> Mask:
    """Which lines are totals near the end of the data, or notes below them."""
    from_the_end = range(len(body))[::-1][:DATA_WITHIN]
    last = next((i for i in from_the_end if _is_data(grid.line(body[i]), valued)), len(body))
    found = np.zeros(len(body), bool)
    for i in range(max(last - 3, 0), len(body)):
        texts = [text for text in grid.line(body[i]).cells if text]
        is_note = i > last and len(texts) == 1 and kind(texts[0]) == "text" and not texts[0][0].isdigit()
        found[i] = is_note or bool(texts and SUMMARY.fullmatch(texts[0]))
    return found


def _check_width(grid: Grid, header: Line, start: int) -> None:
    """An unquoted decimal comma would shift the cells after it, and 1,5 would be read as 1."""
    named = max(i for i, title in enumerate(header.cells) if title) + 1
    longer = grid.lines.written(named)
    longer = longer[longer >= start]
    beyond = grid.lines.cells(named, longer)
    shifted = beyond.rows[beyond.matching(str.isdigit) & (grid.lines.cells(named - 1, longer).texts != "")]
    if len(shifted):
        others = f" So have {row_list(shifted[1:])}." if len(shifted) > 1 else ""
        raise grid.error(
            f"it has more cells than the header.{others} Quote numbers with a decimal comma, "
            "or name the column.",
            shifted[0],
        )


def _only_units(line: Line) -> bool:
    return all(map(UNIT.fullmatch, line.cells))


def _is_data(line: Line, valued: list[int]) -> bool:
    """Whether it has a value, and no more texts than values; fewer, if under half of it is values."""
    if not valued:
        return True
    kinds = [kind(line.cells[i]) for i in valued]
    values = sum(k in VALUES for k in kinds)
    texts = kinds.count("text")
    if 2 * values < len(valued):
        return values > texts
    return values >= texts


def _header(above: list[Line], valued: list[int]) -> Line | None:
    """The last of the fullest lines, unless that only gives units."""
    titled = [line for line in above[::-1] if not _only_units(line)]
    units = above[-1:] if len(above) == 1 or not titled else []
    fullest = max(titled + units, key=lambda line: sum(map(bool, line.cells)), default=None)
    return fullest if fullest and 2 * sum(map(bool, fullest.cells)) > len(valued) else None
