"""A model's parameters, read from its signature, and the check of a value against one."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np

from simverdict.errors import InputError, real, unknown, whole
from simverdict.randomness.dual import Dual

REQUIRED: Any = inspect.Parameter.empty


@dataclass(frozen=True)
class Parameter:
    """`kind` is int, float, bool or str, or None for a parameter that takes anything."""

    name: str
    default: Any
    kind: type | None
    choices: tuple[Any, ...] = ()
    optional: bool = False
    declared: bool = True

    def check(self, value: Any) -> Any:
        """The value as the model gets it."""
        if isinstance(value, np.generic):
            value = value.item()
        if value is None and self.optional:
            return None
        if self.choices and value not in self.choices:
            raise unknown(self.name, value, map(str, self.choices))
        # Without an annotation, a default of 6 does not rule out 6.5.
        if self.kind is float or (self.kind is int and not self.declared and isinstance(value, float)):
            # A Dual comes from a model that calls this one as a part, and must keep its derivative.
            return value if isinstance(value, Dual) or value in (np.inf, -np.inf) else real(self.name, value)
        if self.kind is int:
            return whole(self.name, value)
        if self.kind and not isinstance(value, self.kind):
            wanted = "True or False" if self.kind is bool else "text"
            raise InputError(f"{self.name} must be {wanted}, not {value!r}.")
        return value


def read_parameters(function: Callable[..., Any], first: str) -> dict[str, Parameter]:
    """The parameters after the first, which is the `Sim` or the seed."""
    found = list(inspect.signature(function).parameters.values())
    if not found or found[0].kind > inspect.Parameter.POSITIONAL_OR_KEYWORD:
        raise InputError(f"{function.__name__} must take `{first}` as its first argument.")
    named = (p for p in found[1:] if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
    return {p.name: _parameter(p, function) for p in named}


def _parameter(found: inspect.Parameter, function: Callable[..., Any]) -> Parameter:
    hint, default = found.annotation, found.default
    if isinstance(hint, str):  # each alone, so that one name known only to a type checker spoils no other
        try:
            hint = eval(hint, getattr(function, "__globals__", vars(sys.modules[function.__module__])))
        except Exception:
            hint = REQUIRED
    declared = hint is not REQUIRED
    options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    kinds = [kind for kind in options if kind is not type(None)] if declared else [type(default)]
    optional = default is None or type(None) in options
    if len(kinds) == 1 and get_origin(kinds[0]) is Literal:
        return Parameter(found.name, default, None, get_args(kinds[0]), optional)
    kind = kinds[0] if len(kinds) == 1 and kinds[0] in (int, float, bool, str) else None
    return Parameter(found.name, default, kind, (), optional, declared)
