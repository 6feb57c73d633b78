"""The state outside a model that it can reach: to name what runs change, and to undo a repeated run."""

import itertools
import random
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from operator import is_
from types import CellType, FunctionType
from typing import Any, NamedTuple

import numpy as np

from simverdict.execution.checking.generators import GENERATORS, state_of
from simverdict.modeling.fresh import GLOBAL_GENERATORS
from simverdict.modeling.model import Model
from simverdict.modeling.reach import Reach, Variable, variables

LARGEST_TABLE = 100_000  # cells; a larger one is known by its shape alone
ABSENT = object()


class Saved(NamedTuple):
    """One variable or container as it was."""

    name: str
    holder: Any
    is_intact: Callable[[], bool]
    restore: Callable[[], object] = tuple
    has_grown: Callable[[], bool] = bool


class Snapshot:
    def __init__(self, models: Iterable[Model] = ()) -> None:
        self.models: list[Model] = []
        self._saved: list[Saved] = []
        self._logs: set[int] = set()  # containers that some function adds to
        self._read: set[int] = set()  # and those that some function uses in another way
        for model in models:
            self.add(model)

    def add(self, model: Model) -> None:
        if model in self.models:
            return
        self.models.append(model)
        reach = Reach(model.function)
        for name, value in reach.objects():
            if isinstance(value, FunctionType) and reach.owns(value):
                for variable in variables(value):
                    (self._logs if variable.is_log else self._read).add(id(variable.value))
                    self._saved.append(_variable(variable))
            self._saved += _content(name, value)
            self._saved += (_attribute(name, value, *item) for item in reach.attributes(value).items())

    @property
    def generators(self) -> set[int]:
        return {id(saved.holder) for saved in self._saved if isinstance(saved.holder, GENERATORS)}

    def changed(self) -> list[str]:
        """Less the logs, which cannot affect a run."""
        logs = self._logs - self._read
        return _names(
            saved for saved in self._saved if id(saved.holder) not in logs and not saved.is_intact()
        )

    def grown(self) -> list[str]:
        return _names(saved for saved in self._saved if saved.has_grown())

    def grown_and_read(self) -> list[str]:
        return _names(saved for saved in self._saved if id(saved.holder) in self._read and saved.has_grown())

    def restore(self) -> None:
        for saved in self._saved:
            if not saved.is_intact():
                with suppress(Exception):  # such as an attribute that is frozen
                    saved.restore()


def _names(found: Iterable[Saved]) -> list[str]:
    return list(dict.fromkeys(saved.name.lstrip(".") for saved in found))


def _variable(variable: Variable) -> Saved:
    name, value, home, _ = variable
    if isinstance(home, CellType):
        return _attribute(name, home, "cell_contents", value)._replace(name=name)
    return Saved(name, None, lambda: home.get(name, ABSENT) is value, lambda: home.update({name: value}))


def _attribute(name: str, owner: Any, attribute: str, value: Any) -> Saved:
    def is_intact() -> bool:
        own = getattr(owner, "__dict__", {})
        with suppress(ValueError):  # an emptied cell
            return (own[attribute] if attribute in own else getattr(owner, attribute, ABSENT)) is value
        return False

    return Saved(f"{name}.{attribute}", None, is_intact, lambda: setattr(owner, attribute, value))


def _content(name: str, value: Any) -> Iterator[Saved]:
    if isinstance(value, (list, deque)):
        items = list(value)
        restore = lambda: (value.clear(), value.extend(items))  # noqa: E731
        yield Saved(name, value, lambda: _same(value, items), restore, lambda: len(value) > len(items))
    elif isinstance(value, (dict, set)):
        copy: Any = dict(value) if isinstance(value, dict) else set(value)
        yield Saved(
            name, value, lambda: _same_entries(value, copy), lambda: (value.clear(), value.update(copy))
        )
    elif isinstance(value, GENERATORS) and value not in GLOBAL_GENERATORS.values():
        yield from _generator(name, value)
    elif isinstance(value, itertools.count):
        shown = repr(value)
        yield Saved(name, value, lambda: repr(value) == shown)
    elif isinstance(value, np.ndarray) and value.size <= LARGEST_TABLE:
        array = value.copy()
        yield Saved(name, value, lambda: value.tobytes() == array.tobytes(), lambda: np.copyto(value, array))
    elif type(value).__module__.partition(".")[0] == "pandas" and hasattr(value, "axes"):
        yield _table(name, value)


def _generator(name: str, generator: Any) -> Iterator[Saved]:
    if not isinstance(generator, random.SystemRandom):
        state = state_of(generator)
        yield Saved(name, generator, lambda: state_of(generator) == state)


def _table(name: str, table: Any) -> Saved:
    shape, copy = table.shape, table.copy() if table.size <= LARGEST_TABLE else None

    def is_intact() -> bool:
        return table.shape == shape and (copy is None or table.equals(copy))

    def restore() -> None:
        table._update_inplace(table.iloc[: shape[0]] if copy is None else copy.copy())

    return Saved(name, table, is_intact, restore, lambda: len(table) > shape[0])


def _same(now: Any, before: Any) -> bool:
    return len(now) == len(before) and all(map(is_, now, before))


def _same_entries(now: Any, before: Any) -> bool:
    return (
        now == before if isinstance(now, set) else _same(now, before) and _same(now.values(), before.values())
    )
