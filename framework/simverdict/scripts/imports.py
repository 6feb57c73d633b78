"""A script's `import`: its own modules afresh, and libraries with stand-ins among their attributes."""

import sys
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.util import resolve_name
from types import ModuleType
from typing import Any

from simverdict.scripts import plots
from simverdict.scripts.rewriting import GIVEN
from simverdict.scripts.sources import Source, find_local

VEILED = ("simpy", "random", "numpy", "time", "joblib", "importlib", "pylab")


class Veil(ModuleType):
    """A library as the script sees it. The library itself is never changed."""

    def __init__(self, real: ModuleType, stand_in: Callable[[Any], Any]) -> None:
        super().__init__(real.__name__)
        self.__real, self.__stand_in = real, stand_in

    def __getattr__(self, name: str) -> Any:
        if name == "__all__" and not hasattr(self.__real, name):
            return [public for public in vars(self.__real) if not public.startswith("_")]
        value = vars(self)[name] = self.__stand_in(getattr(self.__real, name))
        return value


class Importer:
    """`stage` has the script's `sources`, `built_ins`, `given` values and `stand_in`."""

    def __init__(self, stage: Any) -> None:
        self.modules: dict[str, ModuleType] = {}
        self._stage = stage
        self._veils: dict[str, Veil] = {}
        self._found: dict[str, Source | None] = {}
        self._path = set(sys.path)

    def __call__(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Any = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> Any:
        if level:
            name = resolve_name("." * level + name, (globals or {}).get("__package__"))
        top = name.partition(".")[0]
        if self._source(top) is None:
            return self._library(name, fromlist or ())
        module = self.local(name)
        for part in fromlist or ():
            if not hasattr(module, part) and self._source(f"{name}.{part}"):
                self.local(f"{name}.{part}")
        return module if fromlist else self.modules[top]

    def _library(self, name: str, fromlist: Sequence[str]) -> Any:
        stage = self._stage
        if name.partition(".")[0] in plots.LIBRARIES and not stage.draws_plots and "*" not in fromlist:
            stage.has_skipped_plots = True
            return plots.Nothing()
        with stage.scratch.paused():  # a library may keep a cache
            return self.veiled(__import__(name, {}, {}, fromlist))

    def veiled(self, module: ModuleType) -> Any:
        name = module.__name__
        if name.partition(".")[0] not in VEILED or (name.startswith("numpy.") and "random" not in name):
            return module
        if name not in self._veils:
            self._veils[name] = Veil(module, self._stand_in)
        return self._veils[name]

    def _stand_in(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            return self.veiled(value)
        if value is import_module:
            return lambda name, package=None: self(resolve_name(name, package), fromlist=["__name__"])
        if value is time.sleep and not self._stage.aloud:  # it only paces what is printed
            return lambda seconds: None
        if getattr(value, "__module__", None) == "joblib.parallel" and value.__name__ == "Parallel":
            return _in_turn
        return self._stage.stand_in(value)

    def _source(self, name: str) -> Source | None:
        """As it was when the model was made; or else from a folder that the script has put on the path."""
        sources, parent = self._stage.sources, name.rpartition(".")[0]
        if name in sources:
            return sources[name]
        if self._found.get(name) is None:
            self._found[name] = self._search(name, parent)
        return self._found[name]

    def _search(self, name: str, parent: str) -> Source | None:
        if name in sys.modules and name in sys.stdlib_module_names:
            return None
        if parent:
            return find_local(name, getattr(self.modules.get(parent), "__path__", []))
        added = [str(folder) for folder in sys.path if folder not in self._path]
        is_library = name in sys.modules and not added
        return None if is_library else find_local(name, [self._stage.folder, *added])

    def local(self, name: str) -> ModuleType:
        parent, _, last = name.rpartition(".")
        package = self.local(parent) if parent else None
        if name not in self.modules:
            if (source := self._source(name)) is None:
                raise ModuleNotFoundError(f"No module named {name!r}", name=name)
            self.run(source, name)
            if package:
                setattr(package, last, self.modules[name])
        return self.modules[name]

    def run(self, source: Source, name: str) -> ModuleType:
        """Under that name, which it has in `sys.modules` too while it runs: dataclasses look there."""
        stage, module = self._stage, ModuleType(name)
        stage.places.sources[source.path] = source
        vars(module).update(__file__=source.path, __package__=source.package, __builtins__=stage.built_ins)
        vars(module)[GIVEN] = stage.given.get(source.module, {})
        if source.is_package:
            module.__path__ = [source.folder]
        self.modules[name] = module
        is_lent = sys.modules.setdefault(name, module) is module
        try:
            exec(source.parsed.code, vars(module))
        finally:
            if is_lent:
                sys.modules.pop(name, None)
        return module


def _in_turn(*_: Any, **__: Any) -> Any:
    """In place of joblib's Parallel, since the first of its tasks to run an environment is the run."""
    return partial(import_module("joblib").Parallel, n_jobs=1)()
