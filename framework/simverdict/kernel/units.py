"""Units that are told apart, and the lines that share them. This file is compiled with units.pxd.

This is the hot path, on which each claim takes one unit. `modeling.resources` has the rest, in subclasses.
"""

import math
from heapq import heappop, heappush, heapreplace
from typing import Any

from simpy.events import URGENT

from simverdict.kernel import core, queueing

FIRST, LONGEST_IDLE, LEAST_BUSY = 0, 1, 2
NEVER = math.inf


class Unit:
    """It is free if it is on shift, up, and held by nobody. `worked` is its busy time up to `since`."""

    def __init__(self, bank: Any, number: int, since: Any) -> None:
        self.bank, self.number, self.since = bank, number, since
        self.holder: Any = None
        self.is_present = False
        self.stops = 0  # how many are under way
        self.worked: Any = 0.0
        self.jobs = 0
        # What wears it out is told when a job starts that may reach `work_due`, or ends with a stop due.
        self.wear: Any = None
        self.is_due = False
        self.work_due = self.jobs_due = NEVER

    def is_free(self) -> bool:
        return self.holder is None and self.is_present and not self.stops

    def start_work(self) -> None:
        self.bank.station._count_in()
        self.since = self.bank.station._env._now
        if self.work_due < NEVER and self.may_reach(self.work_due):
            self.wear.work_started()

    def may_reach(self, work: float) -> bool:
        """Whether it may have worked so much by the end of the job in hand, with room for rounding."""
        if not isinstance(self.holder, queueing.Operation):
            return True
        use = self.holder
        return float(self.worked) + float(use.duration) >= work - 1e-9 * (1 + float(self.since))

    def end_work(self) -> None:
        now = self.bank.station._env._now
        self.bank.station._count_out()
        self.worked, self.since = core.plus_area(self.worked, 1, self.since, now), now


class Picker:
    """The free units of some banks, the one that a rule prefers first.

    A unit that is taken stays in the heap until it comes to the top. That is safe as its key only grows.
    """

    def __init__(self, banks: list[Any], rule: int) -> None:
        self.places, self.rule = {bank: place for place, bank in enumerate(banks)}, rule
        self._heap: list[Any] = []
        self._listed: set[Any] = set()

    def offer(self, unit: Any) -> None:
        if unit not in self._listed:
            self._listed.add(unit)
            heappush(self._heap, self._entry(unit))

    def _key(self, unit: Any) -> Any:
        return 0 if self.rule == FIRST else unit.since if self.rule == LONGEST_IDLE else unit.worked

    def _entry(self, unit: Any) -> tuple[Any, ...]:
        return self._key(unit), self.places[unit.bank], unit.number, unit

    def first(self) -> Any:
        while self._heap:
            entry = self._heap[0]
            unit = entry[3]
            if not unit.is_free():
                heappop(self._heap)
                self._listed.remove(unit)
            elif self.rule and entry[0] != self._key(unit):
                heapreplace(self._heap, self._entry(unit))
            else:
                return unit
        return None

    def best(self, most: int) -> list[Any]:
        entries: list[Any] = []
        while len(entries) < most and self.first() is not None:
            entries.append(heappop(self._heap))
        for entry in entries:
            heappush(self._heap, entry)
        return [entry[3] for entry in entries]


class Bank:
    """The units of one resource. `present` of them are on shift, or are finishing work after it."""

    def __init__(self, station: Any) -> None:
        self.station, self.present = station, 0
        self.pickers: list[Any] = []
        self.desks: list[Any] = []  # of every line that may get one of them

    def settle(self, unit: Any) -> None:
        """Its holder has left."""
        self._settle(unit)

    def announce(self, unit: Any) -> None:
        """If it is free, have it given to whoever is next."""
        self._announce(unit)

    def _settle(self, unit: Any) -> None:
        if unit.is_due or unit.jobs >= unit.jobs_due:
            unit.wear.job_ended()
        if unit.stops or self.present > self.station._units:
            self.balance()  # type: ignore[attr-defined]
        self._announce(unit)

    def _announce(self, unit: Any) -> None:
        if unit.is_free():
            for picker in self.pickers:
                picker.offer(unit)
            for desk in self.desks:
                if desk.station._waiting:
                    desk.reconsider()


class Desk(queueing.Rules):
    """Serves the line of a resource, pool or team. A claim needs its number of units from each of `parts`."""

    def __init__(self, station: Any, parts: list[Any], dispatcher: Any) -> None:
        self.station, self.parts, self.picker, self.dispatcher = station, parts, parts[0], dispatcher
        self.is_stirred = False
        self._is_group = not hasattr(station, "_roster")

    def arrive(self, claim: Any) -> None:
        dispatcher = self.dispatcher
        is_calm = dispatcher.is_simple and not dispatcher.stirred  # so a free unit has nobody waiting for it
        unit = self.picker.first() if is_calm else None
        if unit is not None:
            claim._order = -1
            self._seat(claim, [unit])
            return
        claim._order = next(queueing.ORDERS)
        self.station._join(claim)
        if not is_calm:
            dispatcher.stir(self)
            dispatcher.dispatch()

    def reconsider(self) -> None:
        self.dispatcher.stir(self)
        self.dispatcher.look_again()

    def admit(self, claim: Any, units: list[Any]) -> None:
        """From the line."""
        self.station._step_out(claim)
        self.station._add_wait(claim)
        self._seat(claim, units)

    def _seat(self, claim: Any, units: list[Any]) -> None:
        claim._held = units
        for unit in units:
            member = unit.bank.station
            unit.holder = claim
            core.append(member._holders, claim)
            unit.start_work()
            if unit.bank.present < member._units:  # so many that they are made as they are needed
                unit.bank.balance()
        for member in self._members(units) if self._is_group else ():
            member._add_wait(claim)
            member._served += claim.usage_since is None
            if member._listeners:
                member._tell("start" if claim.usage_since is None else "resume", claim)
        self.station._start(claim)

    def _members(self, units: list[Any]) -> Any:
        """Their resources, each once."""
        unit = units[0]
        return (unit.bank.station,) if len(units) == 1 else dict.fromkeys([u.bank.station for u in units])

    def leave(self, claim: Any, why: str) -> bool:
        units, is_release = claim._held, why == "release"
        if units is None:
            return False
        unit = units[0]
        if unit.holder is not claim:
            return False
        for unit in units:
            unit.holder = None
            core.discard(unit.bank.station._holders, claim)
            if not unit.stops:
                unit.end_work()
            unit.jobs += is_release
        if self.station._listeners:
            self.station._tell(why, claim)
        for member in self._members(units) if self._is_group else ():
            if member._listeners:
                member._tell(why, claim)
        if is_release:  # whoever takes units away sees to them
            for unit in units:
                unit.bank._settle(unit)
        return True


class Dispatcher(core.Listener):
    """For all the lines that share units, directly or through others. The first in any line goes first.

    While it `is_simple` no claim takes several units or preempts, so only stirred lines need a look.
    """

    def __init__(self, env: core.Clock) -> None:
        self.env, self.is_simple = env, True
        self.stirred: list[Any] = []
        self._is_nudged = False

    def stir(self, desk: Any) -> None:
        if not desk.is_stirred:
            desk.is_stirred = True
            self.stirred.append(desk)

    def look_again(self) -> None:
        """After what is already due at this instant, as SimPy does after a release."""
        if not self._is_nudged:
            self._is_nudged = True
            core.nudge(self.env, self)

    def _hear(self, event: Any) -> None:
        self._is_nudged = False
        self.dispatch()

    def _stand_in(self) -> Any:
        event = core.new(queueing.Grant, self.env)
        event._ok, event._value = True, None
        core.listen(event, self)
        return event

    def dispatch(self) -> None:
        if not self.is_simple:
            self.arbitrate()  # type: ignore[attr-defined]
        else:
            while self._serve_one():
                pass
        for desk in self.stirred:
            desk.is_stirred = False
        self.stirred.clear()

    def _serve_one(self) -> bool:
        chosen = first = None
        for desk in self.stirred:
            if desk.station._waiting and desk.picker.first() is not None:
                claim = core.item(desk.station._line, desk.station._front)
                if first is None or _is_ahead(claim, first):
                    chosen, first = desk, claim
        if chosen is not None:
            chosen.admit(first, [chosen.picker.first()])
        return chosen is not None


def _is_ahead(a: Any, b: Any) -> bool:
    return queueing.precedes(a, b) or (not queueing.precedes(b, a) and a._order < b._order)


class Bell(core.Event):
    """Calls a function at a time."""

    ring: Any

    def _hear(self, event: Any) -> None:
        self.ring()


def set_bell(kind: Any, env: core.Clock, time: Any, ring: Any, priority: Any = URGENT) -> None:
    bell = core.new(kind, env)
    bell.ring, bell._value = ring, None
    core.listen(bell, bell)
    core.schedule_at(bell, time, priority)
