"""Getting a model to a worker that has neither its file nor the files beside it."""

import pickle
import site
import sys
import sysconfig
from collections.abc import Sequence
from functools import cache
from types import ModuleType

import cloudpickle

from simverdict.errors import InputError
from simverdict.execution.jobs import Done, Piece, run_chunk


@cache
def _libraries() -> tuple[str, ...]:
    paths = sysconfig.get_paths()
    return (
        paths["stdlib"],
        paths["purelib"],
        paths["platlib"],
        *site.getsitepackages(),
        site.getusersitepackages(),
    )


def is_installed(name: str | None) -> bool:
    """Whether a module is a library, and not the user's own file, script or notebook."""
    if name is None or name == "__main__" or name not in sys.modules:
        return False
    file = str(getattr(sys.modules[name], "__dict__", {}).get("__file__"))
    own = name.partition(".")[0] == "simverdict"
    return own or not file.endswith(".py") or file.startswith(_libraries()) or "-packages" in file


def users_modules() -> list[ModuleType]:
    found = ((name, module) for name, module in list(sys.modules.items()) if isinstance(module, ModuleType))
    return [m for name, m in found if name != "__main__" and not is_installed(name) and m.__name__ == name]


class Shipper:
    """Pickles chunks with the user's own modules by value, so a worker never runs a stale import."""

    def __init__(self) -> None:
        registered = cloudpickle.list_registry_pickle_by_value()
        self._modules = [module for module in users_modules() if module.__name__ not in registered]

    def pack(self, pieces: Sequence[Piece]) -> bytes:
        modules = self._modules
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(pieces)
        except Exception as error:
            if not modules:
                raise InputError(
                    f"{pieces[0].job.design} cannot be sent to workers: {error}. Open files, locks and "
                    "connections must be made inside the model; or pass workers=1."
                ) from error
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
        self._modules = []  # one holds something like a lock; a worker on this machine can import it
        return self.pack(pieces)


def run_packed(packed: bytes) -> Done:
    return run_chunk(pickle.loads(packed))
