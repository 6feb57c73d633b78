"""Finding the numbers and lists that a script keeps."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from functools import partial
from numbers import Real
from types import FrameType, MemberDescriptorType, ModuleType
from typing import Any, NamedTuple

from simverdict.scripts.changes import Changes, Slot
from simverdict.scripts.leftovers import no_results
from simverdict.scripts.sources import Source

MOST_ENTRIES, MOST_OBJECTS, DEPTH = 100, 30, 3  # in a dict or object; in a list of objects; of nesting
Read = Callable[[], Any]


class Variable(NamedTuple):
    """A number or a list. `holders` are the script's own objects that it lies in, by their names."""

    name: str
    read: Read
    slot: Slot
    holders: tuple[tuple[str, Any], ...] = ()


def is_number(value: Any) -> bool:
    return isinstance(value, (float, int, Real))


def is_list(value: Any) -> bool:
    return isinstance(value, (list, deque))


class Variables:
    """Those of its modules, and the lists and objects of the functions from which it runs the clock."""

    def __init__(
        self, modules: Mapping[str, ModuleType], sources: Mapping[str, Source], changes: Changes, frame: Any
    ) -> None:
        self._modules, self._sources, self.changes = modules, sources, changes
        self._frames: list[tuple[FrameType, int]] = []
        while frame is not None:
            if frame.f_code.co_filename in sources and frame.f_globals["__name__"] in modules:
                self._frames.append((frame, frame.f_lineno))
            frame = frame.f_back
        self._fixtures: set[int] | None = None  # the lists of objects that were there before the run
        self._seen: set[int] = set()
        self._first_scopes: dict[str, str] = {}  # by each name, whose it was when it was first found

    def find(self) -> dict[str, Variable]:
        """Each once, though `from config import g` gives it several names.

        One whose name has been taken since the clock started, as by a copy that it returned, is left out.
        """
        self._seen, self._lists_of_objects = set(), set[int]()
        found: dict[str, Variable] = {}
        scopes: dict[str, str] = {}
        for scope, name, read in self._roots():
            for variable in self._within(Variable(name, read, Slot("", name)), read(), DEPTH):
                path = variable.name.removeprefix("self.")
                if path not in found:
                    found[path] = variable
                    self._first_scopes.setdefault(path, scope)
                    scopes[path] = scope
                elif scope == scopes[path] or scope != self._first_scopes[path]:
                    found[f"{scope}.{path}"] = variable
        self._fixtures = self._lists_of_objects if self._fixtures is None else self._fixtures
        return found

    def _roots(self) -> Iterator[tuple[str, str, Read]]:
        for scope, module in list(self._modules.items()):
            names = vars(module)
            line = next((at for frame, at in self._frames if _is_top_of(frame, names)), 0)
            skipped = no_results(self._sources[names["__file__"]], "<module>", line)
            wanted = [name for name in names if not name.startswith("_") and name not in skipped]
            yield from ((scope, name, partial(names.get, name)) for name in wanted)
        for frame, line in self._frames:
            if (scope := frame.f_code.co_name) != "<module>":
                skipped = no_results(self._sources[frame.f_code.co_filename], scope, line)
                wanted = [
                    k for k, value in frame.f_locals.items() if k not in skipped and not is_number(value)
                ]
                yield from ((scope, name, partial(_local, frame, name)) for name in wanted)

    def _within(self, whole: Variable, value: Any, depth: int) -> Iterator[Variable]:
        if is_number(value):
            yield whole
        elif id(value) not in self._seen:
            self._seen.add(id(value))
            if is_list(value):
                yield whole
            if depth and (parts := self._parts(value, whole.slot)):
                yield from self._inside(whole, value, parts, depth - 1)

    def _inside(self, whole: Variable, value: Any, parts: list[Any], depth: int) -> Iterator[Variable]:
        is_class = isinstance(value, type)
        is_object = self._is_own(value) and not is_class
        holders = (*whole.holders, (whole.name, value)) if is_object else whole.holders
        for key, part in parts:
            if is_list(value):
                name, slot = f"{whole.name}[{key}]", whole.slot
            else:
                name, slot = f"{whole.name}.{key}", Slot(whole.slot.key, str(key), is_class)
            yield from self._within(
                Variable(name, partial(_part, whole.read, key), slot, holders), part, depth
            )

    def _parts(self, value: Any, slot: Slot) -> list[tuple[Any, Any]]:
        if isinstance(value, list):
            return list(enumerate(value)) if self._is_fixture(value) else []
        found: Mapping[Any, Any] = {}
        if isinstance(value, dict):
            unseen = self.changes.counted_keys.get(slot.key, ()) if _counts_from_zero(value) else ()
            found = {**dict.fromkeys(unseen, 0), **value} if unseen else value
        elif self._is_own(value):
            found = value._asdict() if hasattr(type(value), "_asdict") else _attributes(value)
        if len(found) > MOST_ENTRIES:
            return []
        return [
            (k, part) for k, part in found.items() if isinstance(k, (str, int, Enum)) and str(k)[:1] != "_"
        ]

    def _is_own(self, value: Any) -> bool:
        owner = value if isinstance(value, type) else type(value)
        return owner.__module__ in self._modules and not hasattr(value, "_gauges")

    def _is_fixture(self, items: list[Any]) -> bool:
        """Such as the machines, but not the customers who came."""
        if self._fixtures is not None:
            return id(items) in self._fixtures and len(items) <= MOST_OBJECTS
        if 0 < len(items) <= MOST_OBJECTS and self._is_own(items[0]):
            self._lists_of_objects.add(id(items))
        return id(items) in self._lists_of_objects


def _counts_from_zero(entries: dict[Any, Any]) -> bool:
    if isinstance(entries, defaultdict):
        return entries.default_factory in (int, float)
    return isinstance(entries, Counter)


def _attributes(owner: Any) -> dict[str, Any]:
    """An object's include its slots, and the zeros of its class from which it counts."""
    found = dict(getattr(owner, "__dict__", {}))
    for kind in () if isinstance(owner, type) else type(owner).__mro__[:-1]:
        for name, value in vars(kind).items():
            if type(value) is MemberDescriptorType or (type(value) in (int, float) and value == 0):
                found.setdefault(name, getattr(owner, name, None))
    return found


def _is_top_of(frame: FrameType, names: dict[str, Any]) -> bool:
    return frame.f_globals is names and frame.f_code.co_name == "<module>"


def _local(frame: FrameType, name: str) -> Any:
    return frame.f_locals.get(name)


def _part(read: Read, key: Any) -> Any:
    owner = read()
    if isinstance(owner, list):
        return owner[key] if key < len(owner) else None
    if isinstance(owner, dict):
        return owner.get(key, 0 if _counts_from_zero(owner) else None)
    return getattr(owner, str(key), None)
