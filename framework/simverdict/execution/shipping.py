"""Getting a model to a worker that has neither its file nor the files beside it."""

import pickle
import site
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

import cloudpickle

from simverdict.errors import InputError
from simverdict.execution.jobs import Done, Piece, run_chunk


def users_modules() -> list[ModuleType]:
    """The loaded modules that are not installed: Python files outside the library folders."""
    paths = sysconfig.get_paths()
    libraries = (paths["stdlib"], paths["purelib"], paths["platlib"], *site.getsitepackages())
    installed = (*libraries, site.getusersitepackages())
    return [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and vars(module).get("__name__") == name
        and name.partition(".")[0] not in ("simverdict", "__main__")
        and str(file := vars(module).get("__file__")).endswith(".py")
        and not str(file).startswith(installed)
        and not {"site-packages", "dist-packages"} & set(Path(str(file)).parts)
    ]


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
