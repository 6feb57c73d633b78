"""The log that pm4py and bupaR mine, with the names of the XES standard."""

from collections.abc import Iterator
from typing import Any

from simverdict.probes.event_logs.dates import Calendar
from simverdict.probes.event_logs.spans import History, Moment, Span

TIME = "time:timestamp"
COLUMNS = [
    "case:concept:name",
    "concept:name",
    TIME,
    "org:resource",
    "lifecycle:transition",
    "concept:instance",
]
ENDS_OF_WORK = {"release": "complete", "preempt": "suspend", "interrupt": "abort_activity"}


def pm4py_log(history: History, calendar: Calendar) -> Any:
    from pandas import DataFrame

    found = [(moment, step, span) for span in history.spans for moment, step in _transitions(span)]
    found.sort(key=lambda row: row[0][:2])
    cells = [(span.case, span.line, at.time, _units(span), step, str(span.visit)) for at, step, span in found]
    log = DataFrame(cells, columns=COLUMNS)
    return log.assign(**{TIME: calendar.dates(log[TIME])})


def _units(span: Span) -> str | None:
    return ", ".join(f"{resource}[{number}]" for resource, number in span.units) or None


def _transitions(span: Span) -> Iterator[tuple[Moment, str]]:
    if span.kind == "work":
        yield span.begin, span.begin.event
        if span.end:
            yield span.end, ENDS_OF_WORK.get(span.end.event, "abort_activity")
        return
    if span.begin.event == "request":
        yield span.begin, "schedule"
    if span.end and span.kind == "transfer":
        yield span.end, "start"
        yield span.end, "complete"
    elif span.end and span.end.event in ("renege", "move", "release"):
        yield span.end, "abort_activity"
