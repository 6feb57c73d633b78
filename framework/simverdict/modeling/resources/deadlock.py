"""Finding processes that wait for each other's resources for ever."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from simpy import Process, Timeout
from simpy.events import Condition

from simverdict.kernel.queueing import Claim, Use
from simverdict.modeling.resources.line import Line
from simverdict.modeling.resources.waiting import MOST_STEPS, is_waiting, repairs_of


class Deadlock(NamedTuple):
    """`story` says who holds and who waits for what. It has been so `since` that time."""

    story: str
    since: float


class Hold(NamedTuple):
    """A unit that comes free only after an event: the end of its holder's process, or its repair."""

    resource: Any
    event: Any


def deadlock(lines: Iterable[Line], forgotten_by: float) -> Deadlock | None:
    """Among the lines, those whose first needs units that are held by somebody who is stuck.

    A process that has ended may have handed its unit on, so it counts only if it took it by `forgotten_by`.
    """
    lines = [line for line in lines if line._waiting]
    holds = _holds_before(lines, forgotten_by)
    if not holds:
        return None
    stuck = _Stuck(holds)
    firsts = [line._first_waiter for line in lines]
    jammed = {first: short for first in firsts if (short := stuck.short_of(first))}
    if not jammed:
        return None
    wanted = {resource for short in jammed.values() for resource in short}
    story = {stuck.told(hold) for hold in stuck.holds if hold.resource in wanted}
    return Deadlock("; ".join(sorted(story)), max(claim.time for claim in jammed))


def are_stuck(claims: Iterable[Any], lines: Iterable[Line], now: float) -> bool:
    """Whether no stop or shift can help any of them. One that takes a unit from its holder might."""
    holds = _holds_before(lines, now)
    stuck = _Stuck([hold for hold in holds if isinstance(hold.event, Claim) or not _evicts(hold.resource)])
    return all(stuck.blocking(claim) is not None for claim in claims)


def _evicts(resource: Any) -> bool:
    roster = resource._roster
    return bool(roster and (roster.wears or roster.at_shift_end != "finish"))


def _holds_before(lines: Iterable[Line], forgotten_by: float) -> list[Hold]:
    """On the resources that somebody waits for."""
    resources = dict.fromkeys(resource for line in lines if line._waiting for resource in line._resources)
    return [hold for resource in resources for hold in _holds(resource, forgotten_by)]


def _holds(resource: Any, forgotten_by: float) -> Iterator[Hold]:
    for holder in resource._holders:
        process = None if isinstance(holder, Use) else holder.proc  # work by `use` ends by itself
        if process is None:
            continue
        if process.is_alive and isinstance(process.target, Timeout):  # as most are: it will go on
            continue
        if process.is_alive or holder.usage_since <= forgotten_by:
            yield Hold(resource, process)
    for unit in resource._roster.stopped if resource._roster else ():
        yield from (Hold(resource, repair) for repair in list(repairs_of([unit]))[:1])


class _Stuck:
    """Starts from all holds, and lets go of each that can end, until none of the rest can."""

    def __init__(self, holds: list[Hold]) -> None:
        self.holds, before = holds, -1
        while len(self.holds) != before:
            self._counts, before = Counter(hold.resource for hold in self.holds), len(self.holds)
            self.holds = [hold for hold in self.holds if self._cause(hold) is not None]

    def short_of(self, claim: Any) -> tuple[Any, ...]:
        """The resources of a part that has too few units left for it."""
        for resources, _ in claim._station._parts:
            taken = sum(self._counts[resource] for resource in resources)
            if taken and sum(max(r._most_to_come - self._counts[r], 0) for r in resources) < claim._size:
                return resources
        return ()

    def _cause(self, hold: Hold) -> Any:
        """The request for which it waits in vain, or its process if that has ended."""
        return hold.event if hold.event.triggered else self.blocking(hold.event)

    def blocking(self, event: Any, steps: int = MOST_STEPS) -> Any:
        if not steps or event is None or event.triggered:
            return None
        if isinstance(event, Claim):
            if is_waiting(event):
                return event if self.short_of(event) and not event._may_give_up else None
            return next(filter(self.short_of, repairs_of(event._held or ())), None)
        if isinstance(event, Process):
            return self.blocking(event.target, steps - 1)
        if not isinstance(event, Condition):
            return None
        causes = [self.blocking(part, steps - 1) for part in event._events]
        needs_all = event._evaluate is Condition.all_events
        return next(filter(None, causes), None) if needs_all or all(causes) else None

    def told(self, hold: Hold) -> str:
        name, cause = hold.resource._label, self._cause(hold)
        fate = f"waits for {cause._station._label}" if isinstance(cause, Claim) else "has ended"
        is_repair = isinstance(hold.event, Claim)
        return f"{name} is down and {fate}" if is_repair else f"{hold.event.name} holds {name} and {fate}"
