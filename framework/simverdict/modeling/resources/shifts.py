"""A resource whose capacity follows a schedule."""

import math

from simverdict.errors import whole
from simverdict.kernel import core
from simverdict.modeling.monitors import Gauge, Kind
from simverdict.modeling.resources.preemption import PreemptiveResource
from simverdict.modeling.resources.resource import Resource
from simverdict.randomness.schedule import Schedule


class ShiftResource(Resource):
    """Capacity follows a schedule. Work in hand at the end of a shift is finished, as overtime."""

    def __init__(self, env: core.Clock, name: str, capacity: Schedule, time_unit: str) -> None:
        for _, units in capacity.points:
            whole(f"The capacity of {name}", units)
        super().__init__(env, name, 0, time_unit)
        self._changes = capacity._changes()
        self._shift_ends, self._next_units = next(self._changes)
        self._synchronize()

    def _change_shifts(self) -> None:
        self._resize(int(self._next_units), max(self._shift_ends, self._born))
        time, self._next_units = next(self._changes)
        self._shift_ends = None if time == math.inf else time

    def _gauges(self) -> dict[str, Gauge]:
        overtime = Gauge(Kind.COUNT, self._overtime, self._time_unit)
        return super()._gauges() | {f"{self._label}.overtime": overtime}


class PreemptiveShiftResource(ShiftResource, PreemptiveResource):
    """Both rules."""
