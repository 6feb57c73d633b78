"""A page for the terminal."""

import io
import shutil
import textwrap

from simverdict.presentation.console import legible
from simverdict.presentation.page import Page, Table, printable

MOST_ROWS = 40
WIDEST, LEAST_LABEL, GAP = 110, 24, 3  # characters: of a table, of a folded label, and between columns


def _shown(text: str) -> str:
    return legible(printable(text))


def paragraph(text: str, indent: str = "") -> str:
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    return _folded(_shown(text), width, indent)


def _with_folded_labels(table: Table, rows: list[list[str]]) -> list[list[str]]:
    """In a table that is too wide, the longest labels run over several lines. Code stays whole."""
    rows = [[legible(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(table.headings, *rows, strict=True)]
    labels = [place for place, name in enumerate(table.columns) if table.is_text(name) and name != "code"]
    for place in sorted(labels, key=lambda place: -widths[place]):
        excess = sum(widths) + GAP * (len(widths) - 1) - WIDEST
        if excess > 0 and widths[place] > LEAST_LABEL:
            widths[place] = max(widths[place] - excess, LEAST_LABEL)
            for row in rows:
                row[place] = _folded(row[place], widths[place], " ")
    return rows


def _folded(text: str, width: int, indent: str) -> str:
    return textwrap.fill(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def table_text(table: Table, most: int = MOST_ROWS) -> str:
    from rich import box, console, text
    from rich.table import Table as Grid

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, heading in zip(table.columns, table.headings, strict=True):
        grid.add_column(text.Text(_shown(heading)), justify="left" if table.is_text(name) else "right")
    for cells in _with_folded_labels(table, table.cells()[:most]):
        grid.add_row(*(text.Text(cell) for cell in cells))
    out = io.StringIO()
    console.Console(file=out, width=400, color_system=None, force_jupyter=False).print(grid)
    lines = [_shown(table.title)] if table.title else []
    lines += [legible(line.rstrip()) for line in out.getvalue().splitlines()]
    if len(table.rows) > most:
        lines.append(f"... and {len(table.rows) - most:,} more rows, which a report or a CSV file has")
    return "\n".join(lines)


def page_text(page: Page) -> str:
    """The title, the tables and the sentence."""
    tables = [table_text(table) for table in page.tables if table.rows]
    heading = [_shown(line) for line in (page.title, page.understood) if line]
    return "\n\n".join(["\n".join(heading), *tables, paragraph(page.conclusion)])


def warnings_text(page: Page) -> str:
    return "\n".join(paragraph(f"Warning: {warning}", "  ") for warning in page.warnings)
