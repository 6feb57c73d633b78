"""A resource at which a more urgent request takes over a unit."""

from heapq import nsmallest
from operator import attrgetter
from typing import Any

from simpy.resources.resource import Preempted

from simverdict.kernel import core
from simverdict.kernel.queueing import Claim, Use
from simverdict.modeling.monitors import Gauge, Kind
from simverdict.modeling.resources.resource import Resource

urgency = attrgetter("key")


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
        if victim is None or not victim.key > claim.key:
            return False
        if claim.usage_since is not None and victim.priority == claim.priority:
            return False  # paused work is older than its equal in overtime, but no more urgent
        self._preempted += 1
        self._evict(victim)
        if not isinstance(victim, Use) and victim.proc and victim.proc.is_alive:
            victim.proc.interrupt(Preempted(claim.proc, victim.usage_since, self))
        return True

    def _exposed(self) -> list[Any]:
        """Holders beyond the capacity are finishing after their shift, and take no new work."""
        holders, capacity = self.users, int(self._stated)
        return holders if len(holders) <= capacity else nsmallest(capacity, holders, key=urgency)

    def _gauges(self) -> dict[str, Gauge]:
        preempted = Gauge(Kind.COUNT, lambda: (self._preempted, self._env.now))
        return super()._gauges() | {f"{self._label}.preempted": preempted}
