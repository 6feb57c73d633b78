"""The Trace Event Format, which Perfetto opens: a process for each line, and a thread for each unit."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from simverdict.probes.event_logs.dates import Calendar
from simverdict.probes.event_logs.spans import History, Span

Event = dict[str, Any]


def perfetto_log(history: History, calendar: Calendar) -> Any:
    names = [name for span in history.spans for name in (span.line, *(name for name, _ in span.units))]
    pids = {name: pid for pid, name in enumerate(dict.fromkeys(names), 1)}
    units = sorted({unit for span in history.spans for unit in span.units})
    tids = {unit: tid for tid, unit in enumerate(units, len(pids) + 1)}  # Perfetto wants all ids to differ
    events = [_label("process_name", name, pid, pid) for name, pid in pids.items()]
    events += [_label("thread_name", f"{name}[{k}]", pids[name], tid) for (name, k), tid in tids.items()]
    for number, span in enumerate(history.spans):
        begin = calendar.microseconds(span.begin.time)
        end = calendar.microseconds(span.end.time if span.end else history.end)
        about = _about(span)
        for unit in span.units:
            events.append(
                about | {"ph": "X", "ts": begin, "dur": end - begin, "pid": pids[unit[0]], "tid": tids[unit]}
            )
        if not span.units and end > begin:  # waits overlap, which slices of one thread may not
            track = {"name": span.kind, "id": number, "pid": pids[span.line], "tid": pids[span.line]}
            events += [about | track | {"ph": "b", "ts": begin}, about | track | {"ph": "e", "ts": end}]
    events += _queue_lengths(history, calendar, pids)
    start = {} if calendar.start is None else {"otherData": {"start": calendar.start.isoformat()}}
    return {"traceEvents": events, **start}


def _label(kind: str, name: str, pid: int, tid: int) -> Event:
    return {"name": kind, "ph": "M", "ts": 0, "pid": pid, "tid": tid, "args": {"name": name}}


def _about(span: Span) -> Event:
    details = {"case": span.case, "line": span.line, "ended_by": span.end.event if span.end else "the run"}
    return {"name": span.case or "down", "cat": span.kind, "args": details}


def _queue_lengths(history: History, calendar: Calendar, pids: dict[str, int]) -> Iterator[Event]:
    changes: dict[str, Counter[int]] = defaultdict(Counter)
    for span in history.spans:
        if span.kind == "wait":
            changes[span.line][calendar.microseconds(span.begin.time)] += 1
            if span.end:
                changes[span.line][calendar.microseconds(span.end.time)] -= 1
    for line, steps in changes.items():
        times = sorted(time for time, step in steps.items() if step)
        counter = {"name": "queue", "ph": "C", "pid": pids[line], "tid": pids[line]}
        for time, length in zip(times, accumulate(steps[time] for time in times), strict=True):
            yield counter | {"ts": time, "args": {"length": length}}
