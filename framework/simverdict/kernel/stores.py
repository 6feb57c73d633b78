"""The hot path of SimPy's own `Store`, and the totals of one that is measured. Compiled with stores.pxd.

A model makes its stores from SimPy's class, which stays untouched. When the environment first sees an
event of one, that store's `put` and `get` are replaced by these, which work on the store's own lists.
"""

from collections import deque
from collections.abc import Callable
from typing import Any

import simpy
from simpy.events import PENDING
from simpy.resources import store as stock

from simverdict.kernel import core
from simverdict.kernel.watched import Watched

NOT_YET, WATCHED = PENDING, Watched  # under names that the compiled module keeps in C
RULES = {name: getattr(simpy.Store, name) for name in ("_do_put", "_do_get", "_trigger_put", "_trigger_get")}


class Transfer(core.Event):
    resource: Any
    proc: Any
    item: Any
    _asked: Any


class StorePut(Transfer, stock.StorePut):
    pass


class StoreGet(Transfer, stock.StoreGet):
    pass


class Ledger:
    """The running totals of a store or container. Items put there by hand count from its start."""

    def __init__(self, store: Any, has_items: bool) -> None:
        self.store, self.env, self.has_items = store, store._env, has_items
        self.born = self._settled = self.env._now
        self.area = self.waited = self.blocked = self.stayed = 0.0
        self.gets = self.puts = 0
        self._height = self.level()
        # Each hears what, how long, and the transfer.
        self.listeners: list[Callable[[str, Any, Any], None]] = []
        # By an item's id: when it came, or a deque of times if it is there twice.
        self._entered: dict[int, Any] = {}

    def level(self) -> Any:
        return len(self.store.items) if self.has_items else self.store._level

    def settle(self) -> None:
        """After each change of the level. One that the model makes unseen counts from the next."""
        now = self.env._now
        if now is not self._settled:
            self.area, self._settled = core.plus_area(self.area, self._height, self._settled, now), now
        self._height = len(self.store.items) if self.has_items else self.store._level

    def note_put(self, put: Any) -> None:
        self.settle()
        now, asked = self.env._now, put._asked
        self.puts += 1
        if asked is not now:
            self.blocked += now - asked
        if self.has_items:
            key = id(put.item)
            earlier = self._entered.get(key)
            if earlier is None:
                self._entered[key] = now
            elif type(earlier) is deque:
                earlier.append(now)
            else:
                self._entered[key] = deque((earlier, now))
        if self.listeners:
            self._tell("put", now - asked, put)

    def note_get(self, get: Any) -> None:
        self.settle()
        now, asked = self.env._now, get._asked
        self.gets += 1
        if asked is not now:
            self.waited += now - asked
        if self.listeners:
            self._tell("get", now - asked, get)
        if self.has_items:
            stay = now - self._entry_of(id(get._value))
            self.stayed += stay
            if self.listeners:
                self._tell("stay", stay, get)

    def _entry_of(self, key: int) -> Any:
        entered = self._entered.pop(key, self.born)
        if type(entered) is not deque:
            return entered
        if len(entered) > 1:
            self._entered[key] = entered
        return entered.popleft()

    def _tell(self, what: str, time: Any, transfer: Any) -> None:
        for listener in self.listeners:
            listener(what, time, transfer)

    def watcher(self, kind: str) -> Any:
        """Takes a function, and has it called with each time of that kind."""
        return lambda hear: self.listeners.append(lambda what, time, _: hear(time) if what == kind else None)


class Shelf(core.Listener):
    """As in SimPy, only the first in a line is tried, and each finished transfer tries the other line."""

    def __init__(self, store: Any, ledger: Any = None) -> None:
        self.store, self.env, self.ledger = store, store._env, ledger
        self._is_choosy = False

    def put(self, item: Any) -> StorePut:
        """Put an item in the store, once there is room."""
        event = self._transfer(StorePut)
        event.item = item
        self.store.put_queue.append(event)
        self._try_put()
        return event

    def get(self) -> StoreGet:
        """Take the oldest item, once there is one."""
        event = self._transfer(StoreGet)
        self.store.get_queue.append(event)
        self._try_get()
        return event

    def _transfer(self, kind: Any) -> Any:
        event = core.new(kind, self.env)
        event.resource = self.store
        event.proc = self.env._active_proc
        event._asked = self.env._now
        core.listen(event, self)
        return event

    def _hear(self, event: Any) -> None:
        if type(event) is StorePut:
            if self.store.get_queue:
                self._try_get()
        elif self.store.put_queue:
            self._try_put()

    def _try_put(self) -> None:
        store, items = self.store, self.store.items
        if _is_triggered(store.put_queue[0]):
            store._trigger_put(None)
        elif len(items) < store._capacity:
            first = store.put_queue.pop(0)
            if type(items) is WATCHED:
                core.append(items, first.item)
            else:
                items.append(first.item)
            _succeed(first, None)
            if self.ledger is not None:
                self.ledger.note_put(first)

    def _try_get(self) -> None:
        store = self.store
        if self._is_choosy or _is_triggered(store.get_queue[0]):
            store._trigger_get(None)
        elif store.items:
            first = store.get_queue.pop(0)
            _succeed(first, _oldest(store.items))
            if self.ledger is not None:
                self.ledger.note_get(first)


class FilterShelf(Shelf):
    """From the first `get` with a filter, the store's own rule goes down the whole line."""

    def get(self, filter: Any = None) -> StoreGet:
        """Take the oldest item, or the oldest for which `filter(item)` is true, once there is one."""
        event = self._transfer(StoreGet)
        if filter is not None:
            vars(event)["filter"], self._is_choosy = filter, True
        self.store.get_queue.append(event)
        self._try_get()
        return event


def _oldest(items: Any) -> Any:
    if type(items) is not WATCHED:
        return items.pop(0)
    oldest = core.item(items, 0)
    core.delete(items, 0)
    return oldest


def _is_triggered(event: Any) -> bool:
    """By the model itself, if it is still in line. SimPy's own rule deals with that."""
    if isinstance(event, Transfer):
        ours = event
        return ours._value is not NOT_YET
    return event.triggered


def _succeed(event: Any, value: Any) -> None:
    if isinstance(event, Transfer):
        core.succeed(event, value)
    else:
        event.succeed(value)


def adopt(event: Any) -> None:
    """Speed the event's store up, unless it has a rule or a patch of its own."""
    store = event.resource
    if type(store) is not simpy.Store:
        return
    own = [getattr(getattr(store, name), "__func__", None) for name in ("put", "get", *RULES)]
    if own == [stock.StorePut, stock.StoreGet, *RULES.values()]:
        shelf = Shelf(store)
        vars(store).update(put=shelf.put, get=shelf.get)


core.ADOPTERS.update({stock.StorePut: adopt, stock.StoreGet: adopt})
