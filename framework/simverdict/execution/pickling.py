"""Pickles of the user's code by value, and of the things in it that pickle would refuse or wrongly copy."""

import functools
import importlib
import importlib.util
import io
import marshal
import os
import random
import struct
import sys
import threading
import typing
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from operator import attrgetter
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from simverdict.execution.imports import Source, blocks, imported_by, is_users, read_sources, strings
from simverdict.modeling.ownership import is_installed
from simverdict.randomness import scipy_variables

CACHED: Any = type(functools.cache(len))
LOCKS = {type(threading.Lock()): threading.Lock, type(threading.RLock()): threading.RLock}
ABOUT_A_MODULE = ("__name__", "__package__", "__file__", "__path__")
OF_THE_IMPORT = ("__builtins__", "__loader__", "__spec__")

_registry_lock = threading.RLock()


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    with _registry_lock:
        registered = cloudpickle.list_registry_pickle_by_value()
        names = [name for name in list(sys.modules) if is_users(name) and name not in registered]
        modules = [sys.modules[name] for name in names if sys.modules[name].__name__ == name]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def is_users_code(value: Any) -> bool:
    if isinstance(value, ModuleType):
        return is_users(value.__name__)
    is_code = isinstance(value, (FunctionType, type, CACHED, typing.TypeVar))
    return is_code and not is_installed(getattr(value, "__module__", None))


def _one_to_a_process() -> dict[str, Any]:
    return {
        "environment": os.environ,
        "random": random.random.__self__,  # type: ignore[attr-defined]
        "numpy": np.random.mtrand._rand,
        "bits": np.random.get_bit_generator(),  # type: ignore[attr-defined]
    }


def _workers_own(name: str) -> Any:
    return _one_to_a_process()[name]


class ValuePickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A global generator or `os.environ` arrives as the worker's own, and a lock or a cache as a new one."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        super().__init__(self._file)
        self._own = {id(value): name for name, value in _one_to_a_process().items()}

    def dumps(self, value: Any) -> bytes:
        self.dump(value)
        return self._file.getvalue()

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if id(value) in self._own:
            return _workers_own, (self._own[id(value)],)
        if kind is MethodType and id(value.__self__) in self._own:
            return getattr, (value.__self__, value.__name__)
        if kind is CodeType:  # cloudpickle drops the file's name, which a traceback needs
            return marshal.loads, (marshal.dumps(value),)
        if kind in LOCKS:
            return _new_lock, (LOCKS[kind] is threading.RLock,)
        if kind is threading.local:
            return kind, (), dict(vars(value)), None, None, _set_attributes
        if kind in (weakref.WeakKeyDictionary, weakref.WeakValueDictionary):
            return kind, (), None, None, iter(list(value.items()))
        if kind.__name__ == "Normal" and scipy_variables.is_variable(value):
            return _blank, (kind,), vars(value)  # its own __new__ would make a standard normal
        if kind is struct.Struct:
            return kind, (value.format,)
        if kind is typing.NewType and not is_installed(value.__module__):
            return kind, (value.__name__, value.__supertype__)
        if kind is CACHED and is_users_code(value):
            attributes = {name: item for name, item in vars(value).items() if name != "cache_parameters"}
            return _cached, (value.__wrapped__, value.cache_parameters()), attributes
        return super().reducer_override(value)


class ReferringPickler(ValuePickler):
    """Leaves out the user's code and whatever is `known`, and gives its place by `refer` instead."""

    def __init__(self, refer: Callable[[Any], Any], known: dict[int, Any]) -> None:
        super().__init__()
        self._refer, self._known = refer, known

    def reducer_override(self, value: Any) -> Any:
        if id(value) in self._known or is_users_code(value):
            return self._refer(value)
        return super().reducer_override(value)


@dataclass(eq=False)
class _Call:
    """Arrives as the result of a call."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> Any:
        return self.function, self.arguments


class CodePickler(ValuePickler):
    """Sends each module of the user's as a twin, whose namespace its functions share.

    With `remake`, a value that cannot be pickled, such as a connection, is made on the worker by
    running the source of the module that holds it.
    """

    def __init__(self, remake: bool) -> None:
        super().__init__()
        self.reached: dict[int, Any] = {}
        self.code: list[CodeType] = []
        self.strings: set[str] = set()
        self.sources: dict[str, Source] = {}
        self.imports: set[str] = set()
        self._remake = remake
        self._twins: dict[int, _Call] = {}
        self._stand_ins: dict[int, Any] = {}

    def dumps_with_imports(self, roots: list[Any]) -> bytes:
        """Pickles in a row: the roots, tables of the modules that code imports as it runs, and None."""
        with _users_modules_by_value():
            self.dump(roots)
            sent: set[str] = set()
            while names := self.imports - sent:
                sent |= names
                for name in names:
                    if name not in sys.modules:
                        self._send_source(name)
                loaded = {name for name in names | set(self.sources) if is_users(name)}
                self.dump({name: sys.modules[name] for name in loaded})
            return self.dumps(None)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and is_users(value.__name__):
            names = {name: item for name, item in vars(value).items() if name not in OF_THE_IMPORT}
            return _itself, (self._twin(vars(value)),), self._sendable(names), None, None, _set_attributes
        if isinstance(value, ModuleType) and is_installed(value.__name__):  # also inside a user's package
            return importlib.import_module, (value.__name__,)
        reduced = super().reducer_override(value)
        if reduced is not NotImplemented and isinstance(value, FunctionType):
            return self._function(value, *reduced)
        if reduced is not NotImplemented and isinstance(value, type) and len(reduced) > 2:
            return self._class(*reduced)
        if not isinstance(value, (FunctionType, type)):
            self.reached[id(value)] = value
        return reduced

    def _function(self, function: FunctionType, make: Any, arguments: Any, state: Any, *rest: Any) -> Any:
        namespace, (_, slots) = function.__globals__, state
        if is_installed(namespace.get("__name__")):
            return make, arguments, state, *rest
        for code in blocks(function.__code__):
            self._note(code)
            self.imports |= imported_by(code, namespace.get("__package__"))
        self.strings.update(strings(function.__defaults__))
        slots["__globals__"] = self._sendable(slots["__globals__"])
        return make, (arguments[0], _Call(vars, (self._twin(namespace),)), *arguments[2:]), state, *rest

    def _class(self, make: Any, arguments: Any, state: Any, *rest: Any) -> Any:
        """With no tracking id, by which cloudpickle would overwrite the class of that id where it arrives."""
        attributes, slots = state
        return make, (*arguments[:-2], None, arguments[-1]), (self._sendable(attributes), slots), *rest

    def _twin(self, namespace: dict[str, Any]) -> _Call:
        about = {name: namespace[name] for name in ABOUT_A_MODULE if name in namespace}
        if "__path__" in about:
            about["__path__"] = list(about["__path__"])
        return self._twins.setdefault(id(namespace), _Call(_new_module, (about,)))

    def _note(self, code: CodeType) -> None:
        self.code.append(code)
        self.strings.update(text for constant in code.co_consts for text in strings(constant))

    def _send_source(self, name: str) -> None:
        for code in read_sources(name, self.sources):
            self._note(code)

    def _sendable(self, values: dict[str, Any]) -> dict[str, Any]:
        self.strings.update(text for value in values.values() for text in strings(value))
        if "__path__" in values:
            values["__path__"] = list(values["__path__"])
        return {name: self._stand_in(value) for name, value in values.items()} if self._remake else values

    def _stand_in(self, value: Any) -> Any:
        if id(value) not in self._stand_ins:
            home = None if _can_be_pickled(value) else _home(value)
            if home:
                self._send_source(home[0])
            self._stand_ins[id(value)] = _Call(_remade, home) if home and home[0] in self.sources else value
        return self._stand_ins[id(value)]


def _can_be_pickled(value: Any) -> bool:
    try:
        ReferringPickler(lambda _: (int, ()), {}).dump(value)
    except Exception:
        return False
    return True


def _home(value: Any) -> tuple[str, str] | None:
    """A module of the user's that holds the value, itself or in a class, and the name that it has there."""
    for module in filter(is_users, list(sys.modules)):
        for name, item in vars(sys.modules[module]).items():
            if item is value:
                return module, name
            if isinstance(item, type) and item.__module__ == module:
                for attribute, member in vars(item).items():
                    if member is value:
                        return module, f"{name}.{attribute}"
    return None


def _remade(module: str, name: str) -> Any:
    return attrgetter(name)(importlib.import_module(module))


def _new_module(about: dict[str, Any]) -> ModuleType:
    module = ModuleType(about.get("__name__", "__main__"))
    vars(module).update(about)
    if about.get("__file__"):
        module.__spec__ = importlib.util.spec_from_file_location(
            module.__name__, about["__file__"], submodule_search_locations=about.get("__path__")
        )
    return module


def _blank(kind: type) -> Any:
    return object.__new__(kind)


def _new_lock(reentrant: bool) -> Any:
    return threading.RLock() if reentrant else threading.Lock()


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _set_attributes(target: Any, attributes: dict[str, Any]) -> None:
    vars(target).update(attributes)


def _itself(value: Any) -> Any:
    return value
