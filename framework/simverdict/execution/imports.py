"""The user's modules that code imports while it runs, and how a worker comes by the caller's version."""

import dis
import importlib.util
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from simverdict.modeling.ownership import is_installed, is_installed_file

IMPORTERS = {"import_module", "__import__"}
SCRIPTS = {"__main__", "__mp_main__"}


class Source(NamedTuple):
    """A module's file. A package also has folders, and may have no file."""

    path: str | None
    text: bytes
    folders: list[str] | None


def is_users(name: str) -> bool:
    """Whether this is a module of the user's that has been imported."""
    return name not in SCRIPTS and isinstance(sys.modules.get(name), ModuleType) and not is_installed(name)


def blocks(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of every function and class inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from blocks(constant)


def strings(value: Any) -> Iterator[str]:
    """A string itself, or those among the first items of a collection."""
    if isinstance(value, str):
        yield value
    elif type(value) in (tuple, list, set, frozenset, dict) and len(value) <= 100:
        yield from (item for item in value if isinstance(item, str))


def imported_by(code: CodeType, package: str | None) -> set[str]:
    """All that one block may import, with the packages above. Some of the names are not modules."""
    names = set()
    if IMPORTERS.intersection(code.co_names):
        names = {text for text in strings(code.co_consts) if text.replace(".", "_").isidentifier()}
    if dis.opmap["IMPORT_NAME"] in code.co_code[::2]:
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(ImportError):  # it is relative, and there is no package
                    name = importlib.util.resolve_name("." * level.argval + step.argval, package)
                    names |= {name, *(f"{name}.{member}" for member in members.argval or ())}
    paths = [name.split(".") for name in names]
    return {".".join(path[: depth + 1]) for path in paths for depth in range(len(path))}


def read_sources(name: str, found: dict[str, Source]) -> Iterator[CodeType]:
    """Add a module of the user's to `found`, with those that it imports, and give their code. None is run."""
    parent = name.rpartition(".")[0]
    if parent and parent not in found:
        yield from read_sources(parent, found)
    if name in found or (source := _source(name, found)) is None:
        return
    found[name] = source
    try:
        module = compile(source.text, source.path or name, "exec", dont_inherit=True)
    except (SyntaxError, ValueError):  # which the model meets, if it does import this
        return
    for code in blocks(module):
        yield code
        for other in imported_by(code, parent if source.folders is None else name):
            yield from read_sources(other, found)


def _source(name: str, found: Mapping[str, Source]) -> Source | None:
    spec = _spec(name, found)
    if spec is None:
        return None
    folders = None if spec.submodule_search_locations is None else list(spec.submodule_search_locations)
    if spec.origin is None:
        is_own = bool(folders) and not any(map(is_installed_file, folders or ()))
        return Source(None, b"", folders) if is_own else None
    if not spec.origin.endswith(".py") or is_installed_file(spec.origin):
        return None
    try:
        with open(spec.origin, "rb") as file:
            return Source(spec.origin, file.read(), folders)
    except OSError:
        return None


def _spec(name: str, found: Mapping[str, Source]) -> ModuleSpec | None:
    if name in sys.modules:
        return vars(sys.modules[name]).get("__spec__") if is_users(name) else None
    parent, _, last = name.rpartition(".")
    if not parent:
        return importlib.util.find_spec(name)
    folders = found[parent].folders if parent in found else None
    if not folders:
        return None
    try:
        return PathFinder.find_spec(name, folders)
    except KeyError:  # a plain folder, whose spec asks for a parent that has not been imported
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [f"{folder}/{last}" for folder in folders]
        return spec


class _SentLoader(SourceFileLoader):
    """Runs the text that was sent, and never a file or cached bytecode."""

    def __init__(self, name: str, source: Source) -> None:
        super().__init__(name, source.path or name)
        self._text = source.text

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._text, self.path, "exec", dont_inherit=True)


class CallersModules:
    """On a worker: the user's modules for one call, which are in `sys.modules` only while a chunk runs."""

    def __init__(self, sources: Mapping[str, Source]) -> None:
        self._sources = sources
        self._modules: dict[str, ModuleType] = {}
        self._workers_own = [name for name in list(sys.modules) if is_users(name)]

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        source = self._sources.get(name)
        if source is None:
            return None
        spec = ModuleSpec(name, _SentLoader(name, source), origin=source.path)
        spec.submodule_search_locations, spec.has_location = source.folders, source.path is not None
        return spec

    @contextmanager
    def importable(self) -> Iterator[None]:
        hidden = {name: sys.modules.pop(name) for name in self._workers_own if name in sys.modules}
        others = set(sys.modules) - set(self._modules)
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            ours = [name for name in set(sys.modules) - others if is_users(name)]
            self._modules = {name: sys.modules.pop(name) for name in ours}
            sys.modules.update(hidden)
