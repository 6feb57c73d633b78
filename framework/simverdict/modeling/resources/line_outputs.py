"""The outputs of a line, and its signs of trouble, whoever serves it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from simverdict.kernel.queueing import Waits
from simverdict.modeling import signs
from simverdict.modeling.monitors import Gauge, Kind, Monitor, Reading, Tally


class MeasuredLine(Monitor):
    """Its subclass keeps these totals, and tells its listeners what becomes of each request."""

    _env: Any
    _label: str
    _time_unit: str
    _waited: float
    _served: int
    _reneged: int
    _waiting: int
    _waiters: list[Any]
    _holders: Any
    _classes: dict[int, Waits]  # by priority
    _listeners: list[Any]
    _wait_tally: Tally | None = None
    _first_line: tuple[int, float] | None = None

    def _describe_waits(self, quantiles: Sequence[float], above: Sequence[float]) -> None:
        self._wait_tally = Tally(f"{self._label}.wait", quantiles, above, self._time_unit)
        self._watch(self._wait_tally.record)

    def _service(self) -> Reading:
        """The total wait, and how many were served."""
        return self._waited, self._served

    def _queue_length(self) -> Reading:
        raise NotImplementedError

    def _waited_in_line(self) -> float:
        """By those who are still in it."""
        now = self._env.now
        return sum(now - request._since for request in self._waiters) if self._waiting else 0.0

    def _begin(self) -> None:
        self._first_line = self._waiting, self._waited_in_line()
        if self._wait_tally:
            self._wait_tally._begin()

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

    def _unit_gauges(self) -> dict[str, Gauge]:
        return {}

    def _gauges(self) -> dict[str, Gauge]:
        env, unit = self._env, self._time_unit
        gauges = {
            "wait": Gauge(Kind.AVERAGE, self._service, unit, self._watch),
            "queue_length": Gauge(Kind.AVERAGE, self._queue_length, value=lambda: self._waiting),
            **self._unit_gauges(),
            "served": Gauge(Kind.COUNT, lambda: (self._service()[1], env.now)),
            "reneged": Gauge(Kind.COUNT, lambda: (self._reneged, env.now)),
            "still_waiting": Gauge(Kind.FINAL, lambda: (self._waiting, 1.0)),
        }
        for priority, waits in sorted(self._classes.items()):
            gauges[f"wait_priority_{priority}"] = Gauge(Kind.AVERAGE, partial(_mean_wait, waits), unit)
        if tally := self._wait_tally:
            spread = {name: gauge for name, gauge in tally._gauges().items() if name != tally.name}
            gauges |= {f"wait_{name[len(tally.name) + 1 :]}": gauge for name, gauge in spread.items()}
        return {f"{self._label}.{output}": gauge for output, gauge in gauges.items()}


def _mean_wait(waits: Waits) -> Reading:
    return waits.total, waits.count
