"""The log that vidigi animates."""

from collections.abc import Iterator
from typing import Any

from simverdict.probes.event_logs.dates import Calendar
from simverdict.probes.event_logs.spans import History, Moment, Span

COLUMNS = ["entity_id", "event_type", "event", "time", "resource_id"]
Row = tuple[Moment, str, str, str, int | None]


def vidigi_log(history: History, calendar: Calendar) -> Any:
    from pandas import DataFrame

    rows = sorted(_rows(history), key=lambda row: row[0][:2])
    cells = [(case, kind, event, moment.time, unit) for moment, case, kind, event, unit in rows]
    log = DataFrame(cells, columns=COLUMNS).astype({"time": float, "resource_id": "Int64"})
    return log if calendar.start is None else log.assign(timestamp=calendar.dates(log["time"]))


def _rows(history: History) -> Iterator[Row]:
    for case, moment in history.arrivals.items():
        yield moment, case, "arrival_departure", "arrival", None
    for span in history.spans:
        if span.kind == "work":
            yield from _work(span)
        elif span.kind != "down":
            yield from _wait(span)
    for case, moment in history.departures.items():
        yield moment, case, "arrival_departure", "depart", None


def _work(span: Span) -> Iterator[Row]:
    """At the members of a pool or team, since vidigi finds a unit by the event and the number, from 1."""
    for resource, number in span.units:
        yield span.begin, span.case, "resource_use", f"{resource}_start", number + 1
        if span.end:
            yield span.end, span.case, "resource_use_end", f"{resource}_end", number + 1


def _wait(span: Span) -> Iterator[Row]:
    yield span.begin, span.case, "queue", f"{span.line}_{'pause' if span.kind == 'pause' else 'wait'}", None
    # vidigi shows a case at its latest row, so one that leaves a line for no other place needs a row.
    if span.end and span.end.event in ("renege", "release", "put", "get"):
        how = "done" if span.kind == "transfer" else "renege"
        yield span.end, span.case, "queue_end", f"{span.line}_{how}", None
