"""Getting replications: from the store if they are there, else from this process or from workers."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from simverdict.execution.backlog import Backlog, Chunk
from simverdict.execution.checking.repeats import GRAVE, Fault, Finding, Inquiry
from simverdict.execution.chunks import run_chunk
from simverdict.execution.dispatch import Dispatcher
from simverdict.execution.jobs import Done, Piece
from simverdict.execution.progress import Progress
from simverdict.execution.samples import Samples
from simverdict.execution.shipping import Shipper
from simverdict.execution.storing.resuming import Archive
from simverdict.execution.workers import LocalWorkers, Pool, cores, workers_for
from simverdict.modeling.fresh import Lender
from simverdict.modeling.logbook import check_rows
from simverdict.modeling.model import Model

WORTH_WORKERS = 0.4  # seconds of work in one call, done or in sight
WORTH_WAITING = 0.5  # seconds of one replication, which is not run here while workers start
WORTH_SENDING = 0.01  # seconds of work, once workers run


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
        self._archive: Archive | None = None
        self._dispatcher: Dispatcher | None = None
        self._inquiry, self._lender = Inquiry(), Lender()
        self._backlog = Backlog(self._inquiry.mark)
        self._parts: list[list[Samples]] = []
        self._watch: Callable[[Samples], object] = len
        self._shippable: dict[Model, bool] = {}
        self._interrupted = False
        self._logged_rows = 0

    @property
    def pool(self) -> Pool | None:
        """The workers that have had work since it was last closed."""
        if self._dispatcher is None:
            return None
        workers = self._dispatcher.workers
        return Pool(workers.kind, workers.count)

    @property
    def has_reused(self) -> bool:
        """Whether the store has given any replication since it was last closed."""
        return self._archive is not None and self._archive.has_reused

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
        if self._path is not None:
            requests = [Piece(replace(job, stored=True), replications) for job, replications in requests]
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

    def check(self) -> list[Finding]:
        """Repeat one or two replications. A store does not keep the work of a model that fails this."""
        if self._interrupted:
            return []
        findings = self._inquiry.conclude(self._repeat_here, self._repeat_away)
        for finding in findings:
            if self._archive and finding.fault in GRAVE:
                self._archive.store.retire(finding.model)
        return findings

    def _repeat_here(self, piece: Piece) -> Samples:
        return run_chunk([piece], self._lender).samples[0]

    def _repeat_away(self, piece: Piece) -> Samples:
        found: list[Samples] = []
        backlog = Backlog(lambda piece: piece)
        backlog.fill([(0, piece)], math.inf)
        assert self._dispatcher
        Dispatcher(self._dispatcher.workers, lambda _, done: found.extend(done.samples)).drain(backlog)
        return found[0]

    def close(self) -> None:
        archive, dispatcher = self._archive, self._dispatcher
        self._archive = self._dispatcher = None
        self.progress.close()
        try:
            if archive:
                self.warnings |= dict.fromkeys(archive.notices)
                archive.store.close()
        finally:
            if dispatcher:
                dispatcher.workers.close()

    def _work(self, pieces: Chunk, parts: list[list[Samples]], deadline: float = math.inf) -> None:
        self._parts = parts
        backlog = self._backlog
        backlog.fill(pieces, deadline)
        if deadline == math.inf:
            self.progress.total = max(self.progress.total, self.progress.done + backlog.left)
        try:
            while backlog and not self._goes_out(pieces):
                chunk = backlog.take(1)
                self._receive(chunk, run_chunk([piece for _, piece in chunk], self._lender), on_worker=False)
            if backlog:
                if self._dispatcher is None:
                    workers = workers_for(self._executor, self._wanted)
                    self._dispatcher = Dispatcher(workers, partial(self._receive, on_worker=True))
                self._dispatcher.drain(backlog)
        except KeyboardInterrupt:
            self._interrupted = True
            raise

    def _goes_out(self, pieces: Chunk) -> bool:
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
        if cores() == 1 or not all(self._can_ship(piece) for _, piece in pieces):
            return False
        return self._dispatcher is not None or LocalWorkers.are_ready() or backlog.cost > WORTH_WAITING

    def _can_ship(self, piece: Piece) -> bool:
        """Work that did not ask for workers stays here if it cannot be sent."""
        model = piece.job.design.model
        if model not in self._shippable:
            self._shippable[model] = Shipper().can_pack(piece.job)
        return self._shippable[model]

    def _receive(self, chunk: Chunk, done: Done, on_worker: bool) -> None:
        for (index, (job, _)), samples in zip(chunk, done.samples, strict=True):
            self._parts[index].append(samples)
            if self._archive:
                self._archive.store.add(job, samples)
            self._inquiry.hear(job, samples, on_worker)
            self._watch(samples)
            self._logged_rows += sum(book.count for book in samples.logbooks if not book.is_overfull)
            check_rows(self._logged_rows)
        self._backlog.learn(done)
        model = chunk[0][1].job.design.model
        self._inquiry.notice(Fault.LOST_ROWS, model, done.grown)
        if not any(job.design.model.black_box for _, (job, _) in chunk):
            self._inquiry.notice(Fault.USES_GLOBAL, model, done.used_global)
        self.progress.advance(sum(map(len, done.samples)))

    def _stored(self, requests: Sequence[Piece]) -> list[list[Samples]]:
        if self._path is None:
            return [[] for _ in requests]
        self._archive = self._archive or Archive(self._path, self._rerun)
        return self._archive.load(requests)

    def _rerun(self, pieces: list[Piece]) -> list[Samples]:
        self.requests, self._watch = (), len
        self._work(list(enumerate(pieces)), [[] for _ in pieces])
        return self.finished()


def _gaps(wanted: range, parts: list[Samples]) -> Iterator[range]:
    start = wanted.start
    for part in parts:
        yield range(start, int(part.replications[0]))
        start = int(part.replications[-1]) + 1
    yield range(start, wanted.stop)
