"""A resource at which a more urgent request takes over a unit."""

from heapq import nsmallest

import simpy
from simpy.resources.resource import Preempted

from simverdict.modeling.monitors import Gauge, Kind
from simverdict.modeling.resources.requests import Request, rank
from simverdict.modeling.resources.resource import Resource


class PreemptiveResource(Resource):
    """A more urgent request takes the unit of the least urgent holder.

    A holder by `use` goes back in line with the work that it has left. A holder by `request` is
    interrupted with SimPy's `Preempted`.
    """

    def __init__(self, env: simpy.Environment, name: str, capacity: int, time_unit: str) -> None:
        super().__init__(env, name, capacity, time_unit)
        self._generalize()
        self._preempted = 0

    def _work(self, use: Request, duration: float) -> None:
        """On a timer of its own, because an entry in SimPy's queue cannot be moved."""

        def finish(_: simpy.Event) -> None:
            callbacks, use.callbacks = use.callbacks, None
            for callback in callbacks:
                callback(use)

        self._set_timer(use, duration, finish)

    def _fill(self) -> None:
        super()._fill()
        while self._line and self._capacity and (first := self._line.first()).preempt:
            # Holders beyond the capacity are finishing after their shift, and take no new work.
            victim = max(nsmallest(int(self._capacity), self._holders, key=rank), key=rank)
            if rank(victim) <= rank(first):
                break
            self._start(self._dequeue())
            self._evict(victim, first)

    def _evict(self, victim: Request, by: Request) -> None:
        assert victim.usage_since is not None
        self._preempted += 1
        self._vacate(victim, "preempt")
        if victim.duration is not None:
            victim.duration = max(victim.duration - (self._env.now - victim.usage_since), 0.0)
            self._enqueue(victim)
        elif victim.proc and victim.proc.is_alive:
            victim.proc.interrupt(Preempted(by.proc, victim.usage_since, self))

    def _gauges(self) -> dict[str, Gauge]:
        preempted = Gauge(Kind.COUNT, lambda: (self._preempted, self._env.now))
        return super()._gauges() | {f"{self.name}.preempted": preempted}
