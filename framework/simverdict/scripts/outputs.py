"""A script's own results as outputs: its numbers and lists, its processes, and what `call` returns."""

import dataclasses
import math
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from functools import partial
from numbers import Real
from operator import is_not
from typing import Any

from simverdict.kernel.chance import Kind as ProcessKind
from simverdict.modeling.monitors import Gauge, Kind, Reading
from simverdict.scripts.changes import Slot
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

    def __init__(self, variables: Variables, now: Read) -> None:
        self._variables, self._changes, self._now = variables, variables.changes, now
        readers = {name: variable.read for name, variable in variables.find().items()}
        self._before = {name: _state(read()) for name, read in readers.items()}
        self._lists: dict[str, _ListMean] = {}
        # A script may reset its results for its next run, so they are also noted when the clock stops.
        self._resettable = {
            name: read for name, read in readers.items() if not is_list(was := self._before[name]) or not was
        }
        self._at_stop: dict[str, Any] = {}
        self._properties: dict[str, float] = {}
        self.keeping_warmup: set[str] = set()

    def clock_stopped(self) -> None:
        for name, read in self._resettable.items():
            if not is_list(value := read()):
                self._at_stop[name] = value
            elif value and isinstance(mean := self._at_stop.setdefault(name, _ListMean(read)), _ListMean):
                mean.reading()

    def catch_up(self) -> None:
        for mean in self._lists.values():
            mean.reading()

    def has_gathered(self, name: str, after_warmup: float, at_end: float) -> bool:
        """Whether what is taken as it stands at the end seems to have the warm-up's part in it."""
        first = self._before.get(name)
        if name in self.keeping_warmup:
            return (_mean(first) if is_list(first) else first) != after_warmup and not math.isnan(at_end)
        return not first and 0 < abs(after_warmup) < abs(at_end)

    def script_ended(self) -> None:
        """Ask each object that the run has changed for its properties, such as a mean that it works out."""
        changed: dict[str, Any] = {}
        reset: dict[str, Any] = {}
        for name, (_, read, _, holders) in self._variables.find().items():
            if holders and self._was_reset(name, read()):
                reset.update(holders)
            elif holders and self._is_changed(name, read()):
                changed.update(holders)
        for holder_name, holder in changed.items():
            for name, value in () if holder_name in reset else _properties(holder, self._changes.acting):
                self._properties[f"{holder_name}.{name}".removeprefix("self.")] = value

    def _was_reset(self, name: str, value: Any) -> bool:
        """Whether the script has put it back, since the clock stopped, to what it was at first."""
        at_stop = self._at_stop.get(name)
        if is_number(value):
            return is_number(at_stop) and at_stop != value and value == self._before[name]
        return not value and isinstance(at_stop, _ListMean)

    def _is_changed(self, name: str, value: Any) -> bool:
        return name not in self._before or _differs(self._before[name], value)

    def _may_change(self, slot: Slot, is_running: bool) -> bool:
        """So that a number which this run left at 0 is an output of it all the same."""
        return any(change.in_run or not is_running for change in self._changes.of(slot))

    def gauges(self, is_running: bool) -> dict[str, Gauge]:
        """While the clock `is_running`, a list that is still empty may yet turn out to hold numbers."""
        gauges = {name: self._number(partial(self._properties.get, name), False) for name in self._properties}
        for name, (_, read, slot, _) in self._variables.find().items():
            value = read()
            if self._was_reset(name, value):
                gauge = self._as_it_stopped(name)
            elif is_number(value):
                gauge = self._of_number(name, read, slot, is_running)
            else:
                gauge = self._of_list(name, read, slot, is_running)
            if gauge:
                gauges[name] = gauge
        return gauges

    def _as_it_stopped(self, name: str) -> Gauge | None:
        if isinstance(at_stop := self._at_stop[name], _ListMean):
            return at_stop.gauge() if at_stop.is_numeric else None
        return self._number(lambda: at_stop, is_count=False)

    def _of_number(self, name: str, read: Read, slot: Slot, is_running: bool) -> Gauge | None:
        if not self._is_changed(name, read()) and not self._may_change(slot, is_running):
            return None
        is_of_the_run = is_running or name in self._before  # and no copy made afterwards
        is_count = is_of_the_run and self._changes.is_count(slot)
        if is_count and self._before.get(name):  # such as a stock, which is added to but is no total
            self.keeping_warmup.add(name)
            is_count = False
        return self._number(read, is_count)

    def _of_list(self, name: str, read: Read, slot: Slot, is_running: bool) -> Gauge | None:
        items = read()
        if is_running and (self._changes.is_rearranged(slot) or getattr(items, "maxlen", None)):
            if _finite_numbers(list(items)) is None:
                return None
            self.keeping_warmup.add(name)  # since its new items cannot be told from its old
            return self._number(lambda: _mean(read()), is_count=False)
        if not (self._is_changed(name, items) if items else is_running):
            return None
        mean = self._lists.setdefault(name, _ListMean(read))
        mean.reading()
        return mean.gauge() if mean.is_numeric else None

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


def _mean(items: Any) -> float:
    values = _finite_numbers(list(items))
    return math.fsum(values) / len(values) if values else math.nan


def _properties(owner: Any, acting: Container[str]) -> Iterator[tuple[str, float]]:
    """One that acts is not asked. One that gives another value when asked again is a draw, and no result."""
    kinds = (kind for kind in type(owner).__mro__ if not kind.__module__.startswith(("simpy", "simverdict")))
    names = [name for kind in kinds for name, member in vars(kind).items() if type(member) is property]
    for name in [name for name in names if name[0] != "_" and name not in acting]:
        with suppress(Exception):
            if is_number(value := getattr(owner, name)) and value == getattr(owner, name):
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
