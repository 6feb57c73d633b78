"""Stopping a replication that takes too long, also one that never yields."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from simverdict.errors import ModelError

AGAIN = 0.5  # seconds; the alarm rings again, since a finalizer or a bare except may swallow it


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
    thread = ctypes.c_ulong(threading.get_ident())
    over = threading.Event()

    def keep_ringing() -> None:
        wait = seconds
        while not over.wait(wait):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_TimeUp))
            wait = AGAIN

    before = signal.signal(signal.SIGALRM, _ring) if by_signal else None
    try:
        try:
            if by_signal:
                signal.setitimer(signal.ITIMER_REAL, seconds, AGAIN)
            else:
                threading.Thread(target=keep_ringing, daemon=True).start()
            yield
        finally:
            over.set()
            if by_signal:
                signal.setitimer(signal.ITIMER_REAL, 0)
    except _TimeUp as error:
        raise TimeLimitError(
            f"{what} passed the time limit of {seconds:g} s. Look for an endless loop, or raise time_limit."
        ) from error
    finally:
        if by_signal:
            signal.signal(signal.SIGALRM, before)
