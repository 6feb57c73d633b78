"""The errors that simverdict raises, and the checks of single values that raise them."""

import math
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any


class Error(Exception):
    """The base of every error that simverdict raises."""


class InputError(Error, ValueError):
    """A mistake in what was asked for. The message names the value and the mend."""


class UnknownNameError(InputError, KeyError):
    """A parameter, output, label or method that does not exist."""

    __str__ = Exception.__str__  # KeyError would put the message in quotes


class ModelError(Error):
    """A failure inside a model. The message names the design, the replication and the clock."""


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short when there are many."""
    shown = [str(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")


def unknown(kind: str, name: object, valid: Iterable[str], why: str = "") -> UnknownNameError:
    """The error for a name that is not among the valid ones, with the nearest. Those may know `why_not`."""
    why = why or getattr(valid, "why_not", lambda name: "")(str(name))
    names = list(valid)
    same_letters = [n for n in names if n.casefold() == str(name).casefold()]
    near = (
        same_letters
        or get_close_matches(str(name), names, n=1)
        or [n for n in names if n.endswith(f".{name}")]
    )
    guess = f" Did you mean {near[0]!r}?" if near else ""
    choices = f"Choose from: {listing(names)}." if names else "There are none."
    return UnknownNameError(f"Unknown {kind} {name!r}.{guess} {choices} {why}".rstrip())


def one_of(kind: str, name: Any, valid: Collection[str]) -> str:
    """The name, if it is among the valid ones."""
    if not isinstance(name, str) or name not in valid:
        raise unknown(kind, name, valid)
    return name


def real(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    """The value as a finite float from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    if not least <= float(value) <= most:
        allowed = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be {allowed}, not {value!r}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    """The value as a finite float above 0."""
    if real(name, value) <= 0:
        raise InputError(f"{name} must be above 0, not {value!r}.")
    return float(value)


def fraction(name: str, value: Any, example: float = 0.95) -> float:
    """The value as a float strictly between 0 and 1."""
    if not 0 < real(name, value) < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as {example}, not {value!r}.")
    return float(value)


def whole(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> int:
    """The value as an int from `least` to `most`; 3.0 passes, 2.5 and True do not."""
    exact = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not exact:
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    number = int(value)
    if not least <= number <= most:
        allowed = f"at least {least:,.0f}" if number < least else f"at most {most:,.0f}"
        raise InputError(f"{name} must be {allowed}, not {number:,}.")
    return number
