"""A process that one thread keeps for work which cannot share a process, and that dies with its parent."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import IO, Any

from simverdict.execution.surroundings import ONE_THREAD

IDLE_SECONDS = 60
START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(int(sys.argv[1]))"


class Child:
    """Not by multiprocessing, which denies children to a daemon, such as a Dask worker."""

    def __init__(self) -> None:
        line = [sys.executable, "-c", START, str(os.getpid()), *map(str, sys.path)]
        self._process = subprocess.Popen(
            line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | ONE_THREAD
        )
        self._end = weakref.finalize(self, _end, self._process)

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        try:
            _send((function, arguments), requests)
            return pickle.load(replies)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._end()
            raise BrokenExecutor(f"A worker's process ended with code {self._process.returncode}.") from None


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:  # which closes the pipes, and waits
        pass


def _send(message: Any, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve(parent: int) -> None:
    """The child's life: answer calls until the parent has gone, or has long been silent."""
    follow(parent)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a model prints must not get among the replies
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            function, arguments = calls.get(timeout=IDLE_SECONDS)
        except queue.Empty:
            os._exit(0)
        answer = function(*arguments)
        sys.stdout.flush()
        _send(answer, replies)


def follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's id, and ends when it has been idle
        threading.Thread(target=watch, daemon=True).start()
