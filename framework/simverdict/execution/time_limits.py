"""Stopping a replication that takes too long, also one that never yields."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from simverdict.errors import ModelError


class TimeLimitError(ModelError):
    """A replication passed the user's time limit."""


class _TimeUp(BaseException):
    """Not an Exception, so that a model's own handlers let it through."""


def _ring(*_: object) -> None:
    raise _TimeUp


@contextmanager
def limited(seconds: float, what: str) -> Iterator[None]:
    """By a signal, which also ends a sleep; where there is none, by an exception set in this thread."""
    by_signal = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if by_signal:
        before = signal.signal(signal.SIGALRM, _ring)
    target = ctypes.c_ulong(threading.get_ident()), ctypes.py_object(_TimeUp)
    timer = threading.Timer(seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, target)
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds) if by_signal else timer.start()
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0) if by_signal else timer.cancel()
    except _TimeUp as error:
        raise TimeLimitError(
            f"{what} passed the time limit of {seconds:g} s. Look for an endless loop, or raise time_limit."
        ) from error
    finally:
        if by_signal:
            signal.signal(signal.SIGALRM, before)
