"""Measuring one of SimPy's own resources, for a script that changes how they work."""

from typing import Any

import simpy

from simverdict.modeling.monitors import Gauge, Kind, Monitor, Reading


class MeasuredResource(Monitor):
    """Goes before SimPy's class, and compares its lists before and after each of its steps."""

    _env: simpy.Environment
    users: list[Any]
    put_queue: list[Any]
    capacity: Any

    def _measure(self, label: str, time_unit: str) -> None:
        self._label, self._time_unit = label, time_unit
        self._born = self._settled = self._env.now
        self._areas = [0.0, 0.0, 0.0]  # of the busy units, of all units, and of the line
        self._asked: dict[Any, float] = {}
        self._waited, self._served, self._reneged = 0.0, 0, 0

    def _settle(self) -> None:
        """A request that has left the line is counted out when the resource is next touched."""
        span, self._settled = self._env.now - self._settled, self._env.now
        for place, height in enumerate((len(self.users), self.capacity, len(self._asked))):
            self._areas[place] += height * span if span else 0.0

    def _trigger_get(self, event: Any) -> None:
        self._settle()
        super()._trigger_get(event)  # type: ignore[misc]
        self._compare()

    def _trigger_put(self, event: Any) -> None:
        self._settle()
        for request in self.put_queue:
            self._asked.setdefault(request, self._env.now)
        super()._trigger_put(event)  # type: ignore[misc]
        self._compare()

    def _compare(self) -> None:
        if len(self._asked) > len(self.put_queue):
            for request in self._asked.keys() - set(self.put_queue):
                wait = self._env.now - self._asked.pop(request)
                self._waited += wait if request.triggered else 0.0
                self._served += request.triggered
                self._reneged += not request.triggered

    def _area(self, place: int, over: int | None) -> Reading:
        self._settle()
        return self._areas[place], self._env.now - self._born if over is None else self._areas[over]

    def _gauges(self) -> dict[str, Gauge]:
        env = self._env
        gauges = {
            "wait": Gauge(Kind.AVERAGE, lambda: (self._waited, self._served), self._time_unit),
            "queue_length": Gauge(
                Kind.AVERAGE, lambda: self._area(2, None), value=lambda: len(self.put_queue)
            ),
            "utilization": Gauge(Kind.SHARE, lambda: self._area(0, 1)),
            "served": Gauge(Kind.COUNT, lambda: (self._served, env.now)),
            "reneged": Gauge(Kind.COUNT, lambda: (self._reneged, env.now)),
            "still_waiting": Gauge(Kind.FINAL, lambda: (len(self.put_queue), 1.0)),
        }
        return {f"{self._label}.{output}": gauge for output, gauge in gauges.items()}
