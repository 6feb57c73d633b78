"""A run that writes down what happens, and what can be learnt from such a record."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np
import simpy

from simverdict.kernel.queueing import Claim
from simverdict.kernel.units import Unit
from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Counter, Level, Tally
from simverdict.modeling.resources.buffers import Measured
from simverdict.modeling.resources.line_outputs import MeasuredLine
from simverdict.modeling.resources.resource import Resource
from simverdict.modeling.run import Run, Window
from simverdict.modeling.sim import Load, M, Sim
from simverdict.randomness.streams import Key

PILOT_EVENTS = 50_000


class Entry(NamedTuple):
    """One line of a trace. `value` is the draw, the value given, the wait or the time held.

    A request for several units of a resource has a line for each. `claim` tells requests apart.
    """

    time: float
    process: str
    event: str
    name: str
    value: Any
    unit: int | None = None
    claim: int | None = None


COLUMNS = Entry._fields[:-1]
HOLDING, LEAVING = ("start", "resume"), ("release", "preempt")


class UnitNumbers:
    """For a resource that only counts its units: each holder gets the lowest number that is free."""

    def __init__(self) -> None:
        self._taken: dict[Claim, int] = {}
        self._free: list[int] = []

    def of(self, line: MeasuredLine, what: str, request: Claim) -> list[int | None]:
        if request in self._taken and what in LEAVING:
            number = self._taken.pop(request)
            heappush(self._free, number)
            return [number]
        if what not in (*HOLDING, *LEAVING) or not isinstance(line, simpy.Resource):
            return [None]
        if request._held:
            return [unit.number for unit in request._held if unit.bank.station is line]
        if what in HOLDING:
            self._taken[request] = heappop(self._free) if self._free else len(self._taken)
        return [self._taken.get(request)]


class TracedSim(Sim):
    """A `Sim` with the same numbers, that lists every draw, measurement and use of a resource."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.entries: list[Entry] = []
        self._processes: dict[object, str] = {None: ""}
        self._numbers: dict[str, int] = defaultdict(int)

    def stream(self, name: str, distribution: Any) -> Callable[[], Any]:
        draw = super().stream(name, distribution)

        def traced() -> Any:
            value = draw()
            self._write("draw", name, value, self.env.active_process)
            return value

        return traced

    def _follow_script(self, stage: Any) -> None:
        def draw(place: str, value: Any) -> None:
            self._write("draw", place, value, self.env.active_process)

        self.entries.clear()
        stage.chance.listeners.append(draw)
        stage.names.listeners.append(self._follow)
        stage.listeners.append(partial(setattr, self, "env"))

    def _add(self, monitor: M) -> M:
        self._follow(monitor)
        return super()._add(monitor)

    def _follow(self, monitor: Any) -> None:
        if isinstance(monitor, MeasuredLine):
            monitor._listeners.append(partial(self._hear, monitor, UnitNumbers()))
        if isinstance(monitor, Resource) and monitor._roster:
            monitor._roster.listeners.append(self._stopped)
        if isinstance(monitor, Measured):
            monitor._ledger.listeners.append(partial(self._transferred, monitor))
        for kind, event in ((Tally, "record"), (Level, "set"), (Counter, "add")):
            if isinstance(monitor, kind):
                monitor._listeners.append(partial(self._measured, event, monitor.name))

    def _measured(self, event: str, name: str, value: Any) -> None:
        self._write(event, name, value, self.env.active_process)

    def _hear(self, line: MeasuredLine, numbers: UnitNumbers, what: str, request: Claim) -> None:
        since = request.usage_since if what in LEAVING else request.time
        since = request._since if what in ("start", "move") else since
        value = None if what == "request" or since is None else self.env.now - since
        claim = vars(request).setdefault("_traced_as", len(self.entries))
        for unit in numbers.of(line, what, request):
            self._write(what, line._label, value, request.proc, unit, claim)

    def _stopped(self, what: str, unit: Unit) -> None:
        self._write(what, unit.bank.station._label, None, None, unit.number)

    def _transferred(self, buffer: Measured, what: str, wait: float, transfer: Any) -> None:
        if what != "stay":
            self._write(what, buffer._label, wait, transfer.proc)

    def _write(self, event: str, name: str, value: Any, process: Any, *more: int | None) -> None:
        if process not in self._processes:
            self._numbers[process.name] += 1
            self._processes[process] = f"{process.name} {self._numbers[process.name]}"
        self.entries.append(Entry(self.env.now, self._processes[process], event, name, value, *more))


def traced_run(design: Design, key: Key) -> tuple[Run, list[Entry]]:
    """A run, and the list that fills as it advances."""
    run = Run(design, key, kind=TracedSim)
    assert isinstance(run.sim, TracedSim)
    return run, run.sim.entries


def loads(design: Design, seed: int) -> list[Load]:
    """The loads that the model states, or else those of its resources in a pilot run."""
    run, entries = traced_run(design, Key(seed, "pilot"))
    if run.sim._loads:
        return run.sim._loads
    run.advance(events=PILOT_EVENTS)
    found = []
    run.gauges()  # by which a script's resources come to be listed
    for name, monitor in run.sim._monitors.items():
        own = [entry for entry in entries if entry.name == name]
        gaps = np.diff([entry.time for entry in own if entry.event == "request"])
        held = np.array([entry.value for entry in own if entry.event == "release"])
        if isinstance(monitor, Resource) and len(held) > 1 and held.any() and gaps.any():
            staying = 1 - sum(entry.event == "renege" for entry in own) / (len(gaps) + 1)
            servers = monitor._utilization()[1] / run.now
            rho = staying * held.mean() / gaps.mean() / servers
            variability = (gaps.var() / gaps.mean() ** 2 + held.var() / held.mean() ** 2) / 2
            found.append(Load(name, rho, held.mean(), max(round(servers), 1), variability))
    return found


def out_of_step(a: Design, b: Design, window: Window, seed: int) -> str | None:
    """The stream whose draws first serve different purposes in two designs, if there is one.

    While designs are in step, a stream's k-th draw is taken by the same process in both, and a process
    that draws more than once, such as a source of arrivals, does so at the same times.
    """
    records = []
    for design in (a, b):
        run, entries = traced_run(design, Key(seed))
        run.advance(window.warmup + (window.length or np.inf), PILOT_EVENTS)
        draws = defaultdict(list)
        for entry in entries:
            if entry.event == "draw":
                draws[entry.name].append(entry)
        records.append(draws)
    first, second = records

    def mismatch(name: str) -> float:
        pairs = list(zip(first[name], second[name], strict=False))
        same = sum((x.process == y.process) + (x.time == y.time) / 2 for x, y in pairs) / 1.5
        return 1 - same / max(len(first[name]), len(second[name]))

    worst = max(sorted({*first, *second}), key=mismatch, default=None)
    return worst if worst and mismatch(worst) > 0.05 else None
