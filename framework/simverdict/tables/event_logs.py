"""Telling a log of events, with several rows for a case, from a list of arrivals."""

import re

from simverdict.tables.column import Column, plain_name
from simverdict.tables.log_columns import ACTIVITIES, CASES, OF_A_LABEL
from simverdict.tables.table import Table


def _any_of(*groups: set[str]) -> str:
    return f"({'|'.join(sorted(set().union(*groups)))})"


# A few more words than `read_log` goes by, since these only lead to a question.
CASE = re.compile(_any_of(*CASES, {"item"}) + _any_of(OF_A_LABEL, {"", "conceptname"}) + "|id")
ACTIVITY = re.compile(_any_of(*ACTIVITIES, {"status"}) + _any_of(OF_A_LABEL, {"", "type"}) + "|conceptname")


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
    return len(filled.labels().distinct) < len(filled)
