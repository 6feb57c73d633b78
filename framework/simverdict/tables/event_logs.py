"""Telling a log of events, with several rows for a case, from a list of arrivals."""

import re

from simverdict.tables.column import Column, plain_name
from simverdict.tables.table import Table

CASE = re.compile(
    r"(case|trace|patient|customer|client|order|job|ticket|visit|entity|item|call|encounter|incident)"
    r"(id|no|nr|number|key|conceptname)?|id"
)
ACTIVITY = re.compile(
    r"(activity|event|step|task|stage|action|operation|station|status)(name|type|id|code)?|conceptname"
)


def looks_like_events(table: Table) -> Column | None:
    """The column of cases, if one repeats beside a column that names several activities."""
    activities = [c for c in table.columns if ACTIVITY.fullmatch(plain_name(c.name)) or _is_lifecycle(c)]
    cases = [c for c in table.columns if CASE.fullmatch(plain_name(c.name))]
    if not cases or not any(len(column.filled.distinct()[0]) > 1 for column in activities):
        return None
    return next((column for column in cases if _repeats(column)), None)


def _is_lifecycle(column: Column) -> bool:
    return {"start", "complete"} <= {text.lower() for text in column.sample.texts}


def _repeats(column: Column) -> bool:
    filled = column.filled
    return len(filled.distinct()[0]) < len(filled)
