"""The hot path of SimPy's own `Store`. This file is compiled with stores.pxd.

A model makes its stores from SimPy's class, which stays untouched. When the environment first sees an
event of one, that store's `put` and `get` are replaced by these, which work on the store's own lists.
"""

from typing import Any

import simpy
from simpy.events import PENDING
from simpy.resources import store as stock

from simverdict.kernel import core

NOT_YET = PENDING  # under a name that the compiled module keeps in C
RULES = {name: getattr(simpy.Store, name) for name in ("_do_put", "_do_get", "_trigger_put", "_trigger_get")}


class Transfer(core.Event):
    resource: Any
    proc: Any
    item: Any


class StorePut(Transfer, stock.StorePut):
    pass


class StoreGet(Transfer, stock.StoreGet):
    pass


class Shelf(core.Listener):
    """As in SimPy, only the first in a line is tried, and each finished transfer tries the other line."""

    def __init__(self, store: Any) -> None:
        self.store, self.env = store, store._env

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
        core.listen(event, self)
        return event

    def _hear(self, event: Any) -> None:
        if type(event) is StorePut:
            if self.store.get_queue:
                self._try_get()
        elif self.store.put_queue:
            self._try_put()

    def _try_put(self) -> None:
        store = self.store
        if _is_triggered(store.put_queue[0]):
            store._trigger_put(None)
        elif len(store.items) < store._capacity:
            first = store.put_queue.pop(0)
            store.items.append(first.item)
            _succeed(first, None)

    def _try_get(self) -> None:
        store = self.store
        if _is_triggered(store.get_queue[0]):
            store._trigger_get(None)
        elif store.items:
            _succeed(store.get_queue.pop(0), store.items.pop(0))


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
