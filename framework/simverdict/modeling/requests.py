"""The events that a resource hands out, and the line in which they wait."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush
from itertools import count
from typing import TYPE_CHECKING, Any

from simpy import Event, Process

if TYPE_CHECKING:
    from simverdict.modeling.resource import Resource


class Request(Event):
    """A claim on one unit. As a context manager it gives the unit, or its place in line, back."""

    # The resource fills a request in itself, which saves a call to __init__ for each operation.
    __init__ = object.__init__
    resource: Resource
    callbacks: Any
    arrived: float
    duration: float | None  # None unless from `use`
    priority: float = 0
    proc: Process | None = None
    usage_since: float | None = None  # known once a resource leaves its plain path

    def __enter__(self) -> Request:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: Any, traceback: Any) -> None:
        if kind is not GeneratorExit:  # that is the run being thrown away
            self.resource.release(self)

    def cancel(self) -> None:
        """Leave the line, if still in it."""
        if not self.triggered:
            self.resource.release(self)


class Use(Request):
    """A whole operation as one event, which happens when the work is done (True) or given up (False)."""

    def cancel(self) -> None:
        """Leave the line, or stop the work."""
        if self.callbacks:
            self.callbacks.clear()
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


class Line:
    """Requests by priority, then by arrival: as much of a deque as a resource needs, on a heap."""

    def __init__(self, requests: Iterable[Request] = ()) -> None:
        self._heap: list[tuple[float, int, Request]] = []
        self._tickets = count()
        self._waiting: dict[Request, int] = {}
        for request in requests:
            self.append(request)

    def append(self, request: Request) -> None:
        self._waiting[request] = ticket = next(self._tickets)
        heappush(self._heap, (request.priority, ticket, request))

    def popleft(self) -> Request:
        while True:
            request = heappop(self._heap)[2]
            if self._waiting.pop(request, None) is not None:
                return request

    def remove(self, request: Request) -> None:
        """Its entry stays in the heap until it surfaces, or until such entries are the majority."""
        del self._waiting[request]
        if len(self._heap) > 2 * len(self._waiting) + 16:
            self._heap = [entry for entry in self._heap if entry[2] in self._waiting]
            heapify(self._heap)

    def __len__(self) -> int:
        return len(self._waiting)

    def __contains__(self, request: object) -> bool:
        return request in self._waiting

    def __iter__(self) -> Iterator[Request]:
        return (request for _, _, request in sorted(self._heap) if request in self._waiting)

    def __getitem__(self, index: int) -> Request:
        return list(self)[index]
