"""A script's parameters, and why a name is not one."""

import ast
from collections import Counter
from collections.abc import Iterator, Mapping
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

from simverdict.errors import InputError, unknown
from simverdict.modeling.parameters import REQUIRED, Parameter
from simverdict.scripts.changes import Slot, changes_in
from simverdict.scripts.constants import NOT_CONSTANT, assignments, value_of
from simverdict.scripts.sources import Source

READ_ANYTHING = ("globals", "locals", "vars", "getattr", "eval", "asdict", "astuple", "__dict__")
KINDS = {"int": int, "float": float, "bool": bool, "str": str}


class Default(Enum):
    AS_WRITTEN = "as written"  # for a name that the script assigns several times, computes, or has parts of

    def __repr__(self) -> str:
        return self.value

    __str__ = __repr__


class Home(NamedTuple):
    """Where a parameter is replaced: in a module; or with no module, in the call."""

    module: str | None
    name: str


class Parameters(dict[str, Parameter]):
    """By name. That of a constant in a local import has the module before it only if it must."""

    def __init__(self, sources: Mapping[str, Source], main: str, call: str | None) -> None:
        self._sources = list(sources.values())
        found = dict(_arguments(sources[main], call)) if call else {}
        for module, source in sources.items():
            constants = source.parsed.constants.items()
            kept = {name: values for name, values in constants if not self._objection(name, values)}
            wholes = {whole for name in kept for whole in source.parsed.wholes.get(name, ())}
            found |= {Home(module, k): [NOT_CONSTANT] if k in wholes else x for k, x in kept.items()}
        times = Counter(home.name for home in found)
        self.homes: dict[str, Home] = {}
        for home, values in found.items():
            is_first = home.module in (None, main) and home.name not in self
            name = home.name if times[home.name] == 1 or is_first else f"{home.module}.{home.name}"
            self[name], self.homes[name] = _parameter(name, values), home

    def _objection(self, name: str, values: list[Any]) -> str:
        slot = Slot.named(name)
        is_part = any(name in source.parsed.wholes for source in self._sources)
        if not is_part and all(s.parsed.reads.isdisjoint({slot.key, *READ_ANYTHING}) for s in self._sources):
            return f"The script never reads {name}, so varying it would change nothing."
        is_changed = changes_in(tuple(self._sources)).of(slot)
        if is_changed and all(value == 0 and value is not False for value in values):
            return f"{name} starts at 0 and the run changes it, so it is an output."
        return ""

    def why_not(self, name: str) -> str:
        """A sentence for an error, or none."""
        for source in self._sources:
            if name in source.parsed.constants:
                return self._objection(name, source.parsed.constants[name])
        reasons = (reason for source in self._sources for reason in _reasons(source, name.rpartition(".")[2]))
        return next(reasons, "A parameter is a top-level name or class attribute that is given a constant.")


def _parameter(name: str, values: list[Any]) -> Parameter:
    constants = [value for value in values if value is not NOT_CONSTANT]
    default = values[0] if len(values) == len(constants) == 1 else Default.AS_WRITTEN
    kinds = {type(value) for value in constants}
    kind = float if kinds == {int, float} else kinds.pop() if len(kinds) == 1 else None
    return Parameter(name, default, kind if kind in KINDS.values() else None, optional=True, declared=False)


def _arguments(main: Source, call: str) -> Iterator[tuple[Home, list[Any]]]:
    functions = {node.name: node for node in main.parsed.tree.body if isinstance(node, ast.FunctionDef)}
    if call not in functions:
        raise InputError(f"In {Path(main.path).name}: {unknown('function', call, functions)}")
    found = functions[call].args
    positional = [*found.posonlyargs, *found.args]
    defaults = [*[None] * (len(positional) - len(found.defaults)), *found.defaults, *found.kw_defaults]
    for argument, default in zip([*positional, *found.kwonlyargs], defaults, strict=True):
        yield Home(None, argument.arg), [REQUIRED if default is None else value_of(default)]


def _reasons(source: Source, name: str) -> Iterator[str]:
    def line(node: Any) -> str:
        return f"Line {node.lineno} of {Path(source.path).name}"

    for found in assignments(source.parsed.tree.body):
        if found.name.rpartition(".")[2] == name and found.name not in source.parsed.constants:
            how = "loops over" if isinstance(found.node, ast.For) else "computes"
            yield (
                f"{line(found.node)} {how} {name}, and only a name that is given a constant is a parameter. "
                f"Vary what it is made from, or write {name} = ... with a constant above that line."
            )
    for function, node in source.parsed.set_in_functions(name):
        yield (
            f"{line(node)} sets {name} inside {function.name}(), where it cannot be replaced. Move its "
            "value to a name at the top of the file, or call a function that takes it, as file.py:function."
        )
