"""Digests of the content of values and code, which are the same in every process."""

import ast
import copyreg
import dataclasses
import hashlib
import io
import os
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from importlib import import_module
from importlib.util import find_spec
from pathlib import PurePath
from types import BuiltinFunctionType, FunctionType, MappingProxyType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from simverdict.execution.storing.syntax import syntax_of, text_of
from simverdict.modeling.fresh import GLOBAL_GENERATORS
from simverdict.modeling.ownership import is_installed, is_installed_file
from simverdict.modeling.reach import ATOMS, Reach, contents, late_imports, variables, with_inner, wrapped
from simverdict.randomness import scipy_variables

# These hold nothing that can change a number.
CONTENTLESS = (type(threading.Lock()), type(threading.RLock()), weakref.WeakKeyDictionary, weakref.WeakSet)
SLOTS = ("member_descriptor", "getset_descriptor", "_tuplegetter", "_abc_data")
MOST_SET_MEMBERS = (
    20_000  # that are objects; sets of objects that point at each other are searched many times
)


class UnidentifiableError(Exception):
    """Its message names the value whose content cannot be read."""


class _Word(NamedTuple):
    """Goes into the digest as it is."""

    data: Any


class _Leave(NamedTuple):
    key: int


class Identifier:
    """Walks a value in a fixed order. The user's code counts by content, and a library's by name."""

    def __init__(self, reach: Reach) -> None:
        self._reach = reach
        self._set_members = 0

    def digest(self, value: Any, within: dict[int, tuple[int, Any]] | None = None) -> str:
        """An object that is met again counts by its number, which ends cycles and tells shared from equal."""
        digest, numbers, waiting = hashlib.sha256(), dict(within or {}), [value]
        while waiting:
            value = waiting.pop()
            if type(value) is _Leave:
                del numbers[value.key]
            elif type(value) is _Word or type(value) in ATOMS:
                data = memoryview(value.data if type(value) is _Word else _spelt(value))
                digest.update(b"%d:" % data.nbytes)
                digest.update(data)
            elif id(value) in numbers:
                digest.update(b"#%d;" % numbers[id(value)][0])
            else:
                numbers[id(value)] = len(numbers), value
                if _is_plain_value(value):
                    waiting.append(_Leave(id(value)))
                parts = self._parts(value, numbers)
                digest.update(b"(%d;" % len(parts))
                waiting += reversed(parts)
        return digest.hexdigest()

    def _parts(self, value: Any, numbers: dict[int, tuple[int, Any]]) -> list[Any]:
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *_items(value)]
        if kind in (dict, MappingProxyType):
            return ["dict", *_items(list(value)), *_items(list(value.values()))]
        if isinstance(value, (set, frozenset)):
            return [kind, getattr(value, "__dict__", None), *self._members(value, numbers)]
        if isinstance(value, ModuleType):
            return ["module", contents(vars(value)) if self._reach.owns(value) else value.__name__]
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        return _library_value(value) or self._object(value)

    def _members(self, members: Any, numbers: dict[int, tuple[int, Any]]) -> list[str]:
        """In an order that does not depend on their hashes."""
        self._set_members += sum(not _is_plain_value(member) for member in members)
        if self._set_members > MOST_SET_MEMBERS:
            raise UnidentifiableError("sets of objects that point at each other")
        return sorted(ascii(m) if type(m) in ATOMS else self.digest(m, numbers) for m in members)

    def _function(self, function: FunctionType) -> list[Any]:
        if not self._reach.owns(function):
            if _is_importable(function):
                return ["function", _name(function)]
            cells = [v.value for v in variables(function) if v.name in function.__code__.co_freevars]
            return ["closure", _name(function), function.__code__.co_qualname, cells]
        used = {variable.name: variable.value for variable in variables(function) if not variable.is_log}
        defaults = function.__defaults__, function.__kwdefaults__
        outside = self._imports(function), _settings(function)
        return [syntax_of(function.__code__), used, defaults, self._reach.attributes(function), outside]

    def _imports(self, function: FunctionType) -> list[ModuleType]:
        """The user's modules that it imports as it runs, which are imported now if need be."""
        found = []
        for name in late_imports(function.__code__, function.__globals__.get("__package__")):
            with suppress(Exception):  # not a module, or one whose failure a run will report
                if self._is_users(name.partition(".")[0]):
                    found.append(import_module(name))
        return found

    def _is_users(self, package: str) -> bool:
        if package in sys.modules:
            return self._reach.owns_module(package)
        spec = find_spec(package)
        places = [spec.origin] if spec and spec.has_location else spec and spec.submodule_search_locations
        return any(not is_installed_file(str(place)) for place in places or ())

    def _class(self, kind: type) -> list[Any]:
        if not self._reach.owns(kind):
            return ["class", _name(kind)]
        members = {name: part for name, part in sorted(vars(kind).items()) if self._is_written(name, part)}
        fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
        made = [(f.name, f.init, f.compare, _given(f.default), _given(f.default_factory)) for f in fields]
        if issubclass(kind, Enum):
            members = {name: part for name, part in members.items() if name not in kind.__members__}
            made += [(name, member.value) for name, member in kind.__members__.items()]  # type: ignore[misc]
        options = getattr(kind, "__dataclass_params__", None)
        comparisons = options and (options.eq, options.order)
        return ["class", kind.__name__, kind.__bases__, type(kind), members, made, comparisons]

    def _is_written(self, name: str, member: Any) -> bool:
        """Whether the user wrote this member of a class, and Python did not make it."""
        if type(member).__name__ in SLOTS:
            return False
        if not (name.startswith("_") and name.endswith("_")):
            return True
        function = (wrapped(member) or [member])[0]
        if not isinstance(function, FunctionType) or "__create_fn__" in function.__code__.co_qualname:
            return False
        return self._reach.owns(function) and "namedtuple_" not in str(function.__globals__.get("__name__"))

    def _object(self, value: Any) -> list[Any]:
        """As pickle would make it again, which by its contract is all of its state."""
        if isinstance(value, ast.AST):
            return [text_of(value)]
        if isinstance(value, Enum):  # pickle takes it by name in some versions of Python
            return [type(value), (value.value,)]
        if hasattr(type(value), "_content"):
            return [value._content()]
        if inner := wrapped(value):
            return [type(value), inner, self._reach.attributes(value)]
        try:
            reducer = copyreg.dispatch_table.get(type(value))
            recipe = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            raise UnidentifiableError(f"a {type(value).__name__}") from None
        if isinstance(recipe, str):  # known by its name, like a built-in function
            home = value.__self__ if isinstance(value, BuiltinFunctionType) else None
            return [type(value), recipe, home, self._reach.attributes(value)]
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _spelt(atom: Any) -> bytes:
    if type(atom) is bytes:
        return b"b" + atom
    return (hex(atom) if type(atom) is int else ascii(atom)).encode()


def _items(items: Any) -> list[Any]:
    """A long list of plain values is spelt at one go."""
    if len(items) > 16 and ATOMS.issuperset(map(type, items)):
        with suppress(ValueError):  # an int too long to print
            return [_Word(ascii(items).encode())]
    return list(items)


def _is_plain_value(value: Any) -> bool:
    """Whether it is hashed by its value, so that it cannot matter which of several equal ones it is."""
    kind: Any = type(value)
    return kind.__hash__ not in (None, object.__hash__, type.__hash__)


def _library_value(value: Any) -> list[Any] | None:
    """The parts of what pickle cannot take, or would give differently for equal values."""
    for name, singleton in (*GLOBAL_GENERATORS.items(), ("environment", os.environ)):
        if value is singleton:
            return [name]
    if isinstance(value, CONTENTLESS) or (isinstance(value, io.IOBase) and _is_write_only(value)):
        return [type(value).__name__]
    if scipy_variables.is_variable(value):
        return scipy_variables.fingerprint(value)
    if isinstance(value, PurePath):
        return ["path", str(value)]
    if type(value) in (np.ndarray, np.memmap) or isinstance(value, np.generic):
        array = np.ascontiguousarray(value)
        data = array.tolist() if array.dtype.hasobject else _Word(array.tobytes())
        return [type(value).__name__, str(array.dtype), value.shape, data]
    if type(value).__module__.partition(".")[0] == "pandas" and hasattr(value, "axes"):
        columns = [value] if value.ndim == 1 else [column for _, column in value.items()]
        labels = [(list(axis.names), *_column(axis)) for axis in value.axes]
        return [value.ndim, labels, [(c.name, *_column(c)) for c in columns], value.attrs]
    return None


def _column(values: Any) -> tuple[Any, ...]:
    categories = getattr(values.dtype, "categories", None)
    order = None if categories is None else (categories.tolist(), values.dtype.ordered)
    return (
        str(values.dtype),
        order,
        np.asarray(values) if isinstance(values.dtype, np.dtype) else values.tolist(),
    )


def _is_write_only(file: Any) -> bool:
    return file.closed or file in (sys.stdout, sys.stderr) or not file.readable()


def _settings(function: FunctionType) -> Any:
    """The environment variables that it names, and the command line if it looks at that."""
    codes = with_inner(function.__code__)
    names = {name for code in codes for name in code.co_names}
    texts = [value for code in codes for value in code.co_consts]
    texts += [variable.value for variable in variables(function)]
    named = {text for text in texts if type(text) is str} if names & {"environ", "getenv"} else set()
    return sorted((k, v) for k, v in os.environ.items() if k in named), sys.argv[
        1:
    ] if "argv" in names else None


def _given(default: Any) -> Any:
    return () if default is dataclasses.MISSING else (default,)


def _name(thing: Any) -> str:
    """Less a library's private modules, which move from one version to the next."""
    package, *modules = str(thing.__module__).split(".")
    public = [module for module in modules if not module.startswith("_")]
    return ".".join([package.lstrip("_"), *public, thing.__qualname__])


def _is_importable(function: FunctionType) -> bool:
    found: Any = sys.modules.get(function.__module__)
    for name in function.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is function and is_installed(function.__module__)
