"""Cutting replications into chunks, and deciding where each runs."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

from simverdict.errors import ModelError
from simverdict.execution.jobs import Done, Job, Piece, run_chunk
from simverdict.execution.progress import Progress
from simverdict.execution.samples import Samples
from simverdict.execution.shipping import Shipper
from simverdict.execution.workers import LocalWorkers, cores

CHUNK_SECONDS = 0.2
WORTH_STARTING_WORKERS = 1.5  # seconds of work, done or in sight
WORTH_SENDING = 0.01  # seconds of work, once workers run

Chunk = list[tuple[int, Piece]]  # each piece with the index of the request that it is part of


class Runner:
    """Runs replications. A replication's numbers depend on its job and index, never on where it ran."""

    def __init__(self, workers: int | None = None, progress: bool | None = None) -> None:
        self.progress = Progress(progress)
        self.warnings: dict[str, None] = {}
        self._wanted = workers
        self._workers: LocalWorkers | None = None
        self._spent, self._made = 0.0, 0
        self._cost = 0.0  # seconds a replication, weighted towards the latest
        self._pending: deque[tuple[int, Piece]] = deque()
        self._left = 0
        self._parts: list[list[Samples]] = []
        self._first: Callable[[Samples], None] | None = None
        self._reproducible: bool | None = None

    def run(self, requests: Sequence[Piece], first: Callable[[Samples], None] | None = None) -> list[Samples]:
        """The samples of each request. `first` sees the first to arrive, and may raise."""
        self._first = first
        self._parts = [[] for _ in requests]
        self._pending = deque((i, piece) for i, piece in enumerate(requests) if piece.replications)
        self._left = sum(len(piece.replications) for piece in requests)
        self.progress.total = max(self.progress.total, self.progress.done + self._left)
        while self._pending and not self._goes_out():
            chunk = self._next_chunk(1)
            self._receive(chunk, run_chunk([piece for _, piece in chunk]))
        if self._pending:
            self._send_all()
        return self.finished()

    def finished(self) -> list[Samples]:
        """What the latest `run` has finished, also if it was cut short."""
        self._parts = [[Samples.join(parts)] for parts in self._parts]
        return [parts[0] for parts in self._parts]

    def close(self) -> None:
        self.progress.close()

    def _goes_out(self) -> bool:
        if self._wanted is not None:
            return self._wanted > 1
        ahead = self._cost * self._left
        worthwhile = self._left > 1 and ahead > WORTH_SENDING and self._spent + ahead > WORTH_STARTING_WORKERS
        # The first replications pay for imports, so they overstate the cost.
        return worthwhile and self._spent > 0.3 and self._made > 1 and cores() > 1

    def _next_chunk(self, workers: int) -> Chunk:
        """About CHUNK_SECONDS of work. Requests take turns, so all are equally far on if cut short."""
        affordable = CHUNK_SECONDS / self._cost if self._cost else 1
        size = max(1, int(min(affordable, 4 * self._made, -(-self._left // workers))))
        share = max(1, size // len(self._pending))
        chunk: Chunk = []
        for _ in range(min(size // share, len(self._pending))):
            index, (job, replications) = self._pending.popleft()
            chunk.append((index, Piece(job, replications[:share])))
            self._left -= len(replications[:share])
            if replications[share:]:
                self._pending.append((index, Piece(job, replications[share:])))
        return chunk

    def _send_all(self) -> None:
        if self._workers is None:
            self._workers, self._shipper = LocalWorkers(self._wanted or cores()), Shipper()
        workers = self._workers
        flying: dict[Future[Done], Chunk] = {}
        try:
            while self._pending or flying:
                while self._pending and len(flying) < 2 * workers.count:
                    chunk = self._next_chunk(workers.count)
                    flying[workers.submit(self._shipper.pack([piece for _, piece in chunk]))] = chunk
                for future in wait(flying, return_when=FIRST_COMPLETED).done:
                    chunk = flying.pop(future)
                    if isinstance(future.exception(), ModelError):
                        run_chunk([piece for _, piece in chunk])  # fail here, with the user's own traceback
                    self._receive(chunk, future.result())
        except BaseException:
            workers.stop()
            raise

    def _receive(self, chunk: Chunk, done: Done) -> None:
        for (index, _), samples in zip(chunk, done.samples, strict=True):
            self._parts[index].append(samples)
        if first := self._first:
            self._first = None
            first(done.samples[0])
        count, seconds = sum(map(len, done.samples)), sum(done.seconds)
        self._spent, self._made = self._spent + seconds, self._made + count
        self._cost = (self._cost + 3 * seconds / count) / 4 if self._made > 5 else seconds / count
        if done.warnings and not self._seeds_itself(chunk[0][1].job, done.samples[0]):
            self.warnings |= dict.fromkeys(done.warnings)
        self.progress.advance(count)

    def _seeds_itself(self, job: Job, samples: Samples) -> bool:
        """A black box may use a global generator if it seeds it, which one repeated run shows."""
        if self._reproducible is None and job.design.model.black_box:
            self._reproducible = samples.begins_with(job.run(int(samples.replications[0])))
        return bool(self._reproducible)
