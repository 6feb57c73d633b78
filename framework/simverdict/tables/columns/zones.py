"""Time zones that timestamps give by name: regions such as Europe/London, and abbreviations such as PST."""

import datetime
import re
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from simverdict.errors import listing
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells, Places
from simverdict.tables.grid import Grid, row_list
from simverdict.tables.layouts import REGION
from simverdict.tables.time_units import DAY

NAME = re.compile(rf"(?<=\s)(?:{REGION}$|(?!SAT|OCT|SEPT|AUGUST)(?:[A-Z]{{2,4}}T|UTC)\b(?![-+]))")
STEP = 900  # seconds: clocks change only on a quarter of an hour
EARLIEST, LATEST = -719_000 * DAY, 2_932_000 * DAY  # since 1970, within the years that `datetime` has
Zones = dict[str, list[Places]]  # the places of the cells that name each


def in_utc(grid: Grid, cells: Cells, on_the_wall: Array, zones: Zones) -> Array:
    """An abbreviation is ignored, since several zones share one. That matters only if they differ."""
    abbreviations = [name for name in zones if "/" not in name]
    if len(zones) > 1 and set(abbreviations) - {"UTC", "GMT"}:
        grid.note(
            f"the zones {listing(abbreviations)} were ignored, so a time from one zone to another is wrong. "
            "Write them as offsets, such as -08:00."
        )
    moments = on_the_wall.copy()
    for region in (name for name in zones if "/" in name):
        places = np.concatenate(zones[region])
        moments[places] -= _ahead_of_utc(grid, cells[places], on_the_wall[places], region)
    return moments


def _ahead_of_utc(grid: Grid, cells: Cells, on_the_wall: Array, region: str) -> Array:
    if region.lower() not in _regions():
        raise grid.error(
            f"the time zone {region!r} is not known. Write an offset, such as +01:00.", cells.rows[0]
        )
    zone = ZoneInfo(_regions()[region.lower()])
    steps, places = np.unique(on_the_wall.clip(EARLIEST, LATEST) // STEP, return_inverse=True)
    before, after = np.array([_offsets(zone, STEP * step) for step in steps.tolist()])[places].T
    if (before != after).any():
        grid.note(
            f"the clocks changed at the time in {row_list(np.unique(cells.rows[before != after]))}, which "
            "was read as before the change. To be sure, write an offset, such as +01:00."
        )
    return np.asarray(before)


def _offsets(zone: ZoneInfo, seconds: float) -> list[float]:
    """Before and after any change of the clocks at that time."""
    moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)
    offsets = (zone.utcoffset(moment.replace(fold=fold)) for fold in (0, 1))
    return [offset.total_seconds() if offset else 0.0 for offset in offsets]


@cache
def _regions() -> dict[str, str]:
    """By their names in small letters, since Oracle writes capitals."""
    return {name.lower(): name for name in available_timezones()}
