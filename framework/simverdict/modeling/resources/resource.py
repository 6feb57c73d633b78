"""A resource that measures itself. The rules of its line are in `kernel.queueing`."""

import math
from typing import Any

import simpy

from simverdict.errors import whole
from simverdict.kernel import core
from simverdict.kernel.queueing import Station
from simverdict.modeling import signs
from simverdict.modeling.monitors import Gauge, Kind, Reading
from simverdict.modeling.resources.arbiter import open_desk
from simverdict.modeling.resources.downtime import check_few_enough
from simverdict.modeling.resources.line import Line, Part
from simverdict.modeling.resources.roster import Roster


def checked_capacity(name: str, capacity: Any) -> float:
    is_unlimited = isinstance(capacity, float) and capacity == math.inf
    return math.inf if is_unlimited else whole(f"The capacity of {name}", capacity, 0)


@core.with_own_methods
class Resource(Line, simpy.Resource):
    """Identical servers with one line. Make it with `Sim.resource`.

    It only counts its units, until something needs to tell them apart. From then on it has a `Roster`.
    """

    _roster: Roster | None = None
    _varies = False  # whether its capacity has ever changed
    _offered_before = 0.0, 0.0  # the reading when the warm-up ended

    def __init__(
        self, env: core.Clock, name: str, capacity: float, time_unit: str, preemptive: bool = False
    ) -> None:
        Line.__init__(self, env, name, capacity, time_unit, preemptive)
        self._stated = self._most = capacity  # now; and ever, as far as is known
        self._offered_area = -capacity * env.now
        self.get_queue = []  # a release never waits

    put_queue = Station.queue

    @property
    def capacity(self) -> Any:
        """How many units there are now."""
        self._synchronize()
        return self._stated

    def set_capacity(self, capacity: float) -> None:
        """Have that many units from now on; with a schedule, until its next change.

        Args:
            capacity: A whole number from 0, or `math.inf`.
        """
        capacity = checked_capacity(self._label, capacity)
        if self._roster and self._roster.wears:
            check_few_enough(self._label, capacity)
        self._capacity = capacity
        self._fill()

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
        self._varies = True
        self._stated, self._most = capacity, max(self._most, capacity)
        self._recount(self._busy, float(capacity), time)
        if self._roster:
            self._roster.follow_capacity()

    @property
    def _parts(self) -> list[Part]:  # type: ignore[override]
        return [Part((self,))]

    def _ruled(self) -> Any:
        if self._rules is None:
            self._synchronize()
            self._roster = Roster(self)
            self._hand_over(open_desk(self))
            self._roster.take_over()
        return self._rules

    def _stop_at_shift_end(self, work: str) -> None:
        self._ruled()
        assert self._roster
        self._roster.at_shift_end, self._pauses = work, True

    @property
    def _most_to_come(self) -> float:
        """The most units that those who wait can hope for."""
        return self._stated

    # Outputs

    def _overtime(self) -> Reading:
        self._synchronize()
        now = self._env.now
        return self._overtime_area + max(self._busy - self._stated, 0) * now, now

    def _offered(self) -> float:
        """The time on shift of all its units."""
        self._synchronize()
        return self._offered_area + self._stated * self._env.now

    def _utilization(self) -> Reading:
        overtime, now = self._overtime()
        if self._most == math.inf:
            return 0.0, now - self._born
        return self._busy_area + self._busy * now - overtime, self._offered()

    def _unit_gauges(self) -> dict[str, Gauge]:
        gauges, roster = {"utilization": Gauge(Kind.SHARE, self._utilization)}, self._roster
        if roster and roster.wears:
            gauges["down"] = Gauge(Kind.SHARE, lambda: (roster.time_down(), self._offered()))
            gauges["stops"] = Gauge(Kind.COUNT, lambda: (roster.stops, self._env.now))
        return gauges

    def _begin(self) -> None:
        super()._begin()
        self._offered_before = self._offered(), self._env.now - self._born

    def _signs(self) -> dict[str, float]:
        offered, age = self._offered_before
        possible = self._most * (self._env.now - self._born - age)
        off_shift = 1 - (self._offered() - offered) / possible if 0 < possible < math.inf else 0.0
        return super()._signs() | ({signs.OFF_SHIFT + self._label: off_shift} if self._varies else {})
