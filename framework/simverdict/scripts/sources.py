"""A script's files: finding them, and making code of them in which parameters can be replaced."""

import ast
import linecache
import sys
import tokenize
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib.machinery import PathFinder
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType
from typing import Any

from simverdict.errors import InputError, ModelError
from simverdict.modeling.ownership import is_installed_file
from simverdict.scripts import constants
from simverdict.scripts.rewriting import rewritten

NEVER_LOCAL = ("simverdict", "simpy", "numpy", "scipy", "pandas")


@dataclass(frozen=True)
class Source:
    """One module of a script. A folder with no `__init__.py` has no text."""

    module: str
    path: str
    text: str
    is_package: bool = False

    @property
    def package(self) -> str:
        return self.module if self.is_package else self.module.rpartition(".")[0]

    @property
    def folder(self) -> str:
        return str(Path(self.path).parent)

    @property
    def parsed(self) -> "Parsed":
        return _parsed(self)


class Parsed:
    """What is worked out once in a process for a source."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.tree = self._parse()
        self.constants = constants.constants_in(self.tree)
        if not Path(source.path).exists():  # on a worker, so that a failure can show its lines
            linecache.cache[source.path] = len(source.text), None, source.text.splitlines(True), source.path

    def _parse(self) -> ast.Module:
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self._source.text, self._source.path)
        except SyntaxError as error:
            line = (error.text or "").strip()
            raise ModelError(
                f"{error.filename}, line {error.lineno}, is not Python 3: {error.msg}.\n  {line}"
            ) from None

    @cached_property
    def code(self) -> CodeType:
        with warnings.catch_warnings(action="ignore"):
            return compile(rewritten(self._parse()), self._source.path, "exec", dont_inherit=True)

    @cached_property
    def wholes(self) -> dict[str, tuple[str, ...]]:
        """For each constant within another value, such as a dict's entry, the names of what it lies in."""
        return {found.name: found.wholes for found in constants.replaceable(self.tree) if found.wholes}

    @cached_property
    def words(self) -> set[str]:
        """Every name and attribute that it mentions."""
        fields = ("id", "attr", "name", "module")
        found = (getattr(node, field, None) for node in ast.walk(self.tree) for field in fields)
        return {part for word in found if isinstance(word, str) for part in word.split(".")}

    @cached_property
    def reads(self) -> set[str]:
        """The names, attributes and keys whose value it may use."""
        nodes = [node for node in ast.walk(self.tree) if not is_stored(node)]
        nodes += [node.target for node in nodes if isinstance(node, ast.AugAssign)]
        found = (getattr(node, field, None) for node in nodes for field in ("id", "attr", "name"))
        keys = (node.slice for node in nodes if isinstance(node, ast.Subscript))
        written = {str(key.value) for key in keys if isinstance(key, ast.Constant)}
        return written | {word for word in found if isinstance(word, str)}

    def set_in_functions(self, name: str) -> Iterator[tuple[ast.FunctionDef, Any]]:
        """Each place where a function assigns that name or attribute, or takes it as an argument."""
        for function in ast.walk(self.tree):
            if isinstance(function, ast.FunctionDef):
                for node in ast.walk(function):
                    is_named = name in (getattr(node, field, None) for field in ("id", "attr", "arg"))
                    if is_named and (is_stored(node) or isinstance(node, ast.arg)):
                        yield function, node


def is_stored(node: ast.AST) -> bool:
    return isinstance(getattr(node, "ctx", None), ast.Store)


_parsed = lru_cache(maxsize=256)(Parsed)


def read(module: str, path: Path, is_package: bool = False) -> Source:
    try:
        with tokenize.open(path) as file:
            return Source(module, str(path), file.read(), is_package)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name.") from None
    except (OSError, SyntaxError, UnicodeError) as error:
        raise InputError(f"{path} cannot be read as a Python script: {error}.") from None


def find_local(module: str, folders: Sequence[str]) -> Source | None:
    """The module's source, if it is in one of these folders, and is the user's and not a library."""
    top = module.partition(".")[0]
    if top.startswith(NEVER_LOCAL[0]) or top in NEVER_LOCAL or top in sys.builtin_module_names:
        return None
    spec = PathFinder.find_spec(module.rpartition(".")[2], list(folders))
    if spec is None:
        return None
    if spec.origin is None:  # a mere folder, which anything else of that name goes before
        folder = next(iter(spec.submodule_search_locations or ()), "")
        is_taken = module == top and top in sys.stdlib_module_names
        return (
            None
            if is_taken or is_installed_file(folder)
            else Source(module, f"{folder}/__init__.py", "", True)
        )
    if not spec.origin.endswith(".py") or is_installed_file(spec.origin):
        return None
    return read(module, Path(spec.origin), spec.submodule_search_locations is not None)


def with_local_imports(main: Source) -> dict[str, Source]:
    """By module: the script, and all of the user's that it imports, directly or not."""
    found, waiting, tried = {main.module: main}, [main], set()
    roots = [main.folder, *sys.path, str(Path.cwd())]
    PathFinder.invalidate_caches()
    while waiting:
        for module in _imported(waiting.pop()):
            parent = module.rpartition(".")[0]
            if (
                module in found
                or module in tried
                or (parent and not (parent in found and found[parent].is_package))
            ):
                continue
            tried.add(module)
            if source := find_local(module, [found[parent].folder] if parent else roots):
                found[module] = source
                waiting.append(source)
    return found


def _imported(source: Source) -> Iterator[str]:
    """Each name that may be a module, after the packages that hold it."""
    for node in ast.walk(source.parsed.tree):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and (source.package or not node.level):
            base = resolve_name("." * node.level + (node.module or ""), source.package)
            names = [f"{base}.{alias.name}" for alias in node.names]
        for parts in (name.split(".") for name in names):
            yield from (".".join(parts[:end]) for end in range(1, len(parts) + 1))
