"""Measuring one of SimPy's own resources, for a script that changes how they work."""

from typing import Any

from simpy import PreemptiveResource

from simverdict.kernel.queueing import HIGHEST_CLASS
from simverdict.modeling.monitors import Gauge, Kind, Reading
from simverdict.modeling.resources.line_outputs import MeasuredLine
from simverdict.scripts.variables import is_number


class Ticket:
    """What is known of one of SimPy's requests, under the names that probes know from our own."""

    _held = usage_since = None

    def __init__(self, request: Any) -> None:
        self.proc, self.priority = request.proc, getattr(request, "priority", 0)
        self.time = self._since = request.env.now


class _Waits:
    """Those of one priority. The kernel's own can be written only by the kernel."""

    total, count = 0.0, 0


class MeasuredResource(MeasuredLine):
    """Goes before SimPy's class, and compares its lists before and after each of its steps."""

    users: list[Any]
    put_queue: list[Any]
    capacity: Any
    _classes: dict[int, Any]

    def _measure(self, label: str, time_unit: str) -> None:
        self._label, self._time_unit = label, time_unit
        self._born = self._settled = self._env.now
        self._areas = [0.0, 0.0, 0.0]  # of the busy units, of all units, and of the line
        self._asked: dict[Any, Ticket] = {}
        self._granted: dict[Any, Ticket] = {}
        self._waited, self._served, self._reneged, self._preempted = 0.0, 0, 0, 0
        self._listeners, self._classes = [], {}

    @property
    def _waiters(self) -> list[Ticket]:  # type: ignore[override]
        return list(self._asked.values())

    @property
    def _holders(self) -> list[Ticket]:
        return list(self._granted.values())

    @property
    def _waiting(self) -> int:  # type: ignore[override]
        return len(self.put_queue)

    def _settle(self) -> None:
        """A request that has left the line is counted out when the resource is next touched."""
        span, self._settled = self._env.now - self._settled, self._env.now
        for place, height in enumerate((len(self.users), self.capacity, len(self._asked))):
            self._areas[place] += height * span if span else 0.0

    def _trigger_get(self, event: Any) -> None:
        self._settle()
        super()._trigger_get(event)  # type: ignore[misc]
        self._compare(leaving="release")

    def _trigger_put(self, event: Any) -> None:
        self._settle()
        for request in [request for request in self.put_queue if request not in self._asked]:
            self._asked[request] = Ticket(request)
            self._announce("request", self._asked[request])
        super()._trigger_put(event)  # type: ignore[misc]
        self._compare(leaving="preempt")

    def _compare(self, leaving: str) -> None:
        for request in _gone(self._granted, self.users):
            self._preempted += leaving == "preempt"
            self._announce(leaving, self._granted.pop(request))
        for request in _gone(self._asked, self.put_queue):
            ticket = self._asked.pop(request)
            if request.triggered:
                self._count_wait(self._env.now - ticket.time, getattr(request, "priority", None))
                self._granted[request], ticket.usage_since = ticket, self._env.now
            else:
                self._reneged += 1
            self._announce("start" if request.triggered else "renege", ticket)

    def _count_wait(self, wait: float, priority: Any) -> None:
        self._waited, self._served = self._waited + wait, self._served + 1
        if is_number(priority) and abs(priority) <= HIGHEST_CLASS and priority % 1 == 0:
            waits = self._classes.setdefault(int(priority), _Waits())
            waits.total, waits.count = waits.total + wait, waits.count + 1

    def _announce(self, what: str, ticket: Ticket) -> None:
        for listener in self._listeners:
            listener(what, ticket)

    def _area(self, place: int, over: int | None) -> Reading:
        self._settle()
        return self._areas[place], self._env.now - self._born if over is None else self._areas[over]

    def _queue_length(self) -> Reading:
        return self._area(2, None)

    def _unit_gauges(self) -> dict[str, Gauge]:
        gauges = {"utilization": Gauge(Kind.SHARE, lambda: self._area(0, 1))}
        if isinstance(self, PreemptiveResource):
            gauges["preempted"] = Gauge(Kind.COUNT, lambda: (self._preempted, self._env.now))
        return gauges


def _gone(tickets: dict[Any, Ticket], requests: list[Any]) -> list[Any]:
    present = set(requests)
    return [request for request in tickets if request not in present]
