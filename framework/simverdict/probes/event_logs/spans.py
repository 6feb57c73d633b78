"""A trace as stretches of time: who waited for what, and who held which units."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from simverdict.modeling.resources.line_outputs import MeasuredLine
from simverdict.modeling.run import Run
from simverdict.probes.trace import HOLDING, Entry, TracedSim


class Trace(NamedTuple):
    """The entries, and what they cannot tell: which processes and claims were still there at the `end`."""

    entries: list[Entry]
    time_unit: str
    end: float
    alive: set[str]
    pending: set[int]


def finished_trace(run: Run) -> Trace:
    sim = run.sim
    assert isinstance(sim, TracedSim)
    alive = {name for process, name in sim._processes.items() if getattr(process, "is_alive", False)}
    lines = [monitor for monitor in sim._monitors.values() if isinstance(monitor, MeasuredLine)]
    claims = [claim for line in lines for claim in (*line._waiters, *line._holders)]
    pending = {claim._traced_as for claim in claims if hasattr(claim, "_traced_as")}
    return Trace(sim.entries, run.design.model.time_unit, sim.env.now, alive, pending)


class Moment(NamedTuple):
    """`place` in the trace puts those of one instant in order."""

    time: float
    place: int
    event: str


@dataclass
class Span:
    """Its `kind` is "wait", "work", "pause" (on a unit that is down), "down" or "transfer" (at a store).

    The spans of one request in one line share a `visit`. One that is still going on has no `end`.
    """

    kind: str
    case: str
    line: str
    visit: int
    begin: Moment
    end: Moment | None = None
    units: list[tuple[str, int]] = field(default_factory=list)  # each a resource and a number


class History(NamedTuple):
    """A case is a process that used a resource or a store. One still there has no departure."""

    spans: list[Span]
    arrivals: dict[str, Moment]
    departures: dict[str, Moment]
    end: float


def history_of(trace: Trace) -> History:
    reader = _Reader()
    for place, entry in enumerate(trace.entries):
        reader.read(entry, Moment(entry.time, place, entry.event))
    spans = reader.finish(trace.pending)
    arrivals: dict[str, Moment] = {}
    for span in spans:
        if span.case:
            arrivals[span.case] = min(span.begin, arrivals.get(span.case, reader.first[span.case]))
    staying = trace.alive | {span.case for span in spans if span.end is None}
    departures = {case: reader.latest[case] for case in arrivals if case not in staying}
    return History(spans, arrivals, departures, trace.end)


class _Reader:
    """One event of a claim has an entry for its line and for each unit. The first changes its span."""

    def __init__(self) -> None:
        self.first: dict[str, Moment] = {}  # by case
        self.latest: dict[str, Moment] = {}
        self._spans: list[Span] = []
        self._open: dict[int, Span] = {}  # by claim
        self._work: dict[int, Span] = {}  # the latest of each claim
        self._stops: dict[tuple[str, int], Span] = {}
        self._previous: Entry | None = None

    def read(self, entry: Entry, now: Moment) -> None:
        case = entry.process or f"request {now.place if entry.claim is None else entry.claim}"
        if entry.claim is not None:
            self._follow_claim(entry.claim, case, entry, now)
        elif entry.event in ("down", "up") and entry.unit is not None:
            self._follow_stop((entry.name, entry.unit), now)
        elif entry.event in ("put", "get"):
            self._transfer(case, entry, now)
        self.first.setdefault(case, now)
        self.latest[case], self._previous = now, entry

    def finish(self, pending: set[int]) -> list[Span]:
        """The holder of a `request` that is preempted does not go back in line: its work was lost."""
        lost = set()
        for claim, span in self._open.items():
            if span.begin.event == "preempt" and claim not in pending:
                lost.add(id(span))
                self._work[claim].end = span.begin._replace(event="interrupt")
        return [span for span in self._spans if id(span) not in lost]

    def _follow_claim(self, claim: int, case: str, entry: Entry, now: Moment) -> None:
        span = self._open.get(claim)
        if entry.event == "request":
            self._begin(claim, Span("wait", case, entry.name, now.place, now))
        elif span is None:
            return
        elif entry.event in HOLDING:
            if span.kind != "work":
                self._work[claim] = self._begin(claim, Span("work", case, span.line, span.visit, now))
            if entry.unit is not None:
                self._work[claim].units.append((entry.name, entry.unit))
        elif entry.event == "preempt":
            if span.kind != "wait" and claim in self._work:
                self._begin(claim, Span("wait", case, span.line, span.visit, now))
        elif entry.event in ("release", "renege", "move"):
            self._open.pop(claim).end = now

    def _begin(self, claim: int, span: Span) -> Span:
        if claim in self._open:
            self._open[claim].end = span.begin
        self._open[claim] = span
        self._spans.append(span)
        return span

    def _follow_stop(self, unit: tuple[str, int], now: Moment) -> None:
        if now.event == "up":
            if unit in self._stops:
                self._stops.pop(unit).end = now
            return
        self._stops[unit] = Span("down", "", unit[0], now.place, now, units=[unit])
        self._spans.append(self._stops[unit])
        before = self._previous
        if before and before.event == "preempt" and before.time == now.time:
            claim = before.claim
            if claim in self._work and self._work[claim].units == [unit]:  # so it stays on that unit
                self._open[claim].kind = "pause"

    def _transfer(self, case: str, entry: Entry, now: Moment) -> None:
        asked = now.time - entry.value
        before = self.latest.get(case)
        if before and math.isclose(asked, before.time, rel_tol=1e-12):  # or rounding could swap the two
            asked = before.time
        begin = Moment(asked, now.place, "request")
        self._spans.append(Span("transfer", case, f"{entry.name} {entry.event}", now.place, begin, now))
