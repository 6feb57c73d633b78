"""Telling the user's own code from installed libraries."""

import os
import site
import sys
import sysconfig
from functools import cache, lru_cache

LIBRARY_FOLDERS = {"site-packages", "dist-packages"}


@cache
def _libraries() -> tuple[str, ...]:
    paths = sysconfig.get_paths()
    ours = os.path.dirname(os.path.dirname(__file__))
    folders = [paths[name] for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), ours]
    return tuple(
        os.path.join(spelling(f), "") for f in folders for spelling in (os.path.abspath, os.path.realpath)
    )


@lru_cache(maxsize=4096)
def is_installed_file(path: str) -> bool:
    """Whether a file is part of Python, of a library or of simverdict."""
    return path.startswith(("<frozen ", *_libraries())) or not LIBRARY_FOLDERS.isdisjoint(path.split(os.sep))


def is_installed(name: str | None) -> bool:
    """Whether a module is a library, and not the user's own file, script or notebook."""
    if name is None or name == "__main__" or name not in sys.modules:
        return False
    about = getattr(sys.modules[name], "__dict__", {})
    file = about.get("__file__")
    if file is None and about.get("__path__"):  # a folder with no __init__.py
        return all(is_installed_file(os.path.join(folder, "")) for folder in about["__path__"])
    return not str(file).endswith(".py") or is_installed_file(file)
