"""The events that a resource hands out, and the line in which they wait."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any, Protocol

from simpy import Event, Process

from simverdict.kernel.clock import CANCELLED


class Issuer(Protocol):
    """What a request knows of its resource."""

    name: str
    _line: Any

    def release(self, request: Request) -> Event: ...


class Request(Event):
    """A claim on one unit. As a context manager it gives the unit, or its place in line, back."""

    # The resource fills a request in itself, which saves a call to __init__ for each operation.
    __init__ = object.__init__
    resource: Issuer
    callbacks: Any
    arrived: float
    duration: float | None  # None unless from `use`
    # The rest is for the general path.
    priority: float = 0
    preempt = True
    since: float  # when it last joined the line
    class_waits: list[float] | None = None
    timer: Any = None  # for its patience, or for work that may be preempted
    proc: Process | None = None
    usage_since: float | None = None

    def __enter__(self) -> Request:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: Any, traceback: Any) -> None:
        if kind is not GeneratorExit:  # that is the run being thrown away
            self.resource.release(self)

    def stop_timer(self) -> None:
        if self.timer:
            self.timer.callbacks, self.timer = CANCELLED, None

    def cancel(self) -> None:
        """Leave the line, if still in it."""
        if not self.triggered:
            self.resource.release(self)


class Use(Request):
    """A whole operation as one event, which happens when the work is done (True) or given up (False)."""

    def cancel(self) -> None:
        """Leave the line, or stop the work."""
        if self.callbacks:
            self.callbacks = CANCELLED
            self.resource.release(self)


class Waiters(list[Any]):
    """The callbacks of a `Use`, the first of which is the resource's own.

    SimPy removes a callback when its process is interrupted or its condition is settled. With nobody
    left waiting, the operation is called off, so the unit comes back.
    """

    __slots__ = ("use",)
    use: Use

    def remove(self, callback: Any) -> None:
        super().remove(callback)
        if len(self) == 1:
            self.use.cancel()


def rank(request: Request) -> tuple[float, float, bool]:
    """SimPy's order of urgency."""
    return request.priority, request.arrived, not request.preempt


class Line:
    """Requests by priority, then by arrival: as much of a deque as a resource needs, on a heap."""

    def __init__(self, requests: Iterable[Request] = ()) -> None:
        self._heap: list[tuple[float, float, bool, int, Request]] = []
        self._tickets = count()
        self._waiting: set[Request] = set()
        for request in requests:
            self.append(request)

    def append(self, request: Request) -> None:
        self._waiting.add(request)
        # One that was preempted goes back ahead of those that came at the same moment.
        ticket = next(self._tickets) * (1 if request.usage_since is None else -1)
        heappush(self._heap, (*rank(request), ticket, request))

    def first(self) -> Request:
        while self._heap[0][-1] not in self._waiting:
            heappop(self._heap)
        return self._heap[0][-1]

    def popleft(self) -> Request:
        self._waiting.remove(self.first())
        return heappop(self._heap)[-1]

    def remove(self, request: Request) -> None:
        """Its entry stays in the heap until it surfaces, or until such entries are the majority."""
        self._waiting.remove(request)
        if len(self._heap) > 2 * len(self._waiting) + 16:
            self._heap = [entry for entry in self._heap if entry[-1] in self._waiting]
            heapify(self._heap)

    def __len__(self) -> int:
        return len(self._waiting)

    def __contains__(self, request: object) -> bool:
        return request in self._waiting

    def __iter__(self) -> Iterator[Request]:
        return (request for *_, request in sorted(self._heap) if request in self._waiting)


class Waiting(Sequence[Request]):
    """A resource's `queue`: a live view, which stays true when the line beneath it is replaced."""

    def __init__(self, resource: Issuer) -> None:
        self._resource = resource

    def __len__(self) -> int:
        return len(self._resource._line)

    def __iter__(self) -> Iterator[Request]:
        return iter(list(self._resource._line))

    def __getitem__(self, index: Any) -> Any:
        return list(self)[index]
