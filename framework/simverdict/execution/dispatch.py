"""Keeping workers fed, and getting over their deaths."""

import linecache
import math
import re
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, NamedTuple

from simverdict.errors import Error, InputError, ModelError
from simverdict.execution.backlog import Backlog, Chunk, halves
from simverdict.execution.chunks import run_chunk
from simverdict.execution.hosting import Failed
from simverdict.execution.jobs import Done
from simverdict.execution.shipping import Shipper
from simverdict.execution.tasks import mismatch, task
from simverdict.execution.time_limits import TimeLimitError
from simverdict.execution.workers import Workers, died

BYTES_A_SECOND = 200e6  # roughly, on the way to a worker
MOST_DEATHS = 3  # of one replication, run alone


class _Sent(NamedTuple):
    chunk: Chunk
    future: Future[Any]
    overhead: float


class Dispatcher:
    def __init__(self, workers: Workers, receive: Callable[[Chunk, Done], None]) -> None:
        self.workers, self._receive = workers, receive
        self._shipper = Shipper(workers.are_on_this_machine)

    def drain(self, backlog: Backlog) -> None:
        """Two chunks a worker are in flight, so none waits for us; against a deadline, only one."""
        flying: dict[Future[Any], _Sent] = {}
        suspects: list[Chunk] = []
        depth = 2 if backlog.deadline == math.inf else 1
        try:
            while backlog or flying or suspects:
                while backlog and not suspects and len(flying) < depth * self.workers.count:
                    sent = self._submit(backlog.take(self.workers.count))
                    flying[sent.future] = sent
                if suspects and not flying:
                    self._isolate(suspects.pop())
                for future in self._finished(flying):
                    sent = flying.pop(future)
                    if not self._settle(sent):
                        suspects.append(sent.chunk)
        except BaseException:
            self.workers.stop()
            for future in flying:
                future.cancel()
            raise

    def _submit(self, chunk: Chunk) -> _Sent:
        began = time.perf_counter()
        parcel = self._shipper.pack([piece for _, piece in chunk])
        packing = time.perf_counter() - began
        travel = (len(parcel.code) + len(parcel.pieces)) / BYTES_A_SECOND
        return _Sent(chunk, self.workers.submit(task(parcel)), packing + travel)

    def _finished(self, futures: Collection[Future[Any]]) -> list[Future[Any]]:
        """Wait for a short while only: a cluster may be lost, and Windows cannot interrupt a long wait."""
        wait(futures, timeout=0.25, return_when=FIRST_COMPLETED)
        finished = [future for future in futures if future.done()]  # `wait` overlooks cancelled ones
        if not finished:
            self.workers.check()
        return finished

    def _settle(self, sent: _Sent) -> bool:
        """Take the result; False if the worker died."""
        while not self._finished([sent.future]):
            pass
        if sent.future.cancelled():
            raise InputError("The executor cancelled the work, as it does when shut down. Make a new one.")
        error = sent.future.exception()
        if died(error):
            return False
        if isinstance(error, Exception) and not isinstance(error, Error):
            raise InputError(
                f"A worker could not run the model: {error!r}. It needs the same Python, "
                "simverdict and libraries."
            ) from error
        answer = sent.future.result()
        if isinstance(answer, dict):
            raise mismatch(answer)
        if isinstance(answer, Failed):
            raise _failure(sent.chunk, answer)
        self._receive(sent.chunk, answer._replace(overhead=answer.overhead + sent.overhead))
        self.workers.check()
        return True

    def _isolate(self, chunk: Chunk) -> None:
        """Run a chunk alone, so that a death is its own doing; and narrow that down to one replication."""
        parts = halves(chunk)
        attempts = 1 if parts else MOST_DEATHS
        for _ in range(attempts):
            if self._settle(self._submit(chunk)):
                return
        if not parts:
            job, replications = chunk[0][1]
            raise ModelError(
                f"{job.place(replications[0])} killed its worker {MOST_DEATHS} times. It may run out of "
                "memory, crash in compiled code or exit; run it alone with simulate."
            )
        for part in parts:
            self._isolate(part)


def _failure(chunk: Chunk, failed: Failed) -> Error:
    message = _with_source_lines(failed.message)
    if issubclass(failed.kind, ModelError) and failed.kind is not TimeLimitError:
        run_chunk([piece for _, piece in chunk])  # fail here, with the user's own traceback
        message += (
            "\nIt failed on a worker, and does not fail in this process. See that the worker has the data "
            "files and libraries that these lines need; or pass workers=1."
        )
    return failed.kind(message)


def _with_source_lines(message: str) -> str:
    """A worker may know a line only by its number, as it has neither the user's files nor the notebook."""

    def completed(frame: re.Match[str]) -> str:
        line = linecache.getline(frame["file"], int(frame["number"])).strip()
        return f"{frame[0]}\n    {line}" if line else frame[0]

    bare_frame = r'^  File "(?P<file>.+)", line (?P<number>\d+), in .+$(?!\n    )'
    return re.sub(bare_frame, completed, message, flags=re.MULTILINE)
