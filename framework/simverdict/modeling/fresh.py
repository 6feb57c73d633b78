"""Giving each run its parameters as they were given, whatever earlier runs did to theirs."""

import hashlib
import pickle
import random
import time
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, replace
from enum import Enum
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from simverdict.modeling.model import Design, Model
from simverdict.modeling.reach import ATOMS, Reach
from simverdict.randomness import scipy_variables
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.schedule import Schedule

CONSTANTS = (float, int, Distribution, Schedule, Enum, FunctionType, type, ModuleType, Model, Design)
GLOBAL_GENERATORS = {"random": random._inst, "numpy.random": np.random.mtrand._rand}
COSTLY_SECONDS = 0.001  # to copy; such a value is lent instead


def own_parameters(design: Design) -> dict[str, Any]:
    """Deep copies, except of what the design shares."""
    parameters, changeable = dict(design.parameters), _changeable(design)
    if changeable:
        memo = _keeping(_named_objects(design) if design._shared is None else design._shared)
        parameters |= {name: _copy(value, memo) for name, value in changeable.items()}
    return parameters


def _changeable(design: Design) -> dict[str, Any]:
    return {
        name: value
        for name, value in design.parameters.items()
        if not (type(value) in ATOMS or isinstance(value, CONSTANTS) or _is_scipys_on_the_global(value))
    }


def _is_scipys_on_the_global(value: Any) -> bool:
    return hasattr(value, "ppf") and getattr(value, "random_state", None) is GLOBAL_GENERATORS["numpy.random"]


def _named_objects(design: Design) -> tuple[Any, ...]:
    """What the model's code may test with `is`, or look up by identity, which a copy would defeat."""
    reached = (value for _, value in Reach(design.model.function).objects())
    return (*GLOBAL_GENERATORS.values(), *(value for value in reached if _is_known_by_identity(value)))


def _is_known_by_identity(value: Any) -> bool:
    kind: Any = type(value)
    return kind.__eq__ is object.__eq__


def _keeping(shared: Iterable[Any]) -> dict[int, Any]:
    return {id(value): value for value in shared}


def _copy(value: Any, memo: dict[int, Any]) -> Any:
    if scipy_variables.is_variable(value):
        return scipy_variables.own_copy(value)
    try:
        return deepcopy(value, memo)
    except Exception:  # such as a connection; if a run changes it, the check on behaviour says so
        memo[id(value)] = value
        return value


@dataclass
class _Loan:
    original: Any
    copy: Any
    shared: tuple[Any, ...]
    digest: bytes | None
    is_new: bool = True

    @property
    def is_intact(self) -> bool:
        return self.digest is not None and _digest(self.copy, self.shared) == self.digest


class Lender:
    """Lets runs share one copy of a large value, for as long as they leave it as it was.

    A new loan is inspected after its first run, and every loan when a chunk of runs ends.
    """

    def __init__(self) -> None:
        self._loans: dict[int, _Loan] = {}
        self._copied: dict[int, Any] = {}  # what is cheap to copy, or was changed by a run
        self._named: dict[Model, tuple[Any, ...]] = {}
        self._in_use: set[int] = set()
        self.seconds = 0.0  # spent on inspection

    def lend(self, design: Design) -> Design:
        """The design with its large values on loan."""
        if not (changeable := _changeable(design)):
            return design
        if design.model not in self._named:
            self._named[design.model] = _named_objects(design)
        named = self._named[design.model]
        loans = {name: self._loan(value, named) for name, value in changeable.items()}
        lent = {name: loan.copy for name, loan in loans.items() if loan}
        return replace(design, parameters={**design.parameters, **lent}, _shared=(*named, *lent.values()))

    def _loan(self, value: Any, named: tuple[Any, ...]) -> _Loan | None:
        if id(value) in self._copied:
            return None
        if id(value) not in self._loans:
            began = time.perf_counter()
            copy = _copy(value, _keeping(named))
            if time.perf_counter() - began < COSTLY_SECONDS:
                self._copied[id(value)] = value
                return None
            self._loans[id(value)] = _Loan(value, copy, named, _digest(copy, named))
            self.seconds += time.perf_counter() - began
        self._in_use.add(id(value))
        return self._loans[id(value)]

    @property
    def has_new_loans(self) -> bool:
        return any(self._loans[key].is_new for key in self._in_use)

    def take_back(self, new_only: bool = False) -> bool:
        """Give whether all that was lent is intact. What is not is copied for each run from now on."""
        began, intact = time.perf_counter(), True
        for key in [key for key in self._in_use if self._loans[key].is_new or not new_only]:
            self._in_use.remove(key)
            self._loans[key].is_new = False
            if not self._loans[key].is_intact:
                self._copied[key], intact = self._loans.pop(key).original, False
        self.seconds += time.perf_counter() - began
        return intact


class _Hasher(pickle.Pickler):
    """Code and shared objects count by identity, so that anything can be hashed."""

    def __init__(self, shared: Iterable[Any]) -> None:
        self.hash, self._shared = hashlib.sha1(usedforsecurity=False), _keeping(shared)
        super().__init__(self, protocol=5)

    def write(self, data: Any) -> None:
        self.hash.update(data.raw() if isinstance(data, pickle.PickleBuffer) else data)

    def reducer_override(self, value: Any) -> Any:
        if value is not int and (isinstance(value, (type, ModuleType)) or id(value) in self._shared):
            return int, (id(value),)
        is_local = isinstance(value, FunctionType) and "<" in value.__qualname__
        return (int, (id(value),)) if is_local else NotImplemented


def _digest(value: Any, shared: Iterable[Any]) -> bytes | None:
    hasher = _Hasher(shared)
    try:
        hasher.dump(value)
    except Exception:
        return None
    return hasher.hash.digest()
