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
    return claim._held[0].holder is not claim if claim._held else claim not in claim._station._holders


def repairs_of(units: Iterable[Any]) -> Iterator[Any]:
    """The claims on crews that have yet to come."""
    return (repair for unit in units if unit.stops for repair in unit.wear.repairs if is_waiting(repair))


def _claims_behind(event: Any, steps: int = MOST_STEPS) -> Iterator[Any]:
    if not steps or event is None or event.triggered:
        return
    if isinstance(event, Claim):
        yield from [event] if is_waiting(event) else repairs_of(event._held or ())
    elif isinstance(event, Process):
        yield from _claims_behind(event.target, steps - 1)
    elif isinstance(event, Condition):
        for part in event._events:
            yield from _claims_behind(part, steps - 1)


def _claims_before_release(resource: Any) -> Iterator[Any]:
    for holder in resource._holders:
        if not isinstance(holder, Use) and holder.proc is not None:
            yield from _claims_behind(holder.proc)
    if resource._roster:
        yield from repairs_of(sorted(resource._roster.stopped, key=lambda unit: unit.number))


def in_the_way(resources: Iterable[Any]) -> Iterator[Any]:
    """The waiting claims that may have to be served before a unit of these resources comes free."""
    found = list(dict.fromkeys(resources))
    seen = set(found)
    for resource in found:
        for claim in _claims_before_release(resource):
            yield claim
            further = [other for other in _depended_on(claim._station) if other not in seen]
            seen.update(further)
            found += further


def _depended_on(line: Any) -> list[Any]:
    """Its own resources; and if units are being kept for somebody, all that they may be waiting for."""
    if line._rules is None or not line._rules.dispatcher.is_holding_back:
        return line._resources
    return [desk.station for desk in line._rules.dispatcher.desks if hasattr(desk.station, "_roster")]
