"""The few process-wide things that are patched while a script runs, since libraries use them on its behalf.

Each patch acts only in a thread that is running a script, and all are taken away when the last one stops.
"""

import builtins
import io
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from simverdict.errors import InputError
from simverdict.scripts import scratch

_local, _lock = threading.local(), threading.Lock()
_saved: list[tuple[Any, str, Any]] = []
_running = 0


def current() -> Any:
    """The stage of the script that this thread is running."""
    if (stage := getattr(_local, "stage", None)) is None:
        raise InputError("This belongs to a script whose run is over.")
    return stage


class _Stream:
    """Drops what a silenced script writes."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def write(self, text: str) -> Any:
        stage = getattr(_local, "stage", None)
        return len(text) if stage and not stage.aloud else self._real.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


def _redirected(real: Callable[..., Any], rule: scratch.Rule) -> Callable[..., Any]:
    def redirected(*arguments: Any, **keywords: Any) -> Any:
        stage = getattr(_local, "stage", None)
        if stage is None or stage.scratch.is_paused:
            return real(*arguments, **keywords)
        with stage.scratch.paused():
            return rule(stage.scratch, real, *arguments, **keywords)

    return redirected


_FILE_PATCHES = [
    (owner, name, _redirected(getattr(owner, name), rule))
    for owner, rules in (
        (builtins, scratch.OPEN),
        (io, scratch.OPEN),
        (os, scratch.OS),
        (scratch.sqlite3, scratch.SQL),
    )
    for name, rule in rules.items()
]


def _patch(path: str) -> None:
    others = [
        (sys, "stdout", _Stream(sys.stdout)),
        (sys, "stderr", _Stream(sys.stderr)),
        (sys, "argv", [path]),
    ]
    others += [(sys, "path", list(sys.path)), (warnings, "filters", list(warnings.filters))]
    for owner, name, ours in (*_FILE_PATCHES, *others):
        _saved.append((owner, name, getattr(owner, name)))
        setattr(owner, name, ours)


@contextmanager
def on(stage: Any) -> Iterator[None]:
    global _running
    outer = getattr(_local, "stage", None)
    with _lock:
        _running += 1
        if _running == 1:
            _patch(stage.path)
    try:
        _local.stage = stage
        stage.scratch.enter()
        yield
    finally:
        _local.stage = outer
        with _lock:
            _running -= 1
            while _saved and not _running:
                setattr(*_saved.pop())
        stage.scratch.leave()
