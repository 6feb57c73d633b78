"""Taking units from their holder: for a more urgent request, a stop, or the end of a shift."""

from functools import partial
from operator import attrgetter
from typing import Any

from simpy.resources.resource import Preempted

from simverdict.kernel.queueing import Use
from simverdict.modeling.resources.plant import plant_of

WORK_RULES = ("pause", "finish", "restart")
urgency = attrgetter("key")


def outranks(claim: Any, holder: Any) -> bool:
    """Paused work is older than its equal in overtime, but no more urgent."""
    return holder.key > claim.key and (claim.usage_since is None or holder.priority != claim.priority)


def take_away(holder: Any, by: Any = None, restart: bool = False) -> list[Any]:
    """A `use` goes back to the head of its line, and the process of a `request` is interrupted.

    Give the units, if they are told apart. Nobody is offered them until they are settled.
    """
    line, resource = holder._station, holder.resource
    line._evict(holder, restart)
    if not isinstance(holder, Use) and holder.proc:
        interrupt = partial(_interrupt, holder.proc, Preempted(by, holder.usage_since, resource))
        if holder.proc is line._env.active_process and not line._is_lenient:
            plant_of(line._env).call_at(line._env.now, interrupt)  # SimPy allows it only once it has yielded
        else:
            interrupt()
    if line._rules is not None:
        line._rules.reconsider()
    return holder._held or []


def _interrupt(process: Any, cause: Preempted) -> None:
    if process.is_alive:
        process.interrupt(cause)


def settle(units: list[Any]) -> None:
    for unit in units:
        if unit.holder is None:
            unit.bank.settle(unit)
