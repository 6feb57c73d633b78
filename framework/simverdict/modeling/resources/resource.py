"""A resource that measures itself. The rules of its line are in `kernel.queueing`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import simpy

from simverdict.kernel import core
from simverdict.kernel.queueing import Station, Waits
from simverdict.modeling import signs
from simverdict.modeling.monitors import Gauge, Kind, Monitor, Reading


@core.with_own_methods
class Resource(Station, simpy.Resource, Monitor):
    """Identical servers with one line. Make it with `Sim.resource`."""

    def __init__(
        self, env: core.Clock, name: str, capacity: float, time_unit: str, preemptive: bool = False
    ) -> None:
        Station.__init__(self, env, name, capacity, preemptive)
        self._label = name  # of its outputs; a script may set `name` for its own ends
        self._time_unit, self._born = time_unit, env.now
        self._stated, self._offered_area = capacity, -capacity * env.now
        self._first_line: tuple[int, float] | None = None
        self.get_queue = []  # a release never waits

    put_queue = Station.queue

    @property
    def capacity(self) -> Any:
        """How many units there are now."""
        self._synchronize()
        return self._stated

    @property
    def _capacity(self) -> Any:
        """SimPy's inner name, through which models change a capacity by hand."""
        return self.capacity

    @_capacity.setter
    def _capacity(self, capacity: float) -> None:
        self._synchronize()
        self._resize(capacity, self._env.now)

    def _resize(self, capacity: float, time: float) -> None:
        self._offered_area -= (capacity - self._stated) * time
        self._stated = capacity
        self._recount(self._busy, float(capacity), time)

    # Outputs

    def _overtime(self) -> Reading:
        self._synchronize()
        now = self._env.now
        return self._overtime_area + max(self._busy - self._stated, 0) * now, now

    def _utilization(self) -> Reading:
        overtime, now = self._overtime()
        return self._busy_area + self._busy * now - overtime, self._offered_area + self._stated * now

    def _queue_length(self) -> Reading:
        now = self._env.now
        return self._queue_area + self._waiting * now, now - self._born

    @property
    def _first_in_line(self) -> Any:
        return self._line[self._front]

    @property
    def _is_jammed(self) -> bool:
        """Whether those who wait depend on a holder's leaving: no unit is free, and none will be added."""
        return bool(self._waiting and self._shift_ends is None and 0 < self._units <= self._busy)

    def _waited_in_line(self) -> float:
        """By those who are still in it."""
        now = self._env.now
        return sum(now - request._since for request in self._line[self._front :]) if self._waiting else 0.0

    def _begin(self) -> None:
        self._first_line = self._waiting, self._waited_in_line()

    def _signs(self) -> dict[str, float]:
        if self._first_line is None:
            return {signs.LEFT_OUT + self._label: self._waited_in_line()}
        waiting, waited = self._first_line  # that time counts in the waits, though it lies before the window
        return {
            signs.LEFT_OUT + self._label: self._waited_in_line() - waited,
            signs.FIRST_LINE + self._label: waiting,
        }

    def _watch(self, hear: Callable[[float], None]) -> None:
        def listener(what: str, request: Any) -> None:
            if what == "start":
                hear(self._env.now - request._since)

        self._listeners.append(listener)

    def _gauges(self) -> dict[str, Gauge]:
        env, unit = self._env, self._time_unit
        gauges = {
            "wait": Gauge(Kind.AVERAGE, lambda: (self._waited, self._served), unit, self._watch),
            "queue_length": Gauge(Kind.AVERAGE, self._queue_length, value=lambda: self._waiting),
            "utilization": Gauge(Kind.SHARE, self._utilization),
            "served": Gauge(Kind.COUNT, lambda: (self._served, env.now)),
            "reneged": Gauge(Kind.COUNT, lambda: (self._reneged, env.now)),
            "still_waiting": Gauge(Kind.FINAL, lambda: (self._waiting, 1.0)),
        }
        for priority, waits in sorted(self._classes.items()):
            gauges[f"wait_priority_{priority}"] = Gauge(Kind.AVERAGE, partial(_mean_wait, waits), unit)
        return {f"{self._label}.{output}": gauge for output, gauge in gauges.items()}


def _mean_wait(waits: Waits) -> Reading:
    return waits.total, waits.count
