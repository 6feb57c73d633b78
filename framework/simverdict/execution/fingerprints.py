"""Digests of code and values that are the same in every process, so that stored work can be found again."""

import dis
import hashlib
import pickle
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from simverdict.execution.shipping import is_installed
from simverdict.modeling.model import Model
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.schedule import Schedule

PLAIN = (type(None), bool, int, float, complex, str, bytes, range, np.generic, Distribution, Schedule)
ADDING = ("append", "extend", "add", "write")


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
            return value.__module__, value.__qualname__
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
    """Its code, and the functions and values that it refers to; but not the logs that it adds to."""
    codes = _with_inner(function.__code__)
    steps = [step for code in codes for step in dis.get_instructions(code)]
    logs = {
        a.argval
        for a, b in pairwise(steps)
        if b.opname in ("LOAD_ATTR", "LOAD_METHOD") and b.argval in ADDING
    }
    logs |= {step.argval for step in steps if step.opname == "STORE_GLOBAL"}
    names = sorted({name for code in codes for name in code.co_names} - logs)
    read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    found = [function.__globals__[name] for name in names if name in read and name in function.__globals__]
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not yet assigned
            found += [] if name in logs else [cell.cell_contents]
    own = [vars(m) for m in found if isinstance(m, ModuleType) and not is_installed(m.__name__)]
    found += [scope[name] for scope in own for name in names if name in scope and not name.startswith("__")]
    return function.__code__, found, function.__defaults__


def _with_inner(code: CodeType) -> list[CodeType]:
    return [code, *(c for inner in code.co_consts if isinstance(inner, CodeType) for c in _with_inner(inner))]
