"""Telling a log of events, with several rows for a case, from a list of arrivals."""

import re

import numpy as np

from simverdict.tables.cells import Places
from simverdict.tables.columns.column import Column, plain_name
from simverdict.tables.columns.table import Table
from simverdict.tables.readers.log_columns import ACTIVITIES, CASES, OF_A_LABEL

JUDGED_ROWS, JUDGED_COLUMNS = 2000, 30
MOST_EVENTS = 20  # of a case, on average
MOSTLY, SELDOM = 0.75, 0.1


def _any_of(*groups: set[str]) -> str:
    return f"({'|'.join(sorted(set().union(*groups)))})"


# A few more words than `read_log` goes by, since these only lead to a question.
CASE = re.compile(_any_of(*CASES, {"item"}) + _any_of(OF_A_LABEL, {"", "conceptname"}) + "|id")
ACTIVITY = re.compile(_any_of(*ACTIVITIES, {"status"}) + _any_of(OF_A_LABEL, {"", "type"}) + "|conceptname")


def looks_like_events(table: Table) -> Column | None:
    """The column of cases, if the headers or the cells show one."""
    return named_as_events(table) or _built_as_events(table)


def named_as_events(table: Table) -> Column | None:
    """The column of cases, if one repeats beside a column that names several activities."""
    activities = [c for c in table.columns if ACTIVITY.fullmatch(plain_name(c.name)) or _is_lifecycle(c)]
    cases = [c for c in table.columns if CASE.fullmatch(plain_name(c.name))]
    if not cases or not any(len(column.filled.distinct()[0]) > 1 for column in activities):
        return None
    return next((column for column in cases if _repeats(column)), None)


def _built_as_events(table: Table) -> Column | None:
    """Whatever its header, an identifier that repeats while a column of labels goes through steps."""
    columns = [column for column in table.columns if column.kind in ("text", "number")][:JUDGED_COLUMNS]
    places = {column: table.head(column, JUDGED_ROWS).labels().places for column in columns}
    labels = [column for column in columns if column.kind == "text"]
    pairs = ((case, label) for case in columns for label in labels if case is not label)
    return next((case for case, label in pairs if _are_steps(places[case], places[label])), None)


def _are_steps(cases: Places, labels: Places) -> bool:
    """Whether most cases have several rows, and begin with one label that seldom comes later.

    An age repeats beside a ward too, and so does a patient who comes back, but in no such order.
    """
    _, firsts, sizes = np.unique(cases, return_index=True, return_counts=True)
    are_few_labels = 1 < labels.max() + 1 <= len(firsts)
    if not are_few_labels or (sizes > 1).mean() <= 0.5 or sizes.mean() > MOST_EVENTS:
        return False
    is_opening = labels == np.bincount(labels[firsts]).argmax()
    return bool(is_opening[firsts].mean() >= MOSTLY and np.delete(is_opening, firsts).mean() <= SELDOM)


def _is_lifecycle(column: Column) -> bool:
    return {"start", "complete"} <= {text.lower() for text in column.sample.texts}


def _repeats(column: Column) -> bool:
    filled = column.filled
    return len(filled.labels().distinct) < len(filled)
