"""Where chunks go when they leave this process."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from functools import cache
from typing import Any

from simverdict.errors import InputError
from simverdict.execution.jobs import Done
from simverdict.execution.shipping import run_packed

IDLE_SECONDS, CONNECT_SECONDS = 60, 10


@cache
def cores() -> int:
    from loky import cpu_count

    return int(cpu_count())


def died(error: BaseException | None) -> bool:
    return isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"  # the latter is Dask's


class Workers:
    """Any `concurrent.futures.Executor`. It is the user's, so it is never shut down or replaced."""

    def __init__(self, executor: Any, count: int | None) -> None:
        self._executor = executor
        self._count = count or getattr(executor, "_max_workers", None) or cores()

    @property
    def count(self) -> int:
        """How many chunks can run at once."""
        return self._count

    def submit(self, packed: bytes) -> Future[Done]:
        try:
            return self._executor.submit(run_packed, packed)
        except RuntimeError as error:
            raise InputError(
                f"The executor takes no more work: {error} Make a new one, or leave executor= out for local "
                "workers that are replaced when they die."
            ) from error

    def stop(self) -> None:
        """End the work in hand, if that is ours to do."""

    def close(self) -> None:
        """The experiment is over."""


class LocalWorkers(Workers):
    """Processes on this machine. They are kept for a minute, so the next call finds them warm."""

    _last_used = float("-inf")
    _greeting: Future[int] | None = None

    def __init__(self, count: int | None) -> None:
        super().__init__(None, count)

    def _pool(self) -> Any:
        from loky import get_reusable_executor

        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        self._executor = get_reusable_executor(  # a new one, if a worker of the last has died
            self.count, timeout=IDLE_SECONDS, initializer=_serve, initargs=(os.getpid(),), env=one_thread
        )
        return self._executor

    def submit(self, packed: bytes) -> Future[Done]:
        LocalWorkers._last_used = time.monotonic()
        return self._send(run_packed, packed)

    def _send(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            return self._pool().submit(function, *arguments)
        except BrokenExecutor as error:  # one died this very moment
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    @classmethod
    def are_started(cls) -> bool:
        return time.monotonic() - cls._last_used < IDLE_SECONDS / 2

    @classmethod
    def are_ready(cls) -> bool:
        """Start them if need be, without waiting: this process can work on in the meantime."""
        if not cls.are_started():
            cls._last_used, cls._greeting = time.monotonic(), cls(None)._send(os.getpid)
        return cls._greeting is None or cls._greeting.done()

    def stop(self) -> None:
        if self._executor:
            LocalWorkers._last_used = float("-inf")
            self._executor.shutdown(kill_workers=True)


class DaskWorkers(Workers):
    """A Dask client, or a scheduler's address. Workers may come and go."""

    def __init__(self, client: Any) -> None:
        self._ours = isinstance(client, str)
        self._client = _connect(client) if self._ours else client
        self._counted_at = float("-inf")
        super().__init__(self._client.get_executor(pure=False), 1)

    @property
    def count(self) -> int:
        if time.monotonic() - self._counted_at > 2:
            threads = sum(self._client.nthreads().values())
            self._count = max(threads, 1)
            self._counted_at = time.monotonic()
        return self._count

    def close(self) -> None:
        if self._ours:
            self._client.close()


def workers_for(executor: Any, count: int | None) -> Workers:
    if executor is None:
        return LocalWorkers(count)
    if isinstance(executor, str) or hasattr(executor, "get_executor"):
        return DaskWorkers(executor)
    if not hasattr(executor, "submit") or isinstance(executor, type):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, a Dask client or its address, not {executor!r}."
        )
    return Workers(executor, count)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask: install simverdict with the extra [cluster].") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with: dask scheduler"
        ) from None


def _serve(coordinator: int) -> None:
    """Leave Ctrl-C to the coordinator, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == coordinator:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's id, and ends when it has been idle
        threading.Thread(target=watch, daemon=True).start()
