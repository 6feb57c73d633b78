"""Where chunks go when they leave this process."""

import os
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from simverdict.errors import InputError
from simverdict.execution.children import IDLE_SECONDS, follow
from simverdict.execution.cluster import Cluster
from simverdict.execution.surroundings import ONE_THREAD

CONNECT_SECONDS = 10
LOCAL_EXECUTORS = ("concurrent.futures.thread", "concurrent.futures.process", "loky.")


@cache
def cores() -> int:
    from loky import cpu_count

    return int(cpu_count())


def died(error: BaseException | None) -> bool:
    return isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"  # the latter is Dask's


class Pool(NamedTuple):
    """`kind` is "local", "dask", or the name of an executor's class."""

    kind: str
    size: int


class Workers:
    """Any `concurrent.futures.Executor`. It is the user's, so it is never shut down or replaced."""

    def __init__(self, executor: Any, count: int | None) -> None:
        self._executor = executor
        self._count = count or getattr(executor, "_max_workers", None) or cores()

    @property
    def kind(self) -> str:
        return type(self._executor).__name__

    @property
    def count(self) -> int:
        """How many chunks can run at once."""
        return self._count

    @property
    def are_on_this_machine(self) -> bool:
        return any(kind.__module__.startswith(LOCAL_EXECUTORS) for kind in type(self._executor).__mro__)

    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        try:
            return self._executor.submit(task)
        except RuntimeError as error:
            raise InputError(
                f"The executor takes no more work: {error} Make a new one, or leave executor= out for local "
                "workers that are replaced when they die."
            ) from error

    def check(self) -> None:
        """Raise if work that was submitted will never be done."""

    def stop(self) -> None:
        """End the work in hand, if that is ours to do."""

    def close(self) -> None:
        """The experiment is over."""


class LocalWorkers(Workers):
    """Processes on this machine. They are kept for a minute, so the next call finds them warm."""

    kind = "local"
    _last_used = float("-inf")
    _greeting: Future[int] | None = None

    def __init__(self, count: int | None) -> None:
        super().__init__(None, count)

    @property
    def are_on_this_machine(self) -> bool:
        return True

    def _pool(self) -> Any:
        from loky import get_reusable_executor

        self._executor = get_reusable_executor(  # a new one, if a worker of the last has died
            self.count, timeout=IDLE_SECONDS, initializer=follow, initargs=(os.getpid(),), env=ONE_THREAD
        )
        return self._executor

    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        LocalWorkers._last_used = time.monotonic()
        return self._send(task)

    def _send(self, task: Callable[[], Any]) -> Future[Any]:
        try:
            return self._pool().submit(task)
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

    kind = "dask"

    def __init__(self, client: Any, options: dict[str, Any]) -> None:
        self._ours = isinstance(client, str)
        self._client = _connect(client) if self._ours else client
        try:
            self._cluster = Cluster(self._client, options)
        except BaseException:
            self.close()
            raise
        super().__init__(self._cluster, 1)

    @property
    def count(self) -> int:
        return max(self._cluster.threads, 1)

    def check(self) -> None:
        self._cluster.check()

    def close(self) -> None:
        if self._ours:
            with suppress(OSError):  # a scheduler that is lost does not say goodbye
                self._client.close(timeout=2)


def workers_for(executor: Any, count: int | None) -> Workers:
    if executor is None:
        return LocalWorkers(count)
    if isinstance(executor, str) or hasattr(executor, "get_executor"):
        return DaskWorkers(executor, {})
    if type(executor).__module__ == "distributed.cfexecutor":  # from a client's get_executor()
        return DaskWorkers(executor._client, executor._kwargs)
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
