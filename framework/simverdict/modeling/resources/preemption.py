"""A resource at which a more urgent request takes over a unit."""

from heapq import nsmallest
from typing import Any

from simverdict.kernel import core
from simverdict.kernel.queueing import Claim
from simverdict.modeling.monitors import Gauge, Kind
from simverdict.modeling.resources.eviction import outranks, take_away, urgency
from simverdict.modeling.resources.resource import Resource


class PreemptiveResource(Resource):
    """A more urgent request takes the unit of the least urgent holder.

    A holder by `use` goes back in line with the work that it has left. A holder by `request` is
    interrupted with SimPy's `Preempted`.
    """

    def __init__(self, env: core.Clock, name: str, capacity: float, time_unit: str) -> None:
        super().__init__(env, name, capacity, time_unit, preemptive=True)
        self._preempted = 0

    def _make_room(self, claim: Claim) -> bool:
        victim = max(self._exposed(), key=urgency, default=None)
        if victim is None or not outranks(claim, victim):
            return False
        self._preempted += 1
        take_away(victim, by=claim.proc)
        return True

    def _exposed(self) -> list[Any]:
        """Holders beyond the capacity are finishing after their shift, and take no new work."""
        holders, capacity = self.users, self._stated
        return holders if len(holders) <= capacity else nsmallest(int(capacity), holders, key=urgency)

    def _gauges(self) -> dict[str, Gauge]:
        preempted = Gauge(Kind.COUNT, lambda: (self._preempted, self._env.now))
        return super()._gauges() | {f"{self._label}.preempted": preempted}
