"""The core where it is not compiled: SimPy's own environment and events, behind the names of core.pyx."""

import sys
from collections.abc import Callable
from heapq import heappush
from itertools import islice
from operator import attrgetter
from types import GeneratorType
from typing import Any, TypeVar

import simpy
from simpy.events import NORMAL, URGENT, Initialize

from simverdict.kernel.waiters import Waiters

Clock = simpy.Environment
T = TypeVar("T")
E = TypeVar("E", bound=simpy.Event)

ADOPTERS: dict[type, Callable[[Any], None]] = {}
"""By class of SimPy's own events: what the environment calls when one is scheduled."""


class Environment(simpy.Environment):
    """SimPy's own, with the commonest calls made a little shorter."""

    now = property(attrgetter("_now"))
    active_process = property(attrgetter("_active_proc"))

    def schedule(self, event: Any, priority: Any = NORMAL, delay: Any = 0) -> None:
        """Schedule an event with a given priority and a delay."""
        if type(event) in ADOPTERS:
            ADOPTERS[type(event)](event)
        heappush(self._queue, (self._now + delay, priority, next(self._eid), event))

    def timeout(self, delay: Any = 0, value: Any = None) -> simpy.Timeout:
        """An event that succeeds with the value after the delay."""
        if delay < 0:
            raise ValueError(f"Negative delay {delay}")
        timeout = object.__new__(simpy.Timeout)
        timeout.env = self
        timeout.callbacks = []
        timeout._value = value
        timeout._delay = delay
        timeout._ok = True
        self.schedule(timeout, NORMAL, delay)
        return timeout

    def process(self, generator: Any) -> simpy.Process:
        """Start a process."""
        if type(generator) is not GeneratorType:
            return simpy.Process(self, generator)
        process, start = object.__new__(simpy.Process), object.__new__(Initialize)
        process.env = start.env = self
        process.callbacks, process._generator, process._target = [], generator, start
        start.callbacks, start._value, start._ok = [process._resume], None, True
        self.schedule(start, URGENT)
        return process


class Listener:
    """Stands in an event's callbacks, where the compiled core needs neither a list nor a bound method."""

    def _hear(self, event: Any) -> None:
        raise NotImplementedError

    def _stand_in(self) -> Any:
        """A real event, which has succeeded and which this listens to, in place of a `nudge`."""
        raise NotImplementedError


class Event(Listener, simpy.Event):
    __init__ = object.__init__  # `new` fills it in
    callbacks: Any


class _Nudge(Event):
    _ok, _value = True, None


class Holder:
    """Has a value, which a subclass shows to models as `HELD_VALUE`."""

    _value: Any


HELD_VALUE: Any = property(attrgetter("_value"), doc="The level now.")


class Pace:
    """How far one advance has got: its instants, the latest of them, and the events since that began."""

    def __init__(self) -> None:
        self.count, self.instant, self.repeats = 0, float("-inf"), 0
        self.idle = float("-inf")  # the time of the latest event that nothing waited for


def new(kind: type[E], env: Clock) -> E:
    """A pending event."""
    event = kind()  # type: ignore[call-arg]
    event.env = env
    event.callbacks = []
    return event


def new_guarded(kind: type[E], env: Clock) -> E:
    """A pending event that is its own first listener. It is cancelled when nobody waits for it any longer."""
    event: Any = kind()  # type: ignore[call-arg]
    event.env = env
    event.callbacks = waiters = Waiters((event._hear,))
    waiters.event = event
    return event


def listen(event: Any, listener: Listener) -> None:
    event.callbacks.append(listener._hear)


def unlisten(event: Any, listener: Listener) -> None:
    if event.callbacks and listener._hear in event.callbacks:
        event.callbacks.remove(listener._hear)


def succeed(event: Event, value: Any) -> None:
    event._ok = True
    event._value = value
    event.env.schedule(event)


def schedule(event: Event, delay: Any) -> None:
    """It will succeed after the delay."""
    event._ok = True
    event.env.schedule(event, NORMAL, delay)


def timer(env: Clock, delay: Any) -> Any:
    return env.timeout(delay)


def schedule_at(event: Event, time: Any, priority: Any) -> None:
    """At that very time, which the clock plus a delay may miss by rounding."""
    event._ok = True
    heappush(event.env._queue, (time, priority, next(event.env._eid), event))


def nudge(env: Clock, listener: Listener) -> None:
    """The listener hears of an event that succeeds now, and that nobody else can wait for."""
    if "step" in env.__dict__ or "schedule" in env.__dict__:  # whoever patched these may look at the event
        env.schedule(listener._stand_in())
        return
    event = _Nudge()
    event.env = env
    event.callbacks = [listener._hear]
    heappush(env._queue, (env._now, NORMAL, next(env._eid), event))


def fire(event: Event) -> None:
    """It succeeds within the event that is being processed."""
    event._ok = True
    callbacks, event.callbacks = event.callbacks, None
    for callback in callbacks:
        callback(event)


def is_plain(number: Any) -> bool:
    """Whether a C double can stand for it."""
    kind = type(number)
    return kind is float or kind is bool or (kind is int and abs(number) < 2**53)


def plus_area(total: Any, height: Any, since: Any, until: Any) -> Any:
    return total + height * (until - since)


def quickened(draw: Callable[[], Any]) -> Callable[[], Any]:
    """The same function; if it is an iterator's `__next__`, in the form that is fastest to call."""
    return draw


def with_own_methods(kind: type[T]) -> type[T]:
    """The interpreter calls a compiled method directly only on the very class that owns it."""
    return kind


def start(env: Clock, generator: Any) -> Any:
    return Environment.process(env, generator)  # type: ignore[arg-type]


def caller() -> Any:
    """The frame that called the function which calls this."""
    return sys._getframe(2)


def address(frame: Any) -> int:
    """Tells each instruction of each code object from all others."""
    return id(frame.f_code) << 16 ^ frame.f_lasti


def pending(env: Clock) -> int:
    """How many events are scheduled."""
    return len(env._queue)


def awaited(env: Clock, most: int) -> int:
    """How many scheduled events have somebody waiting for them, counting no further than `most`."""
    return len(list(islice((entry for entry in env._queue if entry[3].callbacks), most)))


def hurry(env: Clock, pace: Pace, until: float, last: int, allowed: int) -> bool:
    """Do the work of `clock.advance` as far as it can be done compiled. Give whether that was all of it."""
    return False


# On a subclass of list, past its own methods.
append, insert, delete, item = list.append, list.insert, list.pop, list.__getitem__


def find(items: list[Any], wanted: Any, start: int) -> int:
    """The place of that very object from `start` on, or −1."""
    try:
        return items.index(wanted, start)
    except ValueError:
        return -1


def find_same(items: list[Any], wanted: Any) -> int:
    """As `find`, among objects of the model's, which may have their own idea of equality."""
    for place, item in enumerate(items):
        if item is wanted:
            return place
    return -1


def discard(items: list[Any], unwanted: Any) -> bool:
    """Remove that very object, and give whether it was there."""
    try:
        list.remove(items, unwanted)
    except ValueError:
        return False
    return True
