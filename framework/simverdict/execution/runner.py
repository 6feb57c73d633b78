"""Getting replications: from the store if they are there, else from this process or from workers."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from simverdict.errors import InputError, listing
from simverdict.execution.backlog import Backlog, Chunk
from simverdict.execution.dispatch import Dispatcher
from simverdict.execution.jobs import Done, Job, Piece, run_chunk
from simverdict.execution.progress import Progress
from simverdict.execution.samples import Samples
from simverdict.execution.store import Store
from simverdict.execution.workers import LocalWorkers, cores, workers_for

WORTH_WORKERS = 0.4  # seconds of work in one call, done or in sight
WORTH_WAITING = 0.5  # seconds of one replication, which is not run here while workers start
WORTH_SENDING = 0.01  # seconds of work, once workers run
ALWAYS_CHECKED = 10  # stored jobs
WORTH_CHECKING = 5  # replications; past ALWAYS_CHECKED, a stored job with fewer is trusted


class Runner:
    """Runs replications. A replication's numbers depend on its job and index, never on where it ran."""

    def __init__(
        self,
        workers: int | None = None,
        progress: bool | None = None,
        executor: Any = None,
        store: str | os.PathLike[str] | None = None,
    ) -> None:
        self.progress = Progress(progress)
        self.warnings: dict[str, None] = {}
        self.requests: Sequence[Piece] = ()
        self._wanted, self._executor, self._path = workers, executor, store
        self._store: Store | None = None
        self._dispatcher: Dispatcher | None = None
        self._backlog = Backlog()
        self._parts: list[list[Samples]] = []
        self._watch: Callable[[Samples], object] = len
        self._checked: set[str] = set()
        self._trusted = self._doubted = False

    def run(
        self,
        requests: Sequence[Piece],
        watch: Callable[[Samples], object] = len,
        seconds: float = math.inf,
    ) -> list[Samples]:
        """The samples of each request. `watch` sees them as they arrive, and may raise.

        After `seconds` no replication is started, and every one that was started is finished.
        """
        deadline = time.monotonic() + seconds
        stored = self._stored(requests)
        self.requests, self._watch = requests, watch
        pieces = [
            (i, Piece(job, gap))
            for i, (job, wanted) in enumerate(requests)
            for gap in _gaps(wanted, stored[i])
        ]
        for parts in stored:
            for samples in parts:
                watch(samples)
        self._work(pieces, stored, deadline)
        return self.finished()

    def finished(self) -> list[Samples]:
        """What the latest `run` has finished, also if it was cut short."""
        self._parts = [[Samples.join(parts)] for parts in self._parts]
        return [parts[0] for parts in self._parts]

    def close(self) -> None:
        store, dispatcher = self._store, self._dispatcher
        self._store = self._dispatcher = None
        self.progress.close()
        try:
            if store:
                store.close()
        finally:
            if dispatcher:
                dispatcher.workers.close()

    def _work(self, pieces: Chunk, parts: list[list[Samples]], deadline: float = math.inf) -> None:
        self._parts = parts
        backlog = self._backlog
        backlog.fill(pieces, deadline)
        if deadline == math.inf:
            self.progress.total = max(self.progress.total, self.progress.done + backlog.left)
        while backlog and not self._goes_out():
            chunk = backlog.take(1)
            self._receive(chunk, run_chunk([piece for _, piece in chunk]))
        if backlog:
            if self._dispatcher is None:
                workers = workers_for(self._executor, self._wanted)
                self._dispatcher = Dispatcher(workers, self._receive)
            self._dispatcher.drain(backlog)

    def _goes_out(self) -> bool:
        if self._executor is not None:
            return True
        if self._wanted is not None:
            return self._wanted != 1
        backlog = self._backlog
        ahead = backlog.seconds_ahead
        worth_sending = backlog.left > 1 and ahead > WORTH_SENDING
        # The first replications pay for imports, so they overstate the cost.
        measured = backlog.spent > (0.1 if backlog.made > 5 else WORTH_WAITING)
        if not (worth_sending and measured and backlog.spent + ahead > WORTH_WORKERS):
            return False
        if self._dispatcher is not None:
            return True
        return cores() > 1 and (LocalWorkers.are_ready() or backlog.cost > WORTH_WAITING)

    def _receive(self, chunk: Chunk, done: Done) -> None:
        for (index, piece), samples in zip(chunk, done.samples, strict=True):
            self._parts[index].append(samples)
            if self._store:
                self._store.add(piece.job, samples)
            self._watch(samples)
        self._backlog.learn(done)
        if done.warnings and not self._doubted:
            self._doubted = True
            self.warnings |= dict.fromkeys(_confirmed(chunk, done))
        self.progress.advance(sum(map(len, done.samples)))

    def _stored(self, requests: Sequence[Piece]) -> list[list[Samples]]:
        """What is stored of each request, once one replication of its job has come out the same again."""
        if self._path is None:
            return [[] for _ in requests]
        store = self._store = self._store or Store(self._path)
        stored = [store.load(*request) for request in requests]
        trusted_before = self._trusted
        changed = self._changed(self._due_for_check(store, requests, stored))
        if not changed:
            return stored
        for job in changed:
            store.retire(job)
        cause = (
            f"A stored replication of {listing((job.design for job in changed), 3)} no longer comes out the "
            "same, so a helper, a data file or a library has changed. What was stored for that model is "
            "set aside"
        )
        if trusted_before:
            raise InputError(f"{cause}; some of it had been used by then, so run again.")
        self.warnings[f"{cause}, and run afresh."] = None
        return self._stored(requests)

    def _due_for_check(
        self, store: Store, requests: Sequence[Piece], stored: list[list[Samples]]
    ) -> list[tuple[Job, Samples]]:
        """The jobs to check, each with the first part that is stored of it. The rest go on trust."""
        due = []
        for (job, _), parts in zip(requests, stored, strict=True):
            if not parts:
                continue
            key = store.key(job)
            if key in self._checked:
                continue
            if len(self._checked) < ALWAYS_CHECKED or sum(map(len, parts)) >= WORTH_CHECKING:
                self._checked.add(key)
                due.append((job, parts[0]))
            else:
                self._trusted = True
        return due

    def _changed(self, due: list[tuple[Job, Samples]]) -> list[Job]:
        """The jobs whose first stored replication comes out differently when it is run again."""
        pieces = []
        for job, old in due:
            first = int(old.replications[0])
            pieces.append(Piece(job, range(first, first + 1)))
        self.requests, self._watch = (), len
        self._work(list(enumerate(pieces)), [[] for _ in pieces])
        return [job for (job, old), new in zip(due, self.finished(), strict=True) if not old.begins_like(new)]


def _gaps(wanted: range, parts: list[Samples]) -> Iterator[range]:
    start = wanted.start
    for part in parts:
        yield range(start, int(part.replications[0]))
        start = int(part.replications[-1]) + 1
    yield range(start, wanted.stop)


def _confirmed(chunk: Chunk, done: Done) -> list[str]:
    """A global generator moved. But a black box may have seeded it, or a worker's other threads used it."""
    job, replications = chunk[0][1]
    if not (job.design.model.black_box or done.threaded):
        return done.warnings
    again = run_chunk([Piece(job, replications[:1])])
    return [] if done.samples[0].begins_like(again.samples[0]) else done.warnings
