"""SimPy's stores and containers, measuring themselves. Their totals are kept in `kernel.stores`."""

from typing import Any

import simpy

from simverdict.kernel.stores import Ledger, Shelf
from simverdict.modeling.monitors import Gauge, Kind, Monitor, Reading


class Measured(Monitor):
    """Goes before one of SimPy's classes, and sees each transfer whatever that class's rules are."""

    put_queue: Any
    get_queue: Any
    _do_put: Any
    _do_get: Any

    def _measure(self, label: str, time_unit: str) -> None:
        self._label, self._time_unit = label, time_unit
        self._ledger = Ledger(self, has_items=not isinstance(self, simpy.Container))

    def _trigger_put(self, _: Any) -> None:
        self._serve(self.put_queue, self._do_put, self._ledger.note_put)

    def _trigger_get(self, _: Any) -> None:
        self._serve(self.get_queue, self._do_get, self._ledger.note_get)

    def _serve(self, line: list[Any], attempt: Any, note: Any) -> None:
        """SimPy's loop: go down the line for as long as the class's rule says to."""
        self._ledger.settle()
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
