"""A scratch folder that lies over the user's files: a script reads both, and writes only to the scratch."""

import os
import shutil
import sqlite3 as sqlite3
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from simverdict.modeling.ownership import is_installed_file

Rule = Callable[..., Any]
"""Takes the `Scratch`, the real function, and that function's arguments."""

WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT


class Scratch:
    """One run's. `beside` is the script's folder, where a file is also looked for."""

    def __init__(self, beside: str) -> None:
        self.is_paused = False
        self._beside = beside
        self._root: str | None = None
        self._homes: tuple[str, str] | None = None  # the user's folder, and the one the script changed to

    @contextmanager
    def paused(self) -> Iterator[None]:
        before, self.is_paused = self.is_paused, True
        try:
            yield
        finally:
            self.is_paused = before

    def enter(self) -> None:
        if self._homes:
            with self.paused():
                self.change_folder(os.chdir, self._homes[1])

    def leave(self) -> None:
        if self._homes:
            with self.paused():
                os.chdir(self._homes[0])

    def change_folder(self, real: Any, path: Any) -> None:
        home = self._homes[0] if self._homes else os.getcwd()
        real(self.to_read(path))
        self._homes = home, os.getcwd()

    def _mirror(self, path: Any) -> str | None:
        """None for what is no file of the user's."""
        if isinstance(path, int):
            return None
        full = os.path.abspath(os.fsdecode(path))
        if (
            full.startswith(("/dev/", "/proc/"))
            or full == os.path.abspath(os.devnull)
            or is_installed_file(full)
        ):
            return None
        if self._root is None:
            self._root = os.path.realpath(tempfile.mkdtemp(prefix="simverdict-"))
            self._removal = weakref.finalize(self, _remove, self._root)
        return (
            full
            if full.startswith(self._root)
            else os.path.join(self._root, full.replace(":", "").lstrip("/\\"))
        )

    def discard(self) -> None:
        """Delete all that was written."""
        if self._root:
            self._removal()

    def to_read(self, path: Any) -> Any:
        if self._root and (mirror := self._mirror(path)):
            is_shadow = os.path.isdir(mirror) and os.path.isdir(path)  # made only to hold a written file
            if os.path.lexists(mirror) and not is_shadow:
                return mirror
        if isinstance(path, int) or os.path.isabs(path) or os.path.lexists(path):
            return path
        beside = os.path.join(self._beside, os.fsdecode(path))
        return beside if os.path.lexists(beside) else path

    def to_write(self, path: Any, keep: bool) -> Any:
        """With `keep`, what the user's file holds is copied first."""
        if (mirror := self._mirror(path)) is None:
            return path
        os.makedirs(os.path.dirname(mirror), exist_ok=True)
        if keep and not os.path.exists(mirror) and os.path.isfile(original := self.to_read(path)):
            shutil.copyfile(original, mirror)
        return mirror


def _remove(root: str) -> None:
    shutil.rmtree(root, ignore_errors=True)


def _open(scratch: Scratch, real: Any, file: Any, mode: str = "r", *more: Any, **keywords: Any) -> Any:
    if "opener" in keywords:  # which goes through os.open
        scratch.is_paused = False
        return real(file, mode, *more, **keywords)
    writes = not set("wax+").isdisjoint(mode)
    return real(
        scratch.to_write(file, "w" not in mode) if writes else scratch.to_read(file), mode, *more, **keywords
    )


def _os_open(scratch: Scratch, real: Any, path: Any, flags: int, *more: Any, **keywords: Any) -> Any:
    if keywords.get("dir_fd") is None:
        path = scratch.to_write(path, not flags & os.O_TRUNC) if flags & WRITING else scratch.to_read(path)
    return real(path, flags, *more, **keywords)


def _look(scratch: Scratch, real: Any, path: Any = ".", **keywords: Any) -> Any:
    return real(
        path if path is None or keywords.get("dir_fd") is not None else scratch.to_read(path), **keywords
    )


def _list(scratch: Scratch, real: Any, path: Any = ".") -> Any:
    names = _look(scratch, real, path)
    mirror = scratch._mirror(path) if scratch._root and isinstance(path, (str, os.PathLike)) else None
    return list(dict.fromkeys([*names, *real(mirror)])) if mirror and os.path.isdir(mirror) else names


def _make_folder(scratch: Scratch, real: Any, path: Any, *more: Any, **keywords: Any) -> None:
    with suppress(FileExistsError):
        real(scratch.to_write(path, keep=False), *more, **keywords)


def _delete(scratch: Scratch, real: Any, path: Any, dir_fd: int | None = None) -> None:
    """The user's own file stays."""
    if dir_fd is None and (mirror := scratch._mirror(path)) and os.path.lexists(mirror):
        with suppress(OSError):
            real(mirror)


def _move(scratch: Scratch, real: Any, source: Any, target: Any, **keywords: Any) -> None:
    real(scratch.to_write(source, keep=True), scratch.to_write(target, keep=False), **keywords)


def _alter(scratch: Scratch, real: Any, path: Any, *more: Any, **keywords: Any) -> Any:
    return real(scratch.to_write(path, keep=True), *more, **keywords)


def _connect(scratch: Scratch, real: Any, database: Any, *more: Any, **keywords: Any) -> Any:
    is_file = database not in ("", ":memory:") and not keywords.get("uri")
    return real(scratch.to_write(database, keep=True) if is_file else database, *more, **keywords)


OPEN: dict[str, Rule] = {"open": _open}
SQL: dict[str, Rule] = {"connect": _connect}
OS: dict[str, Rule] = {
    "open": _os_open,
    "chdir": Scratch.change_folder,
    "mkdir": _make_folder,
    "listdir": _list,
    **dict.fromkeys(("stat", "lstat", "scandir"), _look),
    **dict.fromkeys(("remove", "unlink", "rmdir"), _delete),
    **dict.fromkeys(("rename", "replace"), _move),
    **dict.fromkeys(("chmod", "utime", "truncate"), _alter),
}
