"""Finding processes that wait for each other's resources for ever."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from simpy import Process
from simpy.events import Condition

from simverdict.kernel.queueing import Claim
from simverdict.modeling.resources.resource import Resource

MOST_STEPS = 50  # from a process through its children and conditions to what it waits for


class Deadlock(NamedTuple):
    """`story` says who holds and who waits for what. It has been so `since` that time."""

    story: str
    since: float


def deadlock(resources: Iterable[Resource], forgotten_by: float) -> Deadlock | None:
    """Among the resources that have a line, those whose every unit is held by somebody who is stuck.

    A process that has ended may have handed its unit on, so it counts only if it took it by `forgotten_by`.
    """
    stuck = {r for r in resources if r._is_jammed and not _may_be_handed_on(r, forgotten_by)}
    while freed := {r for r in stuck if any(_stopped_by(holder, stuck) is None for holder in r.users)}:
        stuck -= freed
    if not stuck:
        return None
    lines, since = set(), 0.0
    for resource in stuck:
        since = max(since, resource._first_in_line.time)
        for holder in resource.users:
            cause = _stopped_by(holder, stuck)
            fate = f"waits for {cause.resource._label}" if isinstance(cause, Claim) else "has ended"
            lines.add(f"{holder.proc.name} holds {resource._label} and {fate}")
    return Deadlock("; ".join(sorted(lines)), since)


def _may_be_handed_on(resource: Resource, forgotten_by: float) -> bool:
    ended = (holder for holder in resource.users if holder.proc and not holder.proc.is_alive)
    return any(holder.usage_since > forgotten_by for holder in ended)


def _stopped_by(holder: Any, stuck: set[Resource]) -> Any:
    """The request for which the holder's process waits in vain, or that process if it has ended."""
    if holder.proc is None or hasattr(holder, "duration"):  # work by `use` ends by itself
        return None
    return _blocking(holder.proc.target, stuck, MOST_STEPS) if holder.proc.is_alive else holder.proc


def _blocking(event: Any, stuck: set[Resource], steps: int) -> Any:
    if not steps or event is None or event.triggered:
        return None
    if isinstance(event, Claim):
        is_waiting = event.resource in stuck and event not in event.resource.users
        return event if is_waiting and not event._may_give_up else None
    if isinstance(event, Process):
        return _blocking(event.target, stuck, steps - 1)
    if not isinstance(event, Condition):
        return None
    causes = [_blocking(part, stuck, steps - 1) for part in event._events]
    needs_all = event._evaluate is Condition.all_events
    return next(filter(None, causes), None) if needs_all or all(causes) else None
