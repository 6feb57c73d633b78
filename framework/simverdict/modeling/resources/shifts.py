"""A resource whose capacity follows a schedule."""

import math
from typing import Any

from simverdict.errors import whole
from simverdict.kernel import core
from simverdict.modeling.monitors import Gauge, Kind
from simverdict.modeling.resources.preemption import PreemptiveResource
from simverdict.modeling.resources.resource import Resource
from simverdict.randomness.schedule import Schedule


class ShiftResource(Resource):
    """Capacity follows a schedule. Work that goes on after the end of a shift is overtime."""

    def __init__(self, env: core.Clock, name: str, capacity: Schedule, time_unit: str) -> None:
        most = max(whole(f"The capacity of {name}", units, 0) for _, units in capacity.points)
        super().__init__(env, name, 0, time_unit)
        self._most, self._changes = most, capacity._changes()
        self._next_time, self._next_units = next(self._changes)
        self._expect_change()
        self._synchronize()

    def _change_shifts(self) -> None:
        self._resize(int(self._next_units), max(self._next_time, self._born))
        self._next_time, self._next_units = next(self._changes)
        self._expect_change()

    def _expect_change(self) -> None:
        """Lines that share its units cannot wait for it to be touched, so then a change is an event."""
        if self._roster:
            self._roster.plant.call_at(self._next_time, self._change_shifts)
        else:
            self._shift_ends = None if self._next_time == math.inf else self._next_time

    def _ruled(self) -> Any:
        if self._rules is None:
            super()._ruled()
            self._expect_change()
        return self._rules

    @property
    def _most_to_come(self) -> float:
        return self._stated if self._next_time == math.inf else self._most

    def _gauges(self) -> dict[str, Gauge]:
        overtime = Gauge(Kind.COUNT, self._overtime, self._time_unit)
        return super()._gauges() | {f"{self._label}.overtime": overtime}


class PreemptiveShiftResource(ShiftResource, PreemptiveResource):
    """Both rules."""
