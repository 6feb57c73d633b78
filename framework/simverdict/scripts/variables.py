"""Finding the numbers and lists that a script keeps."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from numbers import Real
from types import FrameType, ModuleType
from typing import Any

from simverdict.scripts.changes import no_results
from simverdict.scripts.sources import Source

MOST_ENTRIES, MOST_OBJECTS, DEPTH = 100, 30, 2  # in a dict or object; in a list of objects; of nesting
Read = Callable[[], Any]
Found = Iterator[tuple[str, Read]]


def is_number(value: Any) -> bool:
    return isinstance(value, (float, int, Real))


def is_list(value: Any) -> bool:
    return isinstance(value, (list, deque))


class Variables:
    """Those of its modules, and the lists and objects of the functions from which it runs the clock."""

    def __init__(self, modules: Mapping[str, ModuleType], sources: Mapping[str, Source], frame: Any) -> None:
        self._modules, self._sources = modules, sources
        self._frames: list[tuple[FrameType, int]] = []
        while frame is not None:
            if frame.f_code.co_filename in sources and frame.f_globals["__name__"] in modules:
                self._frames.append((frame, frame.f_lineno))
            frame = frame.f_back
        self._fixtures: set[int] | None = None  # the lists of objects that were there before the run
        self._seen: set[int] = set()

    def find(self) -> dict[str, Read]:
        """Each once, though `from config import g` gives it several names."""
        self._seen, self._lists_of_objects = set(), set[int]()
        found: dict[str, Read] = {}
        for scope, name, read in self._roots():
            for path, part in self._within(name, read, read(), DEPTH):
                path = path.removeprefix("self.")
                found[f"{scope}.{path}" if path in found else path] = part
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

    def _within(self, name: str, read: Read, value: Any, depth: int) -> Found:
        if is_number(value):
            yield name, read
        elif id(value) not in self._seen:
            self._seen.add(id(value))
            if is_list(value):
                yield name, read
            for key, part in self._parts(value) if depth else ():
                inner = f"{name}[{key}]" if is_list(value) else f"{name}.{key}"
                yield from self._within(inner, partial(_part, read, key), part, depth - 1)

    def _parts(self, value: Any) -> list[tuple[Any, Any]]:
        if isinstance(value, list):
            return list(enumerate(value)) if self._is_fixture(value) else []
        found: Mapping[Any, Any] = {}
        if isinstance(value, dict):
            found = value
        elif self._is_own(value):
            found = value._asdict() if hasattr(type(value), "_asdict") else getattr(value, "__dict__", {})
        if len(found) > MOST_ENTRIES:
            return []
        return [(k, part) for k, part in found.items() if isinstance(k, (str, int)) and str(k)[:1] != "_"]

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


def _is_top_of(frame: FrameType, names: dict[str, Any]) -> bool:
    return frame.f_globals is names and frame.f_code.co_name == "<module>"


def _local(frame: FrameType, name: str) -> Any:
    return frame.f_locals.get(name)


def _part(read: Read, key: Any) -> Any:
    owner = read()
    if isinstance(owner, list):
        return owner[key] if key < len(owner) else None
    return owner.get(key) if isinstance(owner, dict) else getattr(owner, str(key), None)
