"""A trace in the formats of other tools."""

from typing import Any

from simverdict.errors import one_of
from simverdict.probes.event_logs.dates import Calendar
from simverdict.probes.event_logs.for_perfetto import perfetto_log
from simverdict.probes.event_logs.for_pm4py import pm4py_log
from simverdict.probes.event_logs.for_vidigi import vidigi_log
from simverdict.probes.event_logs.spans import Trace, history_of

FORMATS = {"vidigi": vidigi_log, "pm4py": pm4py_log, "perfetto": perfetto_log}


def event_log(trace: Trace, format: str, start: Any) -> Any:
    write = FORMATS[one_of("format", format, FORMATS)]
    return write(history_of(trace), Calendar.checked(trace.time_unit, start))
