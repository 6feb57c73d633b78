"""How a table's columns are set in HTML, so that none is out of sight."""

from typing import NamedTuple

from simverdict.presentation.page import Table

LONGEST_WORD, LONGEST_PHRASE = 14, 28  # characters; longer cells may break at spaces, and then anywhere
LEAST_LONG, PADDING = 18, 2.4  # in characters
# The characters that fit. On a wide screen, a table may reach into the margin.
ROOM = {"stacks": 110, "stacks-on-laptops": 94, "stacks-on-tablets": 58, "stacks-on-phones": 36}


class Column(NamedTuple):
    """`kind` is a class in the style sheet, and `width` the fewest characters that it needs."""

    heading: str
    kind: str
    width: int


def layout(table: Table) -> list[Column]:
    by_column = zip(table.columns, table.headings, zip(*table.cells(), strict=True), strict=False)
    return [_column(heading, cells, table.is_text(name)) for name, heading, cells in by_column]


def _column(heading: str, cells: tuple[str, ...], is_text: bool) -> Column:
    widest, of_heading = max(map(len, cells)), _longest_word(heading)
    if not is_text or widest <= LONGEST_WORD:
        return Column(heading, "word" if is_text else "number", max(widest, of_heading))
    if widest <= LONGEST_PHRASE:
        return Column(heading, "words", max(of_heading, *map(_longest_word, cells)))
    return Column(heading, "long", max(LEAST_LONG, of_heading))


def _longest_word(text: str) -> int:
    return max(map(len, text.split()), default=0)


def stacking(columns: list[Column]) -> str:
    """The class that says on which screens the rows are too wide, and become blocks."""
    width = sum(column.width + PADDING for column in columns)
    return next((name for name, room in ROOM.items() if width > room), "")
