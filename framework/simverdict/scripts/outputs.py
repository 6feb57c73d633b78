"""A script's own results as outputs: its numbers and lists, its processes, and what `call` returns."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from numbers import Real
from operator import is_not
from typing import Any

from simverdict.kernel.chance import Kind as ProcessKind
from simverdict.modeling.monitors import Gauge, Kind, Reading
from simverdict.scripts.changes import Changes, Slot
from simverdict.scripts.variables import DEPTH, Read, Variables, is_list, is_number


def process_gauges(kind: ProcessKind, now: Read, time_unit: str) -> dict[str, Gauge]:
    duration = Gauge(Kind.AVERAGE, lambda: (kind.took, kind.finished), time_unit, kind.listeners.append)
    finished = Gauge(Kind.COUNT, lambda: (kind.finished, now()))
    return {f"{kind.name}.duration": duration, f"{kind.name}.finished": finished}


class _ListMean:
    """Reads only what has been added since it last looked."""

    def __init__(self, read: Read) -> None:
        self._read, self._hearers = read, list[Callable[[float], None]]()
        self._items: Any = None
        self._seen, self._total, self._count = 0, 0.0, 0
        self.is_numeric = True

    def reading(self) -> Reading:
        items = self._read()
        if not is_list(items):
            return self._total, self._count
        if items is not self._items or len(items) < self._seen:  # it was emptied, and is filling again
            self._items, self._seen = items, 0
        added = (items if isinstance(items, list) else [*items])[self._seen :]
        self._seen, values = len(items), _finite_numbers(added) if self.is_numeric else None
        if values is None:
            self.is_numeric = False
            return self._total, self._count
        self._total, self._count = self._total + math.fsum(values), self._count + len(values)
        for hear in self._hearers:
            for value in values:
                hear(value)
        return self._total, self._count

    def gauge(self) -> Gauge:
        return Gauge(Kind.AVERAGE, self.reading, watch=self._hearers.append)


def _finite_numbers(items: list[Any]) -> list[Any] | None:
    """None if any is neither a number nor missing."""
    kinds = set(map(type, items))
    if kinds <= {float, int} and math.isfinite(sum(items)):
        return items
    if not all(kind is type(None) or issubclass(kind, Real) for kind in kinds):
        return None
    return [float(x) for x in items if x is not None and math.isfinite(x)]


class OwnResults:
    """The numbers and lists that a run changes."""

    def __init__(self, variables: Variables, changes: Changes, now: Read) -> None:
        self._variables, self._changes, self._now = variables, changes, now
        readers = {name: variable.read for name, variable in variables.find().items()}
        self._before = {name: _state(read()) for name, read in readers.items()}
        self._lists: dict[str, _ListMean] = {}
        # A script may clear its results for its next run, so they are also noted when the clock stops.
        self._from_zero = {name: read for name, read in readers.items() if not self._before[name]}
        self._at_stop: dict[str, Any] = {}
        self._properties: dict[str, float] = {}

    def clock_stopped(self) -> None:
        for name, read in self._from_zero.items():
            if not is_list(value := read()):
                self._at_stop[name] = value
            elif value and isinstance(mean := self._at_stop.setdefault(name, _ListMean(read)), _ListMean):
                mean.reading()

    def catch_up(self) -> None:
        for mean in self._lists.values():
            mean.reading()

    def starts_at_zero(self, name: str) -> bool:
        """Whether that is a number of the script's that was 0 when the clock started."""
        return is_number(self._before.get(name)) and not self._before[name]

    def script_ended(self) -> None:
        """Ask each object that the run has changed for its properties, such as a mean that it works out."""
        variables = self._variables.find().items()
        holders = {
            holder_name: holder
            for name, variable in variables
            if variable.holders and self._is_changed(name, variable.read())
            for holder_name, holder in variable.holders
        }
        for holder_name, holder in holders.items():
            for name, value in _numeric_properties(holder):
                self._properties[f"{holder_name}.{name}".removeprefix("self.")] = value

    def _is_changed(self, name: str, value: Any) -> bool:
        return name not in self._before or _differs(self._before[name], value)

    def _may_change(self, slot: Slot, is_running: bool) -> bool:
        """So that a number which this run left at 0 is an output of it all the same."""
        return any(change.in_run or not is_running for change in self._changes.of(slot))

    def gauges(self, is_running: bool) -> dict[str, Gauge]:
        """While the clock `is_running`, a list that is still empty may yet turn out to hold numbers."""
        gauges = {name: self._number(partial(self._properties.get, name), False) for name in self._properties}
        for name, (_, read, slot, _) in self._variables.find().items():
            value, at_stop = read(), self._at_stop.get(name)
            is_changed = self._is_changed(name, value)
            if is_number(value):
                if not value and is_number(at_stop) and at_stop:
                    gauges[name] = self._number(partial(self._at_stop.get, name), is_count=False)
                elif is_changed or self._may_change(slot, is_running):
                    is_of_the_run = is_running or name in self._before  # and no copy made afterwards
                    gauges[name] = self._number(read, is_of_the_run and self._changes.is_count(slot))
            elif (is_changed and value) or (is_running and not value):
                mean = self._lists.setdefault(name, _ListMean(read))
                if mean.reading() and mean.is_numeric:
                    gauges[name] = mean.gauge()
            elif isinstance(at_stop, _ListMean) and at_stop.is_numeric:
                gauges[name] = at_stop.gauge()
        return gauges

    def _number(self, read: Read, is_count: bool) -> Gauge:
        """A count starts afresh after a warm-up. Any other number is taken as it stands at the end."""

        def value() -> float:
            found = read()
            return (
                float(found) if is_number(found) and math.isfinite(found) else 0.0 if is_count else math.nan
            )

        if is_count:
            return Gauge(Kind.COUNT, lambda: (value(), self._now()))
        return Gauge(Kind.FINAL, lambda: (value(), 1.0))


def _numeric_properties(owner: Any) -> Iterator[tuple[str, float]]:
    """One that gives another value when it is asked again is a draw, and no result."""
    kinds = (kind for kind in type(owner).__mro__ if not kind.__module__.startswith(("simpy", "simverdict")))
    for name in [name for kind in kinds for name, member in vars(kind).items() if type(member) is property]:
        with suppress(Exception):
            if name[0] != "_" and is_number(value := getattr(owner, name)) and value == getattr(owner, name):
                yield name, value


def _state(value: Any) -> Any:
    return list(value) if is_list(value) else value


def _differs(state: Any, value: Any) -> bool:
    if isinstance(state, list) and is_list(value):
        return len(state) != len(value) or any(map(is_not, state, value))
    return is_number(state) != is_number(value) or state != value


def returned(name: str, value: Any, depth: int = DEPTH) -> Iterator[tuple[str, float, float | None]]:
    """A number, the mean of a list of them, or those in a dict, tuple, dataclass, Series or DataFrame.

    Each comes after its name, and before the count of its values if it is a list's mean.
    """
    if is_number(value):
        yield name, float(value) if math.isfinite(value) else math.nan, None
    elif depth and (parts := _named_parts(value)) is not None:
        for key, part in parts:
            yield from returned(str(key) if depth == DEPTH else f"{name}.{key}", part, depth - 1)
    elif depth and isinstance(value, tuple):
        for place, part in enumerate(value):
            yield from returned(f"{name}[{place}]", part, depth)
    elif is_list(value) or hasattr(value, "tolist"):
        items = value.tolist() if hasattr(value, "tolist") else list(value)
        mean = _ListMean(lambda: items)
        total, count = mean.reading()
        if mean.is_numeric and count:
            yield name, total / count, count


def _named_parts(value: Any) -> Any:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
    if hasattr(value, "_asdict"):
        return value._asdict().items()
    is_column = hasattr(value, "tolist") and not all(isinstance(k, str) for k in getattr(value, "index", [0]))
    return value.items() if hasattr(value, "items") and callable(value.items) and not is_column else None
