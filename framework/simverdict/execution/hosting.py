"""What a worker does with a parcel: it runs it in its own process, in a thread, or in that thread's child."""

import importlib
import pickle
import sys
import threading
import time
import traceback
from collections import deque
from typing import Any, NamedTuple

from simverdict.errors import Error, InputError
from simverdict.execution.checking.threads import watching_generators
from simverdict.execution.children import Child
from simverdict.execution.chunks import run_chunk
from simverdict.execution.imports import CallersModules
from simverdict.execution.jobs import Done
from simverdict.execution.shipping import Parcel, unpack_code, unpack_pieces
from simverdict.execution.time_limits import TimeLimitError


class Failed(NamedTuple):
    """An error as a plain value, since its causes and frames may not survive the way back."""

    kind: type[Error]
    message: str


class _Edition:
    """The code of one call, as one thread has it."""

    def __init__(self, parcel: Parcel) -> None:
        importlib.invalidate_caches()
        self.name = parcel.edition
        self.surroundings = pickle.loads(parcel.surroundings)
        self.modules = CallersModules(pickle.loads(parcel.sources))
        self._roots: list[Any] | None = None

    def run(self, parcel: Parcel) -> Done | Failed:
        try:
            if self._roots is None:
                self._roots, imported = unpack_code(parcel)
                sys.modules.update(imported)  # there are none unless the parcel is run alone
            began = time.perf_counter()
            pieces = unpack_pieces(parcel, self._roots)
            unpacking = time.perf_counter() - began
            done = run_chunk(pieces)
        except Error as error:
            return Failed(_our_kind(error), str(error))
        except Exception as error:
            lines = "".join(traceback.format_tb(error.__traceback__, limit=-4)).rstrip()
            mend = "It needs the same libraries as this process, in the same versions."
            return Failed(InputError, f"A worker could not run the model: {error!r}. {mend}\n{lines}")
        return done._replace(overhead=done.overhead + unpacking)


class _ThisThread(threading.local):
    edition: _Edition | None = None
    child: Child | None = None


_thread = _ThisThread()
_seen_to_draw: deque[str] = deque(maxlen=100)  # editions that moved a global generator


def run_parcel(*fields: Any) -> Done | Failed:
    parcel = Parcel(*fields)
    if _thread.edition is None or _thread.edition.name != parcel.edition:
        _thread.edition = _Edition(parcel)
    edition = _thread.edition
    if threading.current_thread() is threading.main_thread():
        with edition.surroundings.entered(), edition.modules.importable():
            return edition.run(parcel)
    if not parcel.alone and parcel.edition not in _seen_to_draw and edition.surroundings.are_in_place():
        with watching_generators() as generators:
            answer = edition.run(parcel)
            ran_out = isinstance(answer, Failed) and answer.kind is TimeLimitError
            if ran_out or not generators.moved():
                return answer
        # Other threads may have drawn in between. No lock can stop that, for Dask itself draws.
        _seen_to_draw.append(parcel.edition)
    if _thread.child is None or not _thread.child.is_alive():
        _thread.child = Child()
    return _thread.child.call(run_parcel, *parcel)


def _our_kind(error: Error) -> type[Error]:
    """A subclass of the user's is known to the caller by no name."""
    return next(kind for kind in type(error).__mro__ if kind.__module__.startswith("simverdict."))
