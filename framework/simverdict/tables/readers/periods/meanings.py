"""What the values of periods mean, and what they come to in the model's unit."""

from typing import NamedTuple

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.grid import Grid, row_list
from simverdict.tables.readers.periods import headers
from simverdict.tables.readers.periods.entries import Entries
from simverdict.tables.readers.periods.request import Request
from simverdict.tables.time_units import DAY, HOUR


class Meaning(NamedTuple):
    name: str  # as meaning= spells it
    per: float | None = None  # the seconds in the unit of a rate that is to be converted


def meaning_of(grid: Grid, entries: Entries, lengths: Array, request: Request) -> Meaning:
    subject, per = headers.subject(entries.header), headers.rate_unit_in(entries.header)
    if request.meaning:
        if request.meaning == "as-is" and per not in (None, request.seconds) and subject != "capacity":
            grid.note(
                f"{entries.title} was not converted to the model's unit. To convert it, leave out meaning=."
            )
        return Meaning(request.meaning, HOUR if request.meaning == "per-hour" else None)
    if subject == "gaps":
        return Meaning("gaps")
    if per:
        if subject == "capacity":
            grid.note(f"{entries.title} was converted as a rate. If it is a capacity, give meaning='as-is'.")
        elif subject != "rate" and entries.on_clock and lengths.max() < DAY <= per:
            grid.note(
                f"{entries.title} was converted as a rate, though each period is shorter than a day. If it "
                "is the count in each period, give meaning='per-period'. If not, put 'rate' in the header."
            )
        return Meaning("per-hour" if per == HOUR else "as-is", per)
    if subject in ("rate", "arrivals"):
        if entries.on_clock and np.allclose(lengths, HOUR) and "per" not in headers.words(entries.header):
            return Meaning("per-hour", HOUR)
        if subject == "rate" and not entries.on_clock:
            return Meaning("as-is")
    elif subject == "capacity":
        return Meaning("as-is")
    elif (entries.header or entries.weekly) and not (entries.on_clock and (entries.values % 1).any()):
        grid.note(
            f"a capacity was assumed for {entries.title}. Give meaning='as-is' to say so, "
            "or meaning='per-period' for counts of arrivals."
        )
        return Meaning("as-is")
    raise grid.error(
        f"it does not say what is meant by {entries.title}. Give meaning='as-is' (a capacity, or a rate "
        "in the model's unit), 'per-hour', 'per-period' (a count) or 'gaps' (mean times between arrivals)."
    )


def converted(grid: Grid, entries: Entries, lengths: Array, meaning: Meaning, seconds: int) -> Array:
    """The values in the model's unit, which has `seconds`."""
    values = entries.values
    if meaning.name == "gaps":
        if not values.all():
            rows = row_list(entries.rows[values == 0])
            raise grid.error(f"a mean gap of 0 would be endless arrivals. Correct {rows}.")
        return 1 / (values * ((headers.unit_in(entries.header) or seconds) / seconds))
    if meaning.name == "per-period":
        if not lengths.all():
            raise grid.error("a count for a period needs the period's end. Add a column 'end'.")
        return values / (lengths / seconds)
    return values * (seconds / meaning.per) if meaning.per else values
