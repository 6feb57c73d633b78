"""Who goes next among lines that share units, where a claim may take several or may preempt.

The first in each line is looked at, the most urgent and then the oldest first. One that cannot be served yet
is owed what is free of its needs, so that smaller claims do not starve it.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from simpy.events import Condition

from simverdict.kernel.queueing import Use
from simverdict.kernel.units import Desk, Dispatcher, Picker, Unit
from simverdict.modeling.resources.eviction import outranks, settle, take_away, urgency
from simverdict.modeling.resources.matching import Matching
from simverdict.modeling.resources.plant import plant_of
from simverdict.modeling.resources.waiting import in_the_way, is_in_line


def open_desk(line: Any) -> Desk:
    """For a line whose resources have rosters. All the lines that it shares units with get one arbiter."""
    parts = [Picker([r._roster for r in part.resources], part.rule) for part in line._parts]
    arbiter = Arbiter(line._env)
    desk = Desk(line, parts, arbiter)
    arbiter.desks.append(desk)
    arbiter.is_simple = len(parts) == 1 and not line._preemptive
    for part in parts:
        for roster in part.places:
            if roster.desks and roster.desks[0].dispatcher is not arbiter:
                arbiter.absorb(roster.desks[0].dispatcher)
            roster.pickers.append(part)
            if desk not in roster.desks:
                roster.desks.append(desk)
            for unit in roster.units:
                part.offer(unit)
    return desk


class Arbiter(Dispatcher):
    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self.desks: list[Desk] = []
        self.is_holding_back = self._is_watching = False
        self._followed: list[Any] = []  # the events after which to look again
        self._largest: dict[Any, int] = {}

    def absorb(self, other: "Arbiter") -> None:
        self.is_simple = self.is_simple and other.is_simple
        self.desks += other.desks
        for desk in other.desks:
            desk.dispatcher, desk.is_stirred = self, False
            if desk.station._waiting:
                desk.reconsider()
        other.desks.clear()
        other.stirred.clear()

    def expect(self, line: Any, size: int) -> None:
        """A claim on so many units is about to come."""
        self.is_simple = False
        if size > (before := self._largest.get(line, 0)):
            self._largest[line] = size
            for resource in line._resources:
                resource._roster.spare += size - before
                resource._roster.balance()

    def arbitrate(self) -> None:
        self._stop_following()
        while self._serve_in_turn():
            pass
        if self.is_holding_back and not self._is_watching:
            self._is_watching = True
            plant_of(self.env).watch_claims(self._look_after)
        if self.env.active_process is not None:
            self._look_after()

    def _look_after(self, _: Any = None) -> None:
        """Only once a process has yielded can it be seen who waits for whom."""
        if self.is_holding_back:
            self.look_again()

    def _serve_in_turn(self) -> bool:
        owed, blocked = Matching(), []
        waiting = [desk for desk in self.desks if desk.station._waiting]
        for claim in sorted(filter(None, map(_next_in, waiting)), key=lambda c: (c.key, c._order)):
            desk, before = claim._station._rules, Matching(owed.owners)
            if units := owed.promise(desk.parts, claim._size):
                desk.admit(claim, units)
                return True
            if claim.preempt and desk.station._preemptive and _preempt(claim, before):
                return True
            if len(owed.owners) > len(before.owners):
                blocked += owed.lacking
        self.is_holding_back = bool(blocked) and sum(desk.station._waiting for desk in waiting) > 1
        return self.is_holding_back and self._let_through(blocked)

    def _let_through(self, lacking: list[Picker]) -> bool:
        """To keep a unit from somebody for whom those that are owed it are waiting would be a deadlock."""
        for event in in_the_way(roster.station for part in lacking for roster in part.places):
            desk = event._station._rules if is_in_line(event) else None
            if desk and desk.dispatcher is self and (units := Matching().promise(desk.parts, event._size)):
                desk.admit(event, units)
                return True
            self._watch(event)
        return False

    def _watch(self, event: Any) -> None:
        """Whoever waits for it may next wait for a claim that was made long ago.

        A callback on a `use`, or on a condition with one, would keep it from being called off.
        """
        if isinstance(event, Condition):
            if event.triggered:
                self.look_again()
        elif not isinstance(event, Use) and self._look_after not in event.callbacks:
            event.callbacks.append(self._look_after)
            self._followed.append(event)

    def _stop_following(self) -> None:
        """A timeout that nobody else waits for any longer must not keep the run going."""
        while self._followed:
            if callbacks := self._followed.pop().callbacks:
                callbacks.remove(self._look_after)


def _next_in(desk: Desk) -> Any:
    """Passing over any that the units on shift and up could not serve, even if all of them were free."""
    line, parts = desk.station, desk.parts
    if not line._preemptive and all(part.first() is None for part in parts):
        return None
    too_large = None
    for claim in islice(line._line, line._front, None):
        if too_large is None or claim._size < too_large:
            if claim._size == len(parts) == 1 or Matching().promise(parts, claim._size, _in_service):
                return claim
            if (too_large := claim._size) == 1:
                break
    return None


def _in_service(part: Picker, most: int) -> list[Unit]:
    def units() -> Iterator[Unit]:
        for roster in part.places:
            up = (unit for unit in roster.units if unit.is_present and not unit.stops)
            yield from islice(up, int(min(roster.station._units, most)))

    return list(islice(units(), most))


def _preempt(claim: Any, owed: Matching) -> bool:
    """Only if that gets it all that it needs, and only from as few of the least urgent as will do."""
    desk, victims = claim._station._rules, []

    def promise(holders: list[Any]) -> list[Unit] | None:
        return Matching(owed.owners).promise(desk.parts, claim._size, partial(_free_or_of, holders))

    for holder in _outranked(claim):
        victims.append(holder)
        if units := promise(victims):
            break
    else:
        return False
    for holder in victims[-2::-1]:
        others = [victim for victim in victims if victim is not holder]
        if fewer := promise(others):
            victims, units = others, fewer
    freed = []
    for victim in victims:
        for resource in {unit.bank.station for unit in units if unit.holder is victim}:
            resource._preempted += 1
        freed += take_away(victim, by=claim.proc)
    desk.admit(claim, units)
    settle(freed)
    return True


def _outranked(claim: Any) -> list[Any]:
    """The least urgent first."""
    exposed = (holder for r in claim._station._resources if r._preemptive for holder in r._exposed())
    holders = [holder for holder in dict.fromkeys(exposed) if outranks(claim, holder)]
    return sorted(holders, key=urgency, reverse=True)


def _free_or_of(holders: list[Any], part: Picker, most: int) -> list[Unit]:
    return [*part.best(most), *(unit for holder in holders for unit in _to_be_had(holder, part))]


def _to_be_had(holder: Any, part: Picker) -> Iterator[Unit]:
    """A unit is of no use if it is down, or will be down or off shift as soon as it is let go."""
    for roster in dict.fromkeys(unit.bank for unit in holder._held):
        if roster in part.places and roster.station._preemptive:
            up = (unit for unit in holder._held if unit.bank is roster and not (unit.stops or unit.is_due))
            yield from islice(up, roster.station._exposed().count(holder))
