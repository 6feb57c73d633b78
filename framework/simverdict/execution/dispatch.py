"""Keeping workers fed, and getting over their deaths."""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait

from simverdict.errors import Error, InputError, ModelError
from simverdict.execution.backlog import Backlog, Chunk, halves
from simverdict.execution.jobs import Done, run_chunk
from simverdict.execution.shipping import Shipper
from simverdict.execution.time_limits import TimeLimitError
from simverdict.execution.workers import Workers, died

MOST_DEATHS = 3  # of one replication, run alone


class Dispatcher:
    def __init__(self, workers: Workers, receive: Callable[[Chunk, Done], None]) -> None:
        self.workers, self._receive = workers, receive
        self._shipper = Shipper()

    def drain(self, backlog: Backlog) -> None:
        """Two chunks a worker are in flight, so none waits for us; against a deadline, only one."""
        flying: dict[Future[Done], Chunk] = {}
        suspects: list[Chunk] = []
        depth = 2 if backlog.deadline == math.inf else 1
        try:
            while backlog or flying or suspects:
                while backlog and not suspects and len(flying) < depth * self.workers.count:
                    chunk = backlog.take(self.workers.count)
                    flying[self._submit(chunk)] = chunk
                if suspects and not flying:
                    self._isolate(suspects.pop())
                # In steps, because a wait without end cannot be interrupted on Windows.
                for future in wait(flying, timeout=1, return_when=FIRST_COMPLETED).done:
                    chunk = flying.pop(future)
                    if not self._settle(chunk, future):
                        suspects.append(chunk)
        except BaseException:
            self.workers.stop()
            for future in flying:
                future.cancel()
            raise

    def _submit(self, chunk: Chunk) -> Future[Done]:
        return self.workers.submit(self._shipper.pack([piece for _, piece in chunk]))

    def _settle(self, chunk: Chunk, future: Future[Done]) -> bool:
        """Take the result; False if the worker died."""
        error = future.exception()
        if died(error):
            return False
        if isinstance(error, ModelError) and not isinstance(error, TimeLimitError):
            run_chunk([piece for _, piece in chunk])  # fail here, with the user's own traceback
        if isinstance(error, Exception) and not isinstance(error, Error):
            raise InputError(
                f"A worker could not run the model: {error!r}. It needs the same Python, "
                "simverdict and libraries."
            ) from error
        self._receive(chunk, future.result())
        return True

    def _isolate(self, chunk: Chunk) -> None:
        """Run a chunk alone, so that a death is its own doing; and narrow that down to one replication."""
        parts = halves(chunk)
        attempts = 1 if parts else MOST_DEATHS
        for _ in range(attempts):
            if self._settle(chunk, self._submit(chunk)):
                return
        if not parts:
            job, replications = chunk[0][1]
            raise ModelError(
                f"{job.place(replications[0])} killed its worker {MOST_DEATHS} times. It may run out of "
                "memory, crash in compiled code or exit; run it alone with simulate."
            )
        for part in parts:
            self._isolate(part)
