"""The hot path of SimPy's own `Store`, and the totals of one that is measured. Compiled with stores.pxd.

A model makes its stores from SimPy's class, which stays untouched. When the environment first sees an
event of one, that store's `put` and `get` are replaced by these, which work on the store's own lists.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

import simpy
from simpy.events import PENDING
from simpy.resources import store as stock

from simverdict.kernel import core
from simverdict.kernel.watched import Watched

NOT_YET, WATCHED = PENDING, Watched  # under names that the compiled module keeps in C
MOST_GONE = 64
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
        self._items: list[Any] = []  # in the order in which they came, and when
        self._times: list[Any] = []

    def level(self) -> Any:
        return len(self.store.items) if self.has_items else self.store._level

    def settle(self) -> None:
        """After each change of the level. One that the model makes unseen counts from the next."""
        self._change(self.level())

    def _change(self, height: Any) -> None:
        now = self.env._now
        if now is not self._settled:
            self.area, self._settled = core.plus_area(self.area, self._height, self._settled, now), now
        self._height = height

    def note_put(self, put: Any) -> None:
        self._put(put, put._asked, put.item if self.has_items else None, self.level())

    def note_get(self, get: Any) -> None:
        self._got(get, get._asked, get._value, self.level())

    def _put(self, put: Any, asked: Any, item: Any, height: Any) -> None:
        self._change(height)
        now = self.env._now
        self.puts += 1
        if asked is not now:
            self.blocked = core.plus_area(self.blocked, 1, asked, now)
        if self.has_items:
            self._items.append(item)
            self._times.append(now)
            if len(self._items) > MOST_GONE and len(self._items) > MOST_GONE + 2 * height:
                self._forget_the_gone()
        if self.listeners:
            self._tell("put", now - asked, put)

    def _got(self, get: Any, asked: Any, item: Any, height: Any) -> None:
        self._change(height)
        now = self.env._now
        self.gets += 1
        if asked is not now:
            self.waited = core.plus_area(self.waited, 1, asked, now)
        if self.listeners:
            self._tell("get", now - asked, get)
        if self.has_items:
            entered = self._entry_of(item)
            self.stayed = core.plus_area(self.stayed, 1, entered, now)
            if self.listeners:
                self._tell("stay", now - entered, get)

    def _entry_of(self, item: Any) -> Any:
        place = core.find_same(self._items, item)
        if place < 0:
            return self.born
        entered = self._times[place]
        core.delete(self._items, place)
        core.delete(self._times, place)
        return entered

    def _forget_the_gone(self) -> None:
        """The model has taken them out by hand."""
        left, kept = Counter(map(id, self.store.items)), []
        for item, time in zip(self._items[::-1], self._times[::-1], strict=True):
            left[id(item)] -= 1
            if left[id(item)] >= 0:
                kept.append((item, time))
        self._items, self._times = [item for item, _ in kept[::-1]], [time for _, time in kept[::-1]]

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
        self._fields = vars(store)  # quicker to read than its attributes
        self._is_choosy = False

    def put(self, item: Any) -> StorePut:
        """Put an item in the store, once there is room.

        Args:
            item: Any object.
        """
        event = self._transfer(StorePut)
        event.item = item
        line, items = self._fields["put_queue"], self._fields["items"]
        if line or len(items) >= self._fields["_capacity"]:
            line.append(event)
            self._try_put()
        else:
            _add(items, item)
            core.succeed(event, None)
            if self.ledger is not None:
                self.ledger._put(event, event._asked, item, len(items))
        return event

    def get(self) -> StoreGet:
        """Take the oldest item, once there is one."""
        return self._get(self._transfer(StoreGet))

    def _get(self, event: Any) -> Any:
        line, items = self._fields["get_queue"], self._fields["items"]
        if line or self._is_choosy or not items:
            line.append(event)
            self._try_get()
        else:
            core.succeed(event, _oldest(items))
            if self.ledger is not None:
                self.ledger._got(event, event._asked, event._value, len(items))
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
            if self._fields["get_queue"]:
                self._try_get()
        elif self._fields["put_queue"]:
            self._try_put()

    def _try_put(self) -> None:
        line, items = self._fields["put_queue"], self._fields["items"]
        if _is_triggered(line[0]):
            self.store._trigger_put(None)
        elif len(items) < self._fields["_capacity"]:
            first = line.pop(0)
            _add(items, first.item)
            _succeed(first, None)
            if self.ledger is not None:
                self.ledger._put(first, first._asked, first.item, len(items))

    def _try_get(self) -> None:
        line, items = self._fields["get_queue"], self._fields["items"]
        if self._is_choosy or _is_triggered(line[0]):
            self.store._trigger_get(None)
        elif items:
            first, item = line.pop(0), _oldest(items)
            _succeed(first, item)
            if self.ledger is not None:
                self.ledger._got(first, first._asked, item, len(items))


class FilterShelf(Shelf):
    """From the first `get` with a filter, the store's own rule goes down the whole line."""

    def get(self, filter: Any = None) -> StoreGet:
        """Take the oldest item, or the oldest for which `filter(item)` is true, once there is one.

        Args:
            filter: A function that says whether an item will do. With None, any will.
        """
        event = self._transfer(StoreGet)
        if filter is not None:
            vars(event)["filter"], self._is_choosy = filter, True
        return self._get(event)


def _add(items: Any, item: Any) -> None:
    if type(items) is WATCHED:
        core.append(items, item)
    else:
        items.append(item)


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
