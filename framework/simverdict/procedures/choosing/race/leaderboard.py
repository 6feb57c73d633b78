"""The standings as a table, during a race and after it."""

from collections.abc import Sequence

from simverdict.presentation.page import Row, Table
from simverdict.presentation.text import table_text
from simverdict.procedures.choosing.race.standings import Standing

LIVE_ROWS = 12


def table(title: str, standings: Sequence[Standing]) -> Table:
    """Only the lags have margins. The means take the finest, so that their digits line up."""
    half_widths = [standing.behind.half_width for standing in standings]
    finest = min((width for width in half_widths if width > 0), default=0.0)
    margins = {"mean": [finest] * len(standings), "behind": half_widths, "±": half_widths}
    return Table(title, [_row(standing) for standing in standings], margins=margins)


def live_text(events: int, standings: Sequence[Standing]) -> str:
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
