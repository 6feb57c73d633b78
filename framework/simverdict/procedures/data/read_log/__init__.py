"""A model's arrivals, durations and routing, from an event log."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Unpack

from simverdict.experiments.rerun import current_call, recorded
from simverdict.experiments.result import Result
from simverdict.presentation.page import Page, Rerun
from simverdict.procedures.data.read_log.analysis import Findings, analyse
from simverdict.procedures.data.read_log.caveats import caveats
from simverdict.procedures.data.read_log.description import describe
from simverdict.procedures.data.read_log.durations import by_activity
from simverdict.procedures.data.read_log.fits import Fitted, fitted
from simverdict.procedures.data.read_log.question import check
from simverdict.procedures.data.read_log.runs import run
from simverdict.procedures.data.reading import Reading, Source
from simverdict.tables.columns.table import Where
from simverdict.tables.grid import Format
from simverdict.tables.readers.log_columns import Asked

if TYPE_CHECKING:
    from pandas import DataFrame


class EventLog(Result):
    """What a model needs from a log.

    Attributes:
        arrivals: A `Schedule` of rates by hour: weekly from Monday 00:00 if the weekdays differ, else daily.
        durations: The observed values, by activity.
        routing: A DataFrame of the shares that go from each row to each column. Its first row is the start,
            and its last column the end.
        understood: How the log was read.
    """

    def __init__(
        self,
        findings: Findings,
        understood: str,
        warnings: list[str],
        describe: Callable[[dict[str, Fitted]], Page],
        rerun: Rerun,
    ) -> None:
        from pandas import DataFrame

        self.arrivals = findings.arrivals
        self.durations = by_activity(findings.durations)
        self.routing: DataFrame = DataFrame(findings.shares, findings.sources, findings.targets, copy=True)
        self.understood = understood
        self._estimates = {}
        self._findings, self._warnings, self._describe = findings, warnings, describe
        self._rerun = rerun

    @cached_property
    def _page(self) -> Page:  # type: ignore[override]
        """Made when it is first shown, since the fits take longer than the reading."""
        page = self._describe({name: fitted(values) for name, values in self._findings.durations.items()})
        page.rerun = self._rerun
        return page

    @property
    def warnings(self) -> list[str]:
        return self._warnings

    def to_dict(self) -> dict[str, Any]:
        arrivals = {"points": list(map(list, self.arrivals.points)), "repeat": self.arrivals.repeat}
        return super().to_dict() | {"arrivals": arrivals, "routing": self.routing.to_dict("index")}


@recorded
def read_log(
    path: Source,
    *,
    case: str | int | None = None,
    activity: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    lifecycle: str | int | None = None,
    unit: str = "min",
    duplicates: str = "drop",
    where: Where | None = None,
    **format: Unpack[Format],
) -> EventLog:
    """The arrivals, durations and routing in a log of what each case did, and when.

    The log has a row for each activity, with its `start` and `end`; or rows with one time and a `lifecycle`;
    or only one time for each event, and then it gives no durations. Columns go by name or by number from 1,
    and "date+time" joins two.

    Args:
        path: A file or a DataFrame.
        case: The column that says whose row it is. None looks for a usual name.
        activity: The column that says what was done. None looks for a usual name.
        start: The column of starts, or of all times. None looks for a usual name.
        end: The column of ends, or of durations. None looks for a usual name.
        lifecycle: The column that says start or complete. None looks for a usual name.
        unit: The unit in which times come: "s", "min", "h" or "day".
        duplicates: With "drop", rows that repeat another in every column are named and left out; "keep" keeps
            them.
        where: Keeps only the rows with these values, such as `{"ward": "A"}`; a list allows several. None
            keeps all.
        **format: The file formats, such as `sheet` and `decimal`, for what the file leaves open.
    """
    question = check(path, Asked(case, activity, start, end, lifecycle), unit, duplicates, where, format)
    reading = run(question)
    findings = analyse(reading.value, question.seconds)
    warnings = [*reading.notes, *caveats(findings)]
    page = partial(describe, question, findings, understood=reading.understood, warnings=warnings)
    log = EventLog(findings, reading.understood, warnings, page, current_call().rerun())
    return Reading(log, reading.understood, warnings).told(wrappers=1)
