"""Saying where and why a model failed."""

import traceback
from collections.abc import Mapping
from pathlib import Path

from simverdict.errors import Error, InputError, ModelError, listing
from simverdict.modeling.model import Design
from simverdict.randomness.streams import Key, Stream

_NOT_THE_USERS = ("simverdict", "simpy")


def explain(
    error: Exception,
    design: Design,
    key: Key,
    clock: float | None = None,
    streams: Mapping[str, Stream] | None = None,
) -> Error:
    """The error to raise from `error`: what it was, where in the study, and the user's own lines.

    With no `clock` the run had not started, and a refused value is a mistake in the design.
    """
    text = str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
    if "Negative delay" in text:
        signed = [repr(name) for name, s in (streams or {}).items() if _can_be_negative(s)]
        text = text.removeprefix("ValueError: ").rstrip(".") + ". A duration must be 0 or more."
        if signed:
            text += f" The stream {listing(signed)} can go below 0: pass low=0 to Normal, or use Lognormal."
    if "'method-wrapper'" in text or "'builtin_function_or_method'" in text:
        text += ". A stream is a function: call it, as in env.timeout(gap())."
    purpose = "" if key.purpose == "estimation" else f" ({key.purpose})"
    time = "" if clock is None else f", at time {clock:g}"
    place = f"In {design}, seed {key.seed}, replication {key.replication}{purpose}{time}"
    lines = _users_lines(error)
    if isinstance(error, InputError) and clock is None:
        line = f" ({Path(lines[-1].filename).name}, line {lines[-1].lineno})" if lines else ""
        return InputError(f"{text}\nIn {design}{line}.")
    return ModelError(f"{text}\n{place}:\n{''.join(traceback.format_list(lines[-8:]))}".rstrip(":\n"))


def _users_lines(error: BaseException) -> list[traceback.FrameSummary]:
    """SimPy hands each waiting process a copy of a failure, so the lines go on in the copy's cause."""
    frames = traceback.walk_tb(error.__traceback__)
    own = [
        (f, line) for f, line in frames if f.f_globals.get("__name__", "").split(".")[0] not in _NOT_THE_USERS
    ]
    cause = error.__cause__
    is_copy = type(cause) is type(error) and str(cause) == str(error)
    return [*traceback.StackSummary.extract(own), *(_users_lines(cause) if cause and is_copy else ())]


def _can_be_negative(stream: Stream) -> bool:
    lowest = stream.distribution.support[:1]
    return bool(lowest) and isinstance(lowest[0], (int, float)) and lowest[0] < 0
