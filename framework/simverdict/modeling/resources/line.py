"""A line that measures itself: what a resource, a pool and a team have in common."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from simverdict.errors import InputError, whole
from simverdict.kernel import core
from simverdict.kernel.queueing import Station
from simverdict.kernel.units import FIRST
from simverdict.modeling.monitors import Reading
from simverdict.modeling.resources.line_outputs import MeasuredLine


class Part(NamedTuple):
    """A claim needs its units from any of these resources, chosen by a rule of `kernel.units`."""

    resources: tuple[Any, ...]
    rule: int = FIRST


class Line(Station, MeasuredLine):
    _parts: Sequence[Part]

    def __init__(self, env: core.Clock, name: str, capacity: float, time_unit: str, preemptive: bool) -> None:
        Station.__init__(self, env, name, capacity, preemptive)
        self._label = name  # of its outputs; a script may set `name` for its own ends
        self._time_unit, self._born = time_unit, env.now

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
    def _waiters(self) -> list[Any]:  # type: ignore[override]
        return self._line[self._front :]

    @property
    def _first_waiter(self) -> Any:
        return self._line[self._front]

    def _queue_length(self) -> Reading:
        now = self._env.now
        return self._queue_area + self._waiting * now, now - self._born
