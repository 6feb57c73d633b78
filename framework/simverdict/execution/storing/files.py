"""The files that replications are seen to read, through Python's audit events."""

import hashlib
import os
import shlex
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib.util import source_from_cache
from typing import Any

from simverdict.modeling.ownership import is_installed_file

NETWORK = "the network"  # stands among the paths, and has no content that could be checked
SYSTEM_FOLDERS = ("/dev/", "/proc/", "/sys/")
EVENTS = {
    "open",
    "sqlite3.connect",
    "os.listdir",
    "os.scandir",
    "subprocess.Popen",
    "os.system",
    "socket.connect",
}


class Seen:
    """Paths as the model gave them, so that a relative one follows the folder."""

    def __init__(self) -> None:
        self.read: dict[str, str] = {}  # each with the digest of its content when it was opened
        self._written: set[str] = set()

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "socket.connect":
            self.read[NETWORK] = ""
        elif event == "subprocess.Popen":
            self._runs(arguments[1])
        elif event == "os.system":
            self._runs(arguments[0])
        elif event == "open" and _overwrites(arguments[2]):
            self._written.add(_text(arguments[0]))
        elif event == "open":
            if not arguments[2] & os.O_WRONLY:
                self._reads(_text(arguments[0]))
        elif event == "sqlite3.connect" or not _is_importing():
            self._reads(_text(arguments[0] or "."))

    def _runs(self, command: Any) -> None:
        """Another program's reading cannot be seen, but its file and those on its command line can."""
        parts = [command] if isinstance(command, (str, bytes, os.PathLike)) else command
        words = [word for part in map(_text, parts) for word in (part, *_split(part))]
        for path in (shutil.which(words[0]) or "", *words):
            if os.path.isfile(path) and os.path.realpath(path) != os.path.realpath(sys.executable):
                self._reads(path)

    def _reads(self, path: str) -> None:
        if path.endswith(".pyc") and "__pycache__" in path:
            path = source_from_cache(path)
        if not path or path in self.read or path in self._written or path == ":memory:":
            return
        full = os.path.abspath(path)
        if not (is_installed_file(full) or full.startswith(SYSTEM_FOLDERS)):
            self.read[path] = ""  # so that our own reading of it is passed over
            self.read[path] = content_of(path)

    def lasting(self) -> dict[str, str]:
        """Less scratch files and folders, which are gone by the end."""
        gone = {
            path
            for path, digest in self.read.items()
            if digest not in ("", "absent") and not os.path.exists(path)
        }
        return {path: digest for path, digest in self.read.items() if path not in gone}


def _text(path: Any) -> str:
    return "" if isinstance(path, int) else os.fsdecode(path)


def _split(line: str) -> list[str]:
    try:
        return shlex.split(line)
    except ValueError:
        return []


def _overwrites(flags: int) -> bool:
    return bool(flags & (os.O_TRUNC | os.O_EXCL))


def _is_importing() -> bool:
    """The import system lists the folders of the path, whose other files are of no concern."""
    return sys._getframe(3).f_code.co_filename.startswith("<frozen importlib")


def content_of(path: str) -> str:
    """A digest of a file's bytes, or of a folder's names."""
    try:
        if os.path.isdir(path):
            return hashlib.sha256(ascii(sorted(os.listdir(path))).encode()).hexdigest()
        about = os.stat(path)
        if not os.path.isfile(path):
            return ""  # such as a pipe, which has no lasting content
        is_large = about.st_size > 1_000_000
        return (_remembered if is_large else _digest)(path, about.st_ino, about.st_ctime_ns, about.st_size)
    except (OSError, ValueError):
        return "absent"


def _digest(path: str, *_: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


_remembered = lru_cache(maxsize=256)(_digest)
_watching: dict[int, Seen] = {}  # by thread


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if _watching and event in EVENTS and (seen := _watching.get(threading.get_ident())):
        seen.hear(event, arguments)


@cache
def _listen() -> None:
    sys.addaudithook(_hook)  # which can never be removed, so it waits until a store is used


@contextmanager
def watching() -> Iterator[Seen]:
    _listen()
    thread = threading.get_ident()
    outer = _watching.get(thread)  # a model may itself call a procedure
    _watching[thread] = seen = Seen()
    try:
        yield seen
    finally:
        del _watching[thread]
        if outer:
            outer.read |= seen.read
            _watching[thread] = outer
