"""Digests of code and values that are the same in every process, so that stored work can be found again."""

import hashlib
import pickle
from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from simverdict.execution.shipping import is_installed
from simverdict.modeling.bytecode import outside_uses, with_inner
from simverdict.modeling.model import Model
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.schedule import Schedule

PLAIN = (type(None), bool, int, float, complex, str, bytes, range, np.generic, Distribution, Schedule)
FORMER_HOMES = {  # a probe's module is part of a stored key, so it keeps the name that stores know
    "simverdict.probes.conjugate": "simverdict.modeling.reducing",
    "simverdict.probes.recording": "simverdict.modeling.recording",
    "simverdict.probes.sensitivity": "simverdict.modeling.sensing",
    "simverdict.probes.stream_sums": "simverdict.modeling.reducing",
}


def fingerprint(value: Any) -> str:
    digest = hashlib.sha256()
    for part in _parts(value, set()):
        digest.update(part if isinstance(part, bytes) else part.encode(errors="surrogatepass"))
        digest.update(b"\0")
    return digest.hexdigest()


def _parts(value: Any, within: set[int]) -> Iterator[str | bytes]:
    """`within` holds the functions and objects already met, so that recursion ends."""
    yield type(value).__name__
    if isinstance(value, PLAIN):
        yield repr(value)
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield from (f"{value.dtype}{value.shape}", value.tobytes())
    elif isinstance(value, (set, frozenset)):
        yield from sorted(map(fingerprint, value))
    elif isinstance(value, (tuple, list, Mapping)):
        yield str(len(value))
        for item in value.items() if isinstance(value, Mapping) else value:
            yield from _parts(item, within)
    elif isinstance(value, CodeType):  # without line numbers, so that a new comment loses no work
        yield from _parts((value.co_code, value.co_consts, value.co_names), within)
    elif id(value) not in within:
        within.add(id(value))
        yield from _parts(_contents(value), within)


def _contents(value: Any) -> Any:
    if isinstance(value, Model):
        return _function(value.function) if isinstance(value.function, FunctionType) else value.function
    if isinstance(value, ModuleType):
        return value.__name__
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # scipy's, whose pickle holds a random state
        return value.dist.name, value.args, value.kwds
    if isinstance(value, (FunctionType, type)):
        if is_installed(value.__module__):
            return FORMER_HOMES.get(value.__module__, value.__module__), value.__qualname__
        if isinstance(value, FunctionType):
            return _function(value)
        return {k: v for k, v in vars(value).items() if isinstance(v, FunctionType) or not k.startswith("_")}
    if getattr(value, "__dict__", None) and (
        hasattr(value, "__dataclass_fields__") or not is_installed(type(value).__module__)
    ):
        return type(value), vars(value)
    with suppress(Exception):
        return hashlib.sha256(pickle.dumps(value)).hexdigest()
    return None  # a lock or a connection: only its type counts


def _function(function: FunctionType) -> Any:
    """Its code, and the functions and values that it refers to; but not those that it changes as it runs."""
    code, uses = function.__code__, outside_uses(function.__code__)
    outside = dict(function.__globals__)
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not yet assigned
            outside[name] = cell.cell_contents
    found = [
        outside.get(name) for name in sorted(uses) if uses[name] == {"reads"} or callable(outside.get(name))
    ]
    modules = [vars(m) for m in found if isinstance(m, ModuleType) and not is_installed(m.__name__)]
    names = sorted(
        {name for inner in with_inner(code) for name in inner.co_names if not name.startswith("__")}
    )
    return code, found, [module.get(name) for module in modules for name in names], function.__defaults__
