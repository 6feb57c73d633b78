"""Cells as times of day."""

import re

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells
from simverdict.tables.grid import Grid
from simverdict.tables.kinds import CLOCK, MILITARY


def seconds(text: str) -> float | None:
    """Since midnight, of 7:30, 07:30:15, 7PM, 0730 or a bare hour."""
    found = CLOCK.fullmatch(f"{text[:2]}:{text[2:]}" if MILITARY.fullmatch(text) else text)
    if not found or len(text) > 60:
        return None
    hours, minutes = int(found[1]), int(found[2] or 0)
    rest, half = found[3] or "0", found[4]
    if half:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (half.lower() == "p")
    return 3600 * hours + 60 * minutes + float(rest.replace(",", "."))


def times_of_day(grid: Grid, cells: Cells) -> Array:
    """Seconds since midnight. To ask for these is to say that 1500 is 15:00, and then 700 is 07:00."""
    bare = [text for text in cells.distinct()[0] if text.isdigit()]
    lengths = set(map(len, bare))
    military = any(map(MILITARY.fullmatch, bare)) or lengths == {3}

    def read(text: str) -> float | None:
        if military and re.fullmatch(r"\d+", text):
            return seconds(text.zfill(4)) if MILITARY.fullmatch(text.zfill(4)) else None
        return seconds(text)

    return grid.checked(cells, cells.each(read), "a time of day")
