"""SimPy's stores and containers, measuring themselves. Their totals are kept in `kernel.stores`."""

from typing import Any

import simpy
from simpy.resources.container import ContainerGet, ContainerPut

from simverdict.errors import InputError
from simverdict.kernel import core
from simverdict.kernel.stores import FilterShelf, Ledger, Shelf
from simverdict.kernel.watched import Watched
from simverdict.modeling.monitors import Gauge, Kind, Monitor, Reading


class Measured(Monitor):
    """Goes before one of SimPy's classes, and sees each transfer whatever that class's rules are."""

    put_queue: Any
    get_queue: Any
    _do_put: Any
    _do_get: Any

    def _measure(self, label: str, time_unit: str) -> None:
        self._label, self._time_unit = label, time_unit
        self._ledger = ledger = Ledger(self, has_items=not isinstance(self, simpy.Container))
        if vars(self).get("items") == []:
            vars(self)["items"] = Watched(lambda _: ledger.settle())

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name in ("items", "_level") and "_ledger" in vars(self):
            self._ledger.settle()

    def _trigger_put(self, _: Any) -> None:
        self._serve(self.put_queue, self._do_put, self._ledger.note_put)

    def _trigger_get(self, _: Any) -> None:
        self._serve(self.get_queue, self._do_get, self._ledger.note_get)

    def _serve(self, line: list[Any], attempt: Any, note: Any) -> None:
        """SimPy's loop: go down the line for as long as the class's rule says to."""
        if line and getattr(line[-1], "_asked", None) is None:
            line[-1]._asked = self._ledger.env.now
        place = 0
        while place < len(line):
            transfer = line[place]
            goes_on = attempt(transfer)
            if transfer.triggered:
                note(line.pop(place))
            else:
                place += 1
            if not goes_on:
                return

    def _mean_level(self) -> Reading:
        ledger = self._ledger
        ledger.settle()
        return ledger.area, ledger.env.now - ledger.born

    def _gauges(self) -> dict[str, Gauge]:
        ledger, unit = self._ledger, self._time_unit
        gauges = {
            "level": Gauge(Kind.AVERAGE, self._mean_level, value=ledger.level),
            "wait": Gauge(Kind.AVERAGE, lambda: (ledger.waited, ledger.gets), unit, ledger.watcher("get")),
            "blocked": Gauge(
                Kind.AVERAGE, lambda: (ledger.blocked, ledger.puts), unit, ledger.watcher("put")
            ),
        }
        if ledger.has_items:
            gauges["stay"] = Gauge(
                Kind.AVERAGE, lambda: (ledger.stayed, ledger.gets), unit, ledger.watcher("stay")
            )
        return {f"{self._label}.{output}": gauge for output, gauge in gauges.items()}

    def _quicken(self) -> None:
        """For a store that is first in, first out."""
        shelf = Shelf(self, self._ledger)
        vars(self).update(put=shelf.put, get=shelf.get)


@core.with_own_methods
class Store(FilterShelf, Measured, simpy.Store):  # type: ignore[misc]
    """Items in order of arrival. Make it with `Sim.store`."""

    def __init__(self, env: Any, name: str, capacity: float, time_unit: str) -> None:
        simpy.Store.__init__(self, env, capacity)
        self.name = name
        self._measure(name, time_unit)
        FilterShelf.__init__(self, self, self._ledger)

    def _do_get(self, event: Any) -> bool:
        """As in SimPy's FilterStore, one who finds nothing that suits does not hold up those behind."""
        suits = getattr(event, "filter", None)
        for place, item in enumerate(self.items):
            if suits is None or suits(item):
                event.succeed(self.items.pop(place))
                break
        return bool(self.items)


class Container(Measured, simpy.Container):
    """An amount. Make it with `Sim.container`."""

    def __init__(self, env: Any, name: str, capacity: float, initial: float, time_unit: str) -> None:
        super().__init__(env, capacity, initial)
        self.name = name
        self._measure(name, time_unit)

    def put(self, amount: float) -> Any:  # type: ignore[override]
        """Add the amount, once there is room for all of it.

        Args:
            amount: Above 0, and within the capacity.
        """
        return ContainerPut(self, self._checked(amount))

    def get(self, amount: float) -> Any:  # type: ignore[override]
        """Take the amount, once all of it is there.

        Args:
            amount: Above 0, and within the capacity.
        """
        return ContainerGet(self, self._checked(amount))

    def _checked(self, amount: float) -> float:
        if not 0 < amount <= self.capacity:
            raise InputError(
                f"An amount for {self.name} must be above 0 and within its capacity of {self.capacity:g}, "
                f"not {amount!r}."
            )
        return amount
