"""Calling an operation off when nobody waits for it any longer."""

from collections.abc import Iterator
from typing import Any

from simpy.events import Condition

from simverdict.errors import InputError


class Waiters(list[Any]):
    """The callbacks of an operation, or of a condition that has one among its parts.

    SimPy removes a callback when its process is interrupted or its condition is settled.
    """

    __slots__ = ("event",)
    event: Any

    @classmethod
    def of(cls, event: Any) -> "Waiters":
        waiters = cls(event.callbacks)
        waiters.event = event
        return waiters

    def append(self, callback: Any) -> None:
        owner = getattr(callback, "__self__", None)
        if isinstance(owner, Condition) and not isinstance(owner.callbacks, Waiters):
            owner.callbacks = ConditionWaiters.of(owner)
        list.append(self, callback)

    def remove(self, callback: Any) -> None:
        super().remove(callback)
        for operation in list(_operations(self.event)):
            if not _is_awaited(operation):
                operation.cancel()


class ConditionWaiters(Waiters):
    __slots__ = ()

    def append(self, callback: Any) -> None:
        for operation in _operations(self.event):
            if isinstance(operation.callbacks, CalledOff):
                operation.callbacks.append(callback)
        super().append(callback)


class CalledOff(Waiters):
    """The callbacks of an operation whose work will never be done."""

    __slots__ = ()

    def append(self, callback: Any) -> None:
        raise InputError(
            "A process waits again for a use() that was called off when it stopped waiting the first time. "
            "Call use() anew, or wrap it in a process of its own and wait for that."
        )


def called_off(operation: Any) -> CalledOff:
    """Its callbacks from now on. The first was its own; those who wait stay, so an interrupt finds them."""
    waiters = CalledOff(operation.callbacks[1:] if _is_awaited(operation) else ())
    waiters.event = operation
    return waiters


def _operations(event: Any) -> Iterator[Any]:
    """The unfinished operations on which an event still depends."""
    if not isinstance(event, Condition):
        if isinstance(event.callbacks, Waiters):
            yield event
    elif not event.triggered:
        for part in event._events:
            yield from _operations(part)


def _is_awaited(event: Any) -> bool:
    owners = (getattr(callback, "__self__", None) for callback in event.callbacks or ())
    others = (owner for owner in owners if owner is not event)
    return any(not isinstance(owner, Condition) or _is_awaited(owner) for owner in others)
