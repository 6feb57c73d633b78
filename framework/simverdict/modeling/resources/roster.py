"""Which units of a resource are on shift, and which are down."""

from collections.abc import Callable
from typing import Any

from simverdict.kernel.queueing import Use
from simverdict.kernel.units import Bank, Unit
from simverdict.modeling.resources.eviction import settle, take_away
from simverdict.modeling.resources.plant import LAST, plant_of

MOST_MADE_AT_ONCE, SPARE = 2000, 64  # of a larger capacity, only so many more than are in use exist


class Roster(Bank):
    def __init__(self, resource: Any) -> None:
        super().__init__(resource)
        self.plant, self.at_shift_end, self.spare = plant_of(resource._env), "finish", SPARE
        self.units: list[Unit] = []
        self.wears: Callable[[Unit], None] | None = None  # gives a new unit its downtime
        self.listeners: list[Callable[[str, Unit], None]] = []  # each hears of "down" and "up"
        self.stopped: set[Unit] = set()
        self.stops = 0
        self._absent: list[Unit] = []
        self._down, self._down_area = 0.0, 0.0
        self.plant.rosters.append(self)

    def take_over(self) -> None:
        """Give a unit to each who holds one already."""
        for holder in self.station._holders:
            unit = self._make()
            self._bring_on(unit)
            unit.holder, holder._held, holder._order = holder, [unit], -1
        self._absent.clear()
        self.balance()

    def wear_out(self, wears: Callable[[Unit], None]) -> None:
        """All the units that it will have start their clocks now, so that a rota does not move them."""
        self.wears = wears
        for unit in self.units:
            wears(unit)
        while len(self.units) < self.station._most:
            self._make()
        self.balance()

    def _make(self) -> Unit:
        unit = Unit(self, len(self.units), self.station._env.now)
        self.units.append(unit)
        self._absent.append(unit)
        if self.wears:
            self.wears(unit)
        return unit

    # Shifts

    def follow_capacity(self) -> None:
        self.balance()
        if self.present > self.station._units and self.at_shift_end != "finish":
            self.plant.call_at(self.station._env.now, self._end_overtime, LAST)
        for desk in self.desks:  # what a large claim is owed may have changed
            desk.reconsider()

    def balance(self) -> None:
        """Send units off shift or bring them on, until as many as the capacity are there."""
        capacity = self.station._units
        if self.present > capacity:
            self._send_off(self.present - int(capacity))
        elif self.present < capacity:
            is_vast = capacity > MOST_MADE_AT_ONCE and not self.wears
            self._call_in(
                int(min(capacity, len(self.station._holders) + self.spare) if is_vast else capacity)
            )
        down = min(sum(unit.is_present for unit in self.stopped), max(capacity - self.station._busy, 0))
        self._down_area -= (down - self._down) * self.station._env.now
        self._down = down

    def _send_off(self, surplus: int) -> None:
        """Those that are down go first, and then the idle. A busy one goes when its work ends."""
        unheld = [unit for unit in reversed(self.units) if unit.is_present and unit.holder is None]
        for unit in sorted(unheld, key=lambda unit: not unit.stops)[:surplus]:
            unit.is_present, self.present = False, self.present - 1
            self._absent.append(unit)

    def _call_in(self, wanted: int) -> None:
        while self.present + len(self._absent) < wanted:
            self._make()
        self._absent.sort(key=lambda unit: (not unit.stops, -unit.number))
        while self.present < wanted:
            unit = self._absent.pop()
            self._bring_on(unit)
            self.announce(unit)

    def _bring_on(self, unit: Unit) -> None:
        unit.is_present, self.present = True, self.present + 1

    def _end_overtime(self) -> None:
        """Work that is stopped anyway gives way first, and then the least urgent."""
        while self.present > self.station._units:
            held = (unit for unit in self.units if unit.holder is not None)
            last = max(held, key=lambda unit: (bool(unit.stops), unit.holder.key, unit.number))
            settle(take_away(last.holder, restart=self.at_shift_end == "restart"))

    # Stops

    def stop(self, unit: Unit, restart: bool) -> None:
        """A `use` of this unit alone stays on it. Any other holder gives back all that it has."""
        holder, freed = unit.holder, []
        if isinstance(holder, Use) and len(holder._held) == 1:
            if not unit.stops:
                unit.end_work()
                self._tell_of(holder, "preempt")
            holder._pause(restart)
        elif holder is not None:
            freed = take_away(holder, restart=restart)
        unit.stops, self.stops = unit.stops + 1, self.stops + 1
        if unit.stops == 1:
            self.stopped.add(unit)
            self._changed("down", unit)
        settle(freed)

    def restore(self, unit: Unit) -> None:
        unit.stops -= 1
        if not unit.stops:
            self.stopped.remove(unit)
            unit.since = self.station._env.now
            if unit.holder is not None:
                unit.start_work()
                unit.holder._resume()
            self._changed("up", unit)
            if unit.holder is not None:
                self._tell_of(unit.holder, "resume")
            self.announce(unit)

    def _changed(self, what: str, unit: Unit) -> None:
        self.balance()
        for desk in self.desks:
            if not desk.dispatcher.is_simple:
                desk.reconsider()
        for listener in self.listeners:
            listener(what, unit)

    def _tell_of(self, holder: Any, what: str) -> None:
        for line in dict.fromkeys((holder._station, self.station)):
            line._tell(what, holder)

    def time_down(self) -> float:
        """Of its time on shift."""
        return self._down_area + self._down * self.station._env.now
