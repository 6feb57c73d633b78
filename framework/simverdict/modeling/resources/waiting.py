"""Who waits for whom."""

from collections.abc import Iterable, Iterator
from typing import Any

from simpy import Process
from simpy.events import Condition

from simverdict.kernel.queueing import Claim, Use

MOST_STEPS = 50  # from a process through its children and conditions to what it waits for


def is_waiting(claim: Any) -> bool:
    """For a claim that has not been triggered. A `use` is that for as long as it works."""
    if not isinstance(claim, Use):
        return True
    if claim._station._rules is None:
        return claim not in claim._station._holders
    return not claim._held or claim._held[0].holder is not claim


def is_in_line(event: Any) -> bool:
    return isinstance(event, Claim) and not event.triggered and event in event._station._waiters


def repairs_of(units: Iterable[Any]) -> Iterator[Any]:
    """The claims on crews that have yet to come."""
    return (repair for unit in units if unit.stops for repair in unit.wear.repairs if is_waiting(repair))


def _events_behind(event: Any, steps: int = MOST_STEPS) -> Iterator[Any]:
    if not steps or event is None or event.processed:
        return
    yield event
    if event.triggered:
        return
    if isinstance(event, Claim) and not is_waiting(event):
        yield from repairs_of(event._held or ())
    elif isinstance(event, Process):
        yield from _events_behind(event.target, steps - 1)
    elif isinstance(event, Condition):
        for part in event._events:
            yield from _events_behind(part, steps - 1)


def _events_before_release(resource: Any) -> Iterator[Any]:
    for holder in resource._holders:
        if not isinstance(holder, Use) and holder.proc is not None:
            yield from _events_behind(holder.proc.target)
    if resource._roster:
        yield from repairs_of(sorted(resource._roster.stopped, key=lambda unit: unit.number))


def in_the_way(resources: Iterable[Any]) -> Iterator[Any]:
    """The events, such as claims, that may have to come before a unit of these resources comes free."""
    found = list(dict.fromkeys(resources))
    seen = set(found)
    for resource in found:
        for event in _events_before_release(resource):
            yield event
            if is_in_line(event):
                further = [other for other in _depended_on(event._station) if other not in seen]
                seen.update(further)
                found += further


def _depended_on(line: Any) -> list[Any]:
    """Its own resources; and if units are being kept for somebody, all that they may be waiting for."""
    if line._rules is None or not line._rules.dispatcher.is_holding_back:
        return line._resources
    return [desk.station for desk in line._rules.dispatcher.desks if hasattr(desk.station, "_roster")]
