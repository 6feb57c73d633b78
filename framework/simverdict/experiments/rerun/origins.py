"""How a new interpreter, started in this folder, would import a model or a function."""

import ast
import keyword
import linecache
import os
import site
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

READS_ARGUMENTS = {"argv", "parse_args", "parse_known_args"}


class Origin(NamedTuple):
    """`folder` must be put on the path first, unless it is empty."""

    module: str
    name: str
    folder: str = ""


def relative(path: str | Path) -> str:
    """From this folder, so that a report does not show the folders above it."""
    try:
        return Path(os.path.relpath(path)).as_posix()
    except ValueError:  # on another drive
        return str(path)


def origin_of(thing: object, module_name: str) -> Origin | None:
    """None if no import would give this very thing."""
    module = sys.modules.get(module_name)
    name = name_in(module, thing)
    if module is None or name is None:
        return None
    if not getattr(module, "__file__", None):
        return Origin(module_name, name) if module_name in sys.builtin_module_names else None
    file = Path(str(module.__file__)).resolve()
    if module_name == "__main__":
        return _in_running_script(module, file, name)
    parts = module_name.split(".")
    place = file.parent if file.stem == "__init__" else file.with_suffix("")
    if list(place.parts[-len(parts) :]) != parts or not all(map(is_name, parts)):
        return None
    shortest = parts[0] if name_in(sys.modules.get(parts[0]), thing) == name else module_name
    return Origin(shortest, name, _to_add(place.parents[len(parts) - 1]))


def name_in(module: ModuleType | None, thing: object) -> str | None:
    names = vars(module) if module else {}
    return next((name for name, value in names.items() if value is thing and name.strip("_")), None)


def is_name(text: object) -> bool:
    return isinstance(text, str) and text.isidentifier() and not keyword.iskeyword(text)


def _in_running_script(module: ModuleType, file: Path, name: str) -> Origin | None:
    is_hidden = file.stem in sys.stdlib_module_names
    if module.__package__ or file.suffix != ".py" or not is_name(file.stem) or is_hidden:
        return None
    return Origin(file.stem, name, _to_add(file.parent)) if can_be_loaded(str(file), name) else None


def can_be_loaded(script: str, name: str) -> bool:
    """Whether an import of the running script gives `name` as it is now, and leaves out the script's work.

    That work must stand under `if __name__ == "__main__"`, and set nothing that the rest reads.
    """
    try:
        body = ast.parse("".join(linecache.getlines(script))).body
    except SyntaxError:
        return False
    guards = [node for node in body if isinstance(node, ast.If) and "__main__" in ast.unparse(node.test)]
    rest = [node for statement in body if statement not in guards for node in ast.walk(statement)]
    read = {node.id for node in rest if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)}
    changed = {changed for guard in guards for node in ast.walk(guard) for changed in _bound_by(node)}
    changed |= {shared for node in rest if isinstance(node, ast.Global) for shared in node.names}
    has_arguments = any(getattr(node, "attr", None) in READS_ARGUMENTS for node in rest)
    is_defined = any(name in _bound_by(node) for node in rest)
    return bool(guards) and is_defined and not has_arguments and changed.isdisjoint({name, *read})


def _bound_by(node: ast.AST) -> list[str]:
    """The names that it sets, or of which it sets a part."""
    if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
        return [node.name]
    if isinstance(node, ast.alias):
        return [node.asname or node.name.partition(".")[0]]
    if isinstance(getattr(node, "ctx", None), ast.Store):
        return [part.id for part in ast.walk(node) if isinstance(part, ast.Name)]
    return []


def _to_add(folder: Path) -> str:
    return "" if folder == Path.cwd().resolve() or folder in _installed() else relative(folder)


@cache
def _installed() -> set[Path]:
    """The folders that every interpreter of this environment has on its path."""
    folders = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    found = {Path(folder) for folder in folders}
    for listing in [file for folder in found for file in folder.glob("*.pth")]:
        with suppress(OSError, ValueError):
            lines = listing.read_text("utf-8").splitlines()
            found |= {listing.parent / line for line in lines if not line.startswith(("#", "import"))}
    return {folder.resolve() for folder in found}
