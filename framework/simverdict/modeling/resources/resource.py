"""A lean resource that measures itself.

First come, first served runs on a plain path, written inline for speed: a deque, no event for a free
unit or a release. The first sign of anything more (a priority, patience, somebody leaving the line, a
trace) moves the resource for good to its general path, which does the same in small steps.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from heapq import heappush
from typing import Any

import simpy
from simpy.events import NORMAL

from simverdict.errors import InputError, real
from simverdict.modeling.monitors import Gauge, Kind, Monitor, Reading
from simverdict.modeling.resources.requests import Line, Request, Use, Waiters, Waiting

Listener = Callable[[str, Request], None]
"""Hears "request", "start", "release", "renege", "preempt" and "resume", with the request concerned."""

CLASSES = range(-20, 21)  # the priorities that get a wait of their own; others may be due dates or the like


class Resource(simpy.Resource, Monitor):
    """Identical servers with one line. Make it with `Sim.resource`."""

    def __init__(self, env: simpy.Environment, name: str, capacity: int, time_unit: str) -> None:
        self._env, self.name, self._capacity, self._time_unit = env, name, capacity, time_unit
        self._line: Any = deque()
        self.queue: Any = Waiting(self)
        self._holders: dict[Request, None] = {}
        self._general = False
        self._listeners: list[Listener] = []
        self._on_finish = (self.release,)
        self._released = env.event()  # already over, so that `yield resource.release(...)` goes straight on
        self._released._ok, self._released._value, self._released.callbacks = True, None, None  # type: ignore[assignment]
        # An area is kept less count × now: each entry subtracts the clock and each exit adds it.
        self._busy_area = self._queue_area = self._waited = 0.0
        self._served = self._reneged = 0
        self._classes: dict[int, list[float]] = {}  # by priority: the total wait, and how many were served

    @property
    def count(self) -> int:
        """How many units are in use."""
        return len(self._holders)

    @property
    def users(self) -> list[Request]:  # type: ignore[override]
        """The requests that hold a unit."""
        return list(self._holders)

    def request(self, priority: float | None = None, preempt: bool = True) -> Request:  # type: ignore[override]
        """Ask for a unit: `with resource.request() as turn: yield turn`.

        A lower `priority` goes first; none counts as 0. `preempt` matters on a preemptive resource.
        """
        request = Request()
        request.env = env = self._env
        request.resource = self
        request.duration = None
        request._ok = True
        if self._general or priority is not None:
            request.callbacks, request.preempt = [], preempt
            self._prioritize(request, priority)
            self._arrive(request)
        elif len(self._holders) < self._capacity:
            self._holders[request] = request.callbacks = request._value = None
            self._busy_area -= env._now
            self._served += 1
        else:
            request.callbacks = []
            request.arrived = now = env._now
            self._queue_area -= now
            self._line.append(request)
        return request

    def use(self, duration: float, priority: float | None = None, patience: float | None = None) -> Use:
        """Wait for a unit, hold it for `duration` and release it: `served = yield resource.use(5)`.

        It yields False if the work has not started within `patience`, and True when the work is done.
        """
        if not duration >= 0.0:
            raise InputError(f"Negative delay or NaN: {self.name}.use() got the duration {duration}.")
        use = Use()
        use.env = env = self._env
        use.resource = self
        use.duration = duration
        use._ok = use._value = True
        use.callbacks = waiters = Waiters(self._on_finish)
        waiters.use = use
        now = env._now
        if self._general or priority is not None or patience is not None:
            self._prioritize(use, priority)
            if patience is not None and not patience >= 0:
                raise InputError(f"Negative delay or NaN: {self.name}.use() got the patience {patience}.")
            self._arrive(use)
            if patience is not None and patience < math.inf and use.usage_since is None:
                self._set_timer(use, patience, lambda _: self._lose_patience(use))
        elif len(self._holders) < self._capacity:
            self._holders[use] = None
            self._busy_area -= now
            self._served += 1
            heappush(env._queue, (now + duration, NORMAL, next(env._eid), use))
        else:
            use.arrived = now
            self._queue_area -= now
            self._line.append(use)
        return use

    def release(self, request: Request) -> simpy.Event:  # type: ignore[override]
        """Give back a unit, or a place in the line."""
        holders, line, env = self._holders, self._line, self._env
        if self._general or holders.pop(request, self) is self:  # one look-up to test and to remove
            self._depart(request)
        elif line:
            now, request = env._now, line.popleft()
            holders[request] = None
            self._queue_area += now
            self._waited += now - request.arrived
            self._served += 1
            if (duration := request.duration) is None:
                request._value = None
            else:
                now += duration
            heappush(env._queue, (now, NORMAL, next(env._eid), request))
        else:
            self._busy_area += env._now
        return self._released

    # The general path

    def _generalize(self) -> None:
        if not self._general:
            self._general, self._line = True, Line(self._line)
            for request in self._line:
                request.since = request.arrived

    def _listen(self, listener: Listener) -> None:
        self._generalize()
        self._listeners.append(listener)

    def _tell(self, what: str, request: Request) -> None:
        for listener in self._listeners:
            listener(what, request)

    def _prioritize(self, request: Request, priority: float | None) -> None:
        self._generalize()
        if priority is not None:
            request.priority = real("priority", priority)
            if priority in CLASSES:
                request.class_waits = self._classes.setdefault(int(priority), [0.0, 0])

    def _arrive(self, request: Request) -> None:
        request.arrived = request.since = self._env.now
        request.proc = self._env.active_process
        self._tell("request", request)
        if len(self._holders) < self._capacity:
            self._start(request, at_once=True)
        else:
            self._enqueue(request)
            self._fill()

    def _enqueue(self, request: Request) -> None:
        request.since = self._env.now
        self._queue_area -= self._env.now
        self._line.append(request)

    def _dequeue(self) -> Request:
        self._queue_area += self._env.now
        return self._line.popleft()

    def _start(self, request: Request, at_once: bool = False) -> None:
        now, first = self._env.now, request.usage_since is None
        self._holders[request], request.usage_since = None, now
        self._busy_area -= now
        self._waited += now - request.since
        self._served += first
        if waits := request.class_waits:
            waits[0] += now - request.since
            waits[1] += first
        self._tell("start" if first else "resume", request)
        request.stop_timer()
        if request.duration is not None:
            self._work(request, request.duration)
        elif at_once:
            request.callbacks = request._value = None
        else:
            request.succeed()

    def _work(self, use: Request, duration: float) -> None:
        self._env.schedule(use, delay=duration)

    def _set_timer(self, request: Request, delay: float, ring: Callable[[simpy.Event], None]) -> None:
        request.timer = self._env.timeout(delay)
        request.timer.callbacks.append(ring)

    def _lose_patience(self, use: Request) -> None:
        use._value = False
        self._depart(use)
        self._env.schedule(use)

    def _vacate(self, request: Request, why: str) -> None:
        del self._holders[request]
        self._busy_area += self._env.now
        request.stop_timer()
        self._tell(why, request)

    def _depart(self, request: Request) -> None:
        self._generalize()
        if request in self._holders:
            self._vacate(request, "release")
        elif request in self._line:
            self._line.remove(request)
            self._queue_area += self._env.now
            self._reneged += 1
            request.stop_timer()
            self._tell("renege", request)
        elif getattr(request, "resource", None) is not self:
            raise InputError(f"{self.name}.release() takes a request of {self.name}, not {request!r}.")
        self._fill()

    def _fill(self) -> None:
        while self._line and len(self._holders) < self._capacity:
            self._start(self._dequeue())

    # Outputs

    def _utilization(self) -> Reading:
        now = self._env.now
        return self._busy_area + len(self._holders) * now, self._capacity * now

    def _queue_length(self) -> Reading:
        return self._queue_area + len(self._line) * self._env.now, self._env.now

    def _watch(self, hear: Callable[[float], None]) -> None:
        self._listen(lambda what, request: hear(self._env.now - request.arrived) if what == "start" else None)

    def _gauges(self) -> dict[str, Gauge]:
        env = self._env
        gauges = {
            "wait": Gauge(Kind.AVERAGE, lambda: (self._waited, self._served), self._time_unit, self._watch),
            "queue_length": Gauge(Kind.AVERAGE, self._queue_length, value=lambda: len(self._line)),
            "utilization": Gauge(Kind.SHARE, self._utilization),
            "served": Gauge(Kind.COUNT, lambda: (self._served, env.now)),
            "reneged": Gauge(Kind.COUNT, lambda: (self._reneged, env.now)),
            "still_waiting": Gauge(Kind.FINAL, lambda: (len(self._line), 1.0)),
        }
        for priority, waits in sorted(self._classes.items()):
            gauges[f"wait_priority_{priority}"] = Gauge(Kind.AVERAGE, partial(tuple, waits), self._time_unit)  # type: ignore[arg-type]
        return {f"{self.name}.{output}": gauge for output, gauge in gauges.items()}
