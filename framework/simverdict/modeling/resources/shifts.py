"""A resource whose capacity follows a schedule."""

from heapq import heappush

import simpy
from simpy.events import URGENT

from simverdict.errors import whole
from simverdict.modeling.monitors import Gauge, Kind, Reading
from simverdict.modeling.resources.preemption import PreemptiveResource
from simverdict.modeling.resources.requests import Request
from simverdict.modeling.resources.resource import Resource
from simverdict.randomness.schedule import Schedule


class ShiftResource(Resource):
    """Capacity follows a schedule. Work in hand at the end of a shift is finished, as overtime.

    The schedule is caught up with whenever the resource is touched, and sets an alarm only while somebody
    waits, so a rota that repeats does not keep a finished run going.
    """

    def __init__(self, env: simpy.Environment, name: str, capacity: Schedule, time_unit: str) -> None:
        for _, units in capacity.points:
            whole(f"The capacity of {name}", units)
        super().__init__(env, name, 0, time_unit)
        self._generalize()
        self._changes = capacity._changes()
        self._next = next(self._changes)
        self._accounted, self._alarm = 0.0, -1.0
        self._on_shift = self._offered = self._overtime = 0.0

    @property
    def capacity(self) -> float:
        """The units on shift now."""
        self._catch_up()
        return self._capacity

    def _catch_up(self) -> None:
        now, busy = self._env.now, len(self._holders)
        while True:
            until = min(self._next[0], now)
            span, self._accounted = until - self._accounted, until
            self._offered += self._capacity * span
            self._on_shift += min(busy, self._capacity) * span
            self._overtime += max(busy - self._capacity, 0) * span
            if self._next[0] > now:
                return
            self._capacity, self._next = int(self._next[1]), next(self._changes)

    def _arrive(self, request: Request) -> None:
        self._fill()
        super()._arrive(request)

    def _depart(self, request: Request) -> None:
        self._catch_up()
        super()._depart(request)

    def _fill(self) -> None:
        self._catch_up()
        super()._fill()
        if self._line and self._alarm != self._next[0]:
            self._alarm, alarm = self._next[0], self._env.event()
            alarm._ok, alarm._value, alarm.callbacks = True, None, [lambda _: self._fill()]
            heappush(self._env._queue, (self._alarm, URGENT, next(self._env._eid), alarm))

    def _utilization(self) -> Reading:
        self._catch_up()
        return self._on_shift, self._offered

    def _gauges(self) -> dict[str, Gauge]:
        def overtime() -> Reading:
            self._catch_up()
            return self._overtime, self._env.now

        return super()._gauges() | {f"{self.name}.overtime": Gauge(Kind.COUNT, overtime, self._time_unit)}


class PreemptiveShiftResource(ShiftResource, PreemptiveResource):
    """Both rules."""
