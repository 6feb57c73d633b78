"""A procedure's call as the user made it, and the Python that makes it again."""

import inspect
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from simverdict.experiments.rerun.spelling import Speller
from simverdict.presentation.page import Rerun

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
CHANGE_NO_NUMBER = ("workers", "executor", "store", "progress")


@dataclass
class Call:
    """`settled` has the amount of work that was done, where the clock or `extend` decided that."""

    procedure: Callable[..., Any]
    positional: tuple[Any, ...]
    keywords: dict[str, Any]
    settled: dict[str, int] = field(default_factory=dict)

    @property
    def given(self) -> dict[str, Any]:
        """By name, what bears on the numbers and is not a default. The first is the subject."""
        parameters = inspect.signature(self.procedure).parameters
        named = dict(zip(parameters, self.positional, strict=False)) | self.keywords
        defaults = {name: parameter.default for name, parameter in parameters.items()}
        ordered = {name: named[name] for name in (*parameters, *named) if name in named}
        return {
            name: value
            for name, value in ordered.items()
            if name not in CHANGE_NO_NUMBER and not _is_default(name, value, defaults.get(name))
        }

    def rerun(self, designs: object = None, **always: Any) -> Rerun:
        """`designs` stand in for an iterator of them, which is spent. `always` is shown even if not set."""
        (role, subject), *others = self.given.items()
        given = dict(others)
        repeated = {k: v for k, v in given.items() if not (self.settled and k == "seconds")} | self.settled
        if "seed" in always:
            repeated["seed"] = always["seed"]
        speller = Speller()
        first = speller.spell(designs if isinstance(subject, Iterator) and designs else subject, role)
        arguments = [first, *speller.keywords(repeated)]
        settings = {name: _as_setting(value, name) for name, value in (given | always).items()}
        name = f"sv.{self.procedure.__name__}"
        return Rerun(list(speller.setup), name, arguments, speller.supply, settings, dict(self.settled))


def _is_default(name: str, value: Any, default: Any) -> bool:
    if name == "length":  # for which None overrides the model's own
        return False
    is_empty = type(value) in (dict, list, tuple) and not value and not default
    return is_empty or (type(value) is type(default) and value == default)


def _as_setting(value: Any, name: str) -> str:
    if isinstance(value, str):
        return value
    speller = Speller()
    text = speller.spell(value, name)
    return speller.supply.get(text, text)


_CURRENT: ContextVar[Call] = ContextVar("the call under way")


def recorded(procedure: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Have a public procedure keep its call, which `current_call` gives while it runs."""

    @wraps(procedure)
    def keeping_the_call(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        token = _CURRENT.set(Call(procedure, positional, keywords))
        try:
            return procedure(*positional, **keywords)
        finally:
            _CURRENT.reset(token)

    return keeping_the_call


def current_call() -> Call:
    return _CURRENT.get()
