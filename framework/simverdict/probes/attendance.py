"""When each unit of a resource is off shift."""

import math
from collections.abc import Collection, Iterator
from typing import Any

from simverdict.probes.footage import Place, Span

MOST_UNITS = 1000  # of a larger capacity, only the units that get used are told apart


class Attendance:
    """Listens in on one resource. It wraps two of its methods, so that other runs pay for no listeners."""

    def __init__(self, resource: Any, place: Place) -> None:
        self._resource, self._place = resource, place
        self._present: list[tuple[float, Collection[int]]] = []
        self._resize = resource._resize
        vars(resource)["_resize"] = self._resized
        self._note_capacity(resource._env.now)

    def _resized(self, capacity: float, time: float) -> None:
        self._resize(capacity, time)
        self._note_capacity(time)

    def _note_capacity(self, time: float) -> None:
        capacity, roster = self._resource._stated, self._resource._roster
        self._place.steps.append((time, capacity))
        if capacity > MOST_UNITS:
            self._present.append((time, range(MOST_UNITS)))
            return
        self._place.units = max(self._place.units, int(capacity))
        if roster is None:
            self._present.append((time, range(int(capacity))))
        else:
            self._follow(roster)

    def _follow(self, roster: Any) -> None:
        """A roster knows which units are there, and a busy one leaves only when its work ends."""

        def note() -> None:
            present = {unit.number for unit in roster.units if unit.is_present}
            self._present.append((self._resource._env.now, present))

        def balance() -> None:
            before = roster.present
            type(roster).balance(roster)
            if roster.present != before:
                note()

        vars(roster)["balance"] = balance
        note()

    def absences(self) -> Iterator[Span]:
        for unit in range(min(self._place.units, MOST_UNITS)):
            since = None
            for time, present in self._present:
                if since is None and unit not in present:
                    since = time
                elif since is not None and unit in present:
                    yield Span(None, self._place, "off", since, time, unit)
                    since = None
            if since is not None:
                yield Span(None, self._place, "off", since, math.inf, unit)
