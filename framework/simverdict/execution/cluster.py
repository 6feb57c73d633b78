"""A Dask cluster as workers, and the faults that only a cluster has."""

import os
import time
import uuid
from collections.abc import Awaitable, Callable
from concurrent.futures import CancelledError, Future, InvalidStateError, wait
from contextlib import suppress
from functools import partial
from typing import Any

from simverdict.errors import InputError, positive

COUNT_EVERY, SILENT_SECONDS = 2, 60
WAIT_VARIABLE, WAIT_SECONDS = "SIMVERDICT_WORKER_WAIT", 60
RESUME = "with store=, finished replications are kept."


class Cluster:
    """Nothing here blocks on the scheduler, so that its loss or its silence can be told."""

    def __init__(self, client: Any, options: dict[str, Any]) -> None:
        self._client, self._options = client, options
        self._address = getattr(client.scheduler, "address", None)
        self._patience = _patience()
        self._check_connection()
        self.threads = 0
        self._empty_since: float | None = None
        self._ask_for_threads()
        wait([self._census], timeout=1)
        self.check()

    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        try:
            remote = self._client.submit(task, key=f"simverdict-{uuid.uuid4().hex}", **self._options)
        except Exception:
            self._check_connection()
            raise
        # Dask's own executor fails if a task's worker is lost just after its result was fetched.
        future = self._on_the_loop(partial(self._client.gather, remote, asynchronous=True))
        future.add_done_callback(lambda _: remote.release())
        return future

    def check(self) -> None:
        """Raise if there is no use in waiting any longer."""
        self._check_connection()
        now = time.monotonic()
        if not self._census.done():
            if now - self._asked_at > SILENT_SECONDS:
                raise self._lost(f"has not answered for {SILENT_SECONDS:g} s")
            return
        if self._census.exception():
            raise self._lost()
        self.threads = sum(self._census.result().values())
        self._empty_since = None if self.threads else self._empty_since or now
        if self._empty_since and self._asked_at - self._empty_since > self._patience:
            raise InputError(
                f"The Dask scheduler at {self._address} has had no workers for {self._patience:g} s. Start "
                f"one with: dask worker {self._address}. If they are in a queue, set {WAIT_VARIABLE} to a "
                f"longer wait in seconds. Then run again; {RESUME}"
            )
        if now - self._asked_at > min(COUNT_EVERY, self._patience):
            self._ask_for_threads()

    def _ask_for_threads(self) -> None:
        self._asked_at = time.monotonic()
        self._census = self._on_the_loop(partial(self._client.nthreads, asynchronous=True))

    def _on_the_loop(self, start: Callable[[], Awaitable[Any]]) -> Future[Any]:
        future: Future[Any] = Future()

        async def relay() -> None:
            with suppress(InvalidStateError):  # it was cancelled here in the meantime
                try:
                    future.set_result(await start())
                except BaseException as error:
                    future.set_exception(self._explained(error))

        self._client.loop.add_callback(relay)
        return future

    def _explained(self, error: BaseException) -> BaseException:
        if isinstance(error, OSError) or self._client.status != "running":
            return self._lost()
        if isinstance(error, CancelledError) or type(error).__name__.endswith("CancelledError"):
            return self._lost("cancelled the work, as it does on a restart")
        return error

    def _check_connection(self) -> None:
        if self._address is None:
            raise InputError("This Dask client is closed, or has lost its scheduler. Make a new Client.")
        if self._client.status != "running":
            raise self._lost()

    def _lost(self, what: str = "was lost") -> InputError:
        return InputError(
            f"The Dask scheduler at {self._address} {what}. See that it is running and can be reached, "
            f"connect anew and run again; {RESUME}"
        )


def _patience() -> float:
    text = os.environ.get(WAIT_VARIABLE, WAIT_SECONDS)
    try:
        return positive(WAIT_VARIABLE, float(text))
    except ValueError:
        raise InputError(f"{WAIT_VARIABLE} must be a number of seconds above 0, not {text!r}.") from None
