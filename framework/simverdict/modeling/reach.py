"""What a model's code refers to outside itself."""

import dis
import io
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from simverdict.modeling.ownership import is_installed, is_installed_file

ATOMS = frozenset({type(None), bool, int, float, complex, str, bytes, range})
ADDING = ("append", "appendleft", "extend", "add", "write")
LOGS = (list, deque, set, io.IOBase)
BY_NAME = {"globals", "eval", "exec"}  # with these, code can reach any name of its module
MOST_FOLLOWED, MOST_VISITED = 200, 5000  # items of one container; objects in all


class Variable(NamedTuple):
    """A global or enclosing variable of a function. `home` is its module's namespace, or its cell."""

    name: str
    value: Any
    home: dict[str, Any] | CellType
    is_log: bool  # whether the function only adds to it, so that its content cannot affect the function


def with_inner(code: CodeType) -> list[CodeType]:
    return [code, *(c for inner in code.co_consts if isinstance(inner, CodeType) for c in with_inner(inner))]


@lru_cache(maxsize=1024)
def _outside_names(code: CodeType) -> dict[str, bool]:
    """Each name that may be global or enclosing, and whether the code does nothing but add to it."""
    only_added: dict[str, bool] = {}
    for inner in with_inner(code):
        steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
        for step, after in pairwise(steps):
            enclosing = step.opname.endswith("DEREF") and step.argval in code.co_freevars
            if enclosing or step.opname.endswith("_GLOBAL") or step.opname == "LOAD_NAME":
                adds = after.opname in ("LOAD_ATTR", "LOAD_METHOD") and after.argval in ADDING
                only_added[step.argval] = adds and only_added.get(step.argval, True)
    return only_added


def variables(function: FunctionType) -> Iterator[Variable]:
    """In the order of their names."""
    code, namespace = function.__code__, function.__globals__
    names = _outside_names(code)
    if not BY_NAME.isdisjoint(names):
        names = dict.fromkeys([*names, *contents(namespace)], False)
    cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
    for name in sorted({*names, *cells}):
        with suppress(KeyError, ValueError):  # a built-in, or not yet assigned
            value = cells[name].cell_contents if name in cells else namespace[name]
            is_log = names.get(name, False) and isinstance(value, LOGS)
            yield Variable(name, value, cells.get(name, namespace), is_log)


def contents(namespace: Any) -> dict[str, Any]:
    """What a module holds, less Python's own entries."""
    return {name: namespace[name] for name in sorted(namespace) if not name.startswith("__")}


@lru_cache(maxsize=1024)
def late_imports(code: CodeType, package: str | None) -> tuple[str, ...]:
    """The full names of what a function imports as it runs. Some may be names within a module."""
    found: list[str] = []
    for inner in with_inner(code):
        steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
        for level, wanted, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                parents = (package or "").rsplit(".", level.argval - 1)[:1] if level.argval else []
                module = ".".join(filter(None, [*parents, step.argval]))
                found += [module, *(f"{module}.{name}" for name in wanted.argval or ())]
    return tuple(found)


class Reach:
    """The user's code as seen from one model, whose own package counts as the user's even if installed."""

    def __init__(self, function: Any) -> None:
        self._function = function
        package = (getattr(function, "__module__", None) or "").partition(".")[0]
        self._package = None if package in ("simverdict", "functools") else package

    def owns_module(self, name: str | None) -> bool:
        return not is_installed(name) or (name or "").partition(".")[0] == self._package

    def owns(self, thing: FunctionType | type | ModuleType) -> bool:
        if isinstance(thing, FunctionType):  # by its file, since a wrapper takes the module of what it wraps
            home = str(thing.__globals__.get("__name__")).partition(".")[0]
            return home == self._package or not is_installed_file(thing.__code__.co_filename)
        return self.owns_module(thing.__name__ if isinstance(thing, ModuleType) else thing.__module__)

    def objects(self) -> Iterator[tuple[str, Any]]:
        """Each object that the model can reach, nearest first, with the name by which it does.

        The model's own defaults are left out, since those are parameters.
        """
        waiting, seen = deque([("", self._function)]), {id(self._function): self._function}
        while waiting and len(seen) < MOST_VISITED:
            name, value = waiting.popleft()
            yield name, value
            for part_name, part in self._parts(name, value):
                if type(part) not in ATOMS and id(part) not in seen:
                    seen[id(part)] = part
                    waiting.append((part_name, part))

    def attributes(self, value: Any) -> dict[str, Any]:
        """The attributes of one of the user's modules, classes, functions or objects."""
        if isinstance(value, ModuleType):
            return contents(vars(value)) if self.owns(value) else {}
        if not (isinstance(value, SimpleNamespace) or self.owns(value if _is_code(value) else type(value))):
            return {}
        found = dict(getattr(value, "__dict__", {}))
        slots = () if isinstance(value, type) else getattr(type(value), "__slots__", ())
        found |= {name: getattr(value, name) for name in slots if name[:2] != "__" and hasattr(value, name)}
        return {name: part for name, part in found.items() if name[:2] != "__" or callable(part)}

    def _parts(self, name: str, value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, FunctionType):
            yield from self._function_parts(value)
        elif isinstance(value, (list, tuple, deque, dict)) and len(value) <= MOST_FOLLOWED:
            items = value.items() if isinstance(value, dict) else enumerate(value)
            yield from ((f"{name}[{key!r}]" if type(key) in ATOMS else name, item) for key, item in items)
        if isinstance(value, (dict, set, frozenset)) and len(value) <= MOST_FOLLOWED:
            yield from ((f"a key of {name}", key) for key in value)
        yield from ((name, part) for part in wrapped(value))
        attributes = self.attributes(value)
        yield from ((f"{name}.{key}", part) for key, part in attributes.items())
        if attributes:
            kinds = value.__bases__ if isinstance(value, type) else (type(value),)
            yield from ((kind.__name__, kind) for kind in kinds)

    def _function_parts(self, function: FunctionType) -> Iterator[tuple[str, Any]]:
        if not self.owns(function):
            return
        yield from ((variable.name, variable.value) for variable in variables(function))
        if function is not self._function:
            defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
            yield from ((f"a default of {function.__name__}", default) for default in defaults)
        imported = late_imports(function.__code__, function.__globals__.get("__package__"))
        yield from ((name, sys.modules[name]) for name in imported if name in sys.modules)


def _is_code(value: Any) -> bool:
    return isinstance(value, (FunctionType, type))


def wrapped(value: Any) -> list[Any]:
    """What a method, a property or a decorator's result stands for."""
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, property):
        return [value.fget, value.fset, value.fdel]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, (staticmethod, classmethod)):
        return [value.__func__]
    inner = getattr(value, "__dict__", {}).get("__wrapped__") if callable(value) else None
    return [] if inner is None or isinstance(value, type) else [inner]
