"""Getting a model to a worker that has neither its file nor the files beside it.

The user's code is pickled once for a call, and a worker loads it once, so caches in it stay warm. Each
chunk is a small pickle that refers to that code.
"""

import io
import pickle
import uuid
from collections.abc import Sequence
from types import CodeType
from typing import Any, NamedTuple

from simverdict.errors import InputError
from simverdict.execution.imports import IMPORTERS, is_users
from simverdict.execution.jobs import Job, Piece
from simverdict.execution.pickling import CodePickler, ReferringPickler
from simverdict.execution.surroundings import Surroundings

READS_VARIABLES = {"environ", "getenv"}
CHANGES_THE_PROCESS = {"chdir", "putenv", *IMPORTERS}
SETS_A_GENERATOR = {"seed", "setstate", "set_state"}


class UnshippableError(InputError):
    """A model holds something that cannot be sent to another process."""


class Parcel(NamedTuple):
    """A chunk on its way. Parcels of one `edition` differ only in their `pieces`."""

    edition: str
    alone: bool  # whether it is known to need a process to itself
    surroundings: bytes
    sources: bytes
    code: bytes
    pieces: bytes = b""


class Shipper:
    """Packs chunks with the user's code by value, so a worker never runs a stale import."""

    def __init__(self, for_this_machine: bool = True) -> None:
        self._for_this_machine = for_this_machine
        self._surroundings = Surroundings.here()
        self._roots: list[Any] = []  # the code, and the values inside it, that chunks refer to
        self._places: dict[int, int] = {}
        self._reached: dict[int, Any] = {}
        self._packed = -1  # how many of the roots the edition has
        self._edition = Parcel("", False, b"", b"", b"")

    def can_pack(self, job: Job) -> bool:
        try:
            self.pack([Piece(job, range(0))])
        except UnshippableError:
            return False
        return True

    def pack(self, pieces: Sequence[Piece]) -> Parcel:
        try:
            while True:  # new code may hold one of the parameters, which must then be referred to as well
                pickled = ReferringPickler(self._refer, self._reached).dumps(pieces)
                if self._packed == len(self._roots):
                    return self._edition._replace(pieces=pickled)
                self._pack_code()
        except Exception as error:
            del self._roots[max(self._packed, 0) :]
            self._places = {id(root): place for place, root in enumerate(self._roots)}
            raise UnshippableError(
                f"{pieces[0].job.design} cannot be sent to workers: {error}. Open files, connections and "
                "running generators must be made inside the model; or pass workers=1."
            ) from error

    def _refer(self, value: Any) -> Any:
        if id(value) not in self._places:
            self._places[id(value)] = len(self._roots)
            self._roots.append(value)
        return _root, (self._places[id(value)],)

    def _pack_code(self) -> None:
        try:
            pickler = CodePickler(remake=False)
            code = pickler.dumps_with_imports(self._roots)
        except Exception:
            pickler = CodePickler(remake=True)  # slower, as it tries each value by itself
            code = pickler.dumps_with_imports(self._roots)
        surroundings = self._surroundings
        if not self._for_this_machine:
            reads = any(READS_VARIABLES.intersection(block.co_names) for block in pickler.code)
            surroundings = surroundings.for_another_machine(pickler.strings if reads else ())
        imports = bool(pickler.sources) or any(map(is_users, pickler.imports))
        alone = imports or any(map(_needs_its_process, pickler.code))
        about = pickle.dumps(surroundings), pickle.dumps(pickler.sources)
        self._edition = Parcel(uuid.uuid4().hex, alone, *about, code)
        self._reached, self._packed = pickler.reached, len(self._roots)


def _needs_its_process(code: CodeType) -> bool:
    """What watching cannot be relied on to show: a generator that is set may end where it began."""
    names = set(code.co_names)
    return bool(names & CHANGES_THE_PROCESS or ("random" in names and names & SETS_A_GENERATOR))


def _root(place: int) -> Any:
    raise pickle.UnpicklingError("A chunk is read by unpack_pieces, with the code that it refers to.")


def unpack_code(parcel: Parcel) -> tuple[list[Any], dict[str, Any]]:
    """The roots, and by name the modules that they import as they run."""
    roots, *tables = iter(pickle.Unpickler(io.BytesIO(parcel.code)).load, None)
    return roots, {name: module for table in tables for name, module in table.items()}


def unpack_pieces(parcel: Parcel, roots: list[Any]) -> list[Piece]:
    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            is_reference = (module, name) == (__name__, _root.__name__)
            return roots.__getitem__ if is_reference else super().find_class(module, name)

    return Unpickler(io.BytesIO(parcel.pieces)).load()
