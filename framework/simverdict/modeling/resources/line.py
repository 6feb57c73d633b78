"""A line that measures itself: what a resource, a pool and a team have in common."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from simverdict.errors import InputError, whole
from simverdict.kernel import core
from simverdict.kernel.queueing import Station, Waits
from simverdict.kernel.units import FIRST
from simverdict.modeling import signs
from simverdict.modeling.monitors import Gauge, Kind, Monitor, Reading, Tally


class Part(NamedTuple):
    """A claim needs its units from any of these resources, chosen by a rule of `kernel.units`."""

    resources: tuple[Any, ...]
    rule: int = FIRST


class Line(Station, Monitor):
    _parts: Sequence[Part]
    _wait_tally: Tally | None = None

    def __init__(self, env: core.Clock, name: str, capacity: float, time_unit: str, preemptive: bool) -> None:
        Station.__init__(self, env, name, capacity, preemptive)
        self._label = name  # of its outputs; a script may set `name` for its own ends
        self._time_unit, self._born = time_unit, env.now
        self._first_line: tuple[int, float] | None = None

    @property
    def _resources(self) -> list[Any]:
        return list(dict.fromkeys(resource for part in self._parts for resource in part.resources))

    def _checked_size(self, units: Any) -> int:
        size = whole(f"The units asked of {self._label}", units, 1)
        if size > (most := self._most_size()):
            raise InputError(
                f"{size:,} units were asked of {self._label}, which can give at most {int(most):,} at once. "
                "Ask for fewer, or raise the capacity first."
            )
        self._ruled().dispatcher.expect(self, size)
        return size

    def _most_size(self) -> float:
        """The resources of each part, and of all together, must do for every part that has no others."""
        choices = [set(part.resources) for part in self._parts]
        return min(
            sum(resource._most for resource in shared) / sum(choice <= shared for choice in choices)
            for shared in (*choices, set(self._resources))
        )

    @property
    def _waiters(self) -> list[Any]:
        return self._line[self._front :]

    @property
    def _first_waiter(self) -> Any:
        return self._line[self._front]

    # Outputs

    def _describe_waits(self, quantiles: Sequence[float], above: Sequence[float]) -> None:
        self._wait_tally = Tally(f"{self._label}.wait", quantiles, above, self._time_unit)
        self._watch(self._wait_tally.record)

    def _service(self) -> Reading:
        """The total wait, and how many were served."""
        return self._waited, self._served

    def _queue_length(self) -> Reading:
        now = self._env.now
        return self._queue_area + self._waiting * now, now - self._born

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
