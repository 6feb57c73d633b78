"""The standings as a table, during a race and after it."""

from collections.abc import Iterable

from simverdict.presentation.page import Row, Table
from simverdict.presentation.text import table_text
from simverdict.procedures.choosing.race.standings import Standing

LIVE_ROWS = 12


def table(title: str, standings: Iterable[Standing]) -> Table:
    return Table(title, [_row(standing) for standing in standings])


def live_text(events: int, standings: Iterable[Standing]) -> str:
    return table_text(table(f"After {events:,} events", standings), LIVE_ROWS)


def _row(standing: Standing) -> Row:
    return {
        "design": standing.label,
        "mean": standing.mean,
        "behind": standing.behind.mean,
        "±": standing.behind.half_width,
        "events": standing.events,
        "time": float(standing.time),
    }
