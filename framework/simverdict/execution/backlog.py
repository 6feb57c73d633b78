"""The replications still to run, cut into chunks by how long they have been seen to take."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace

from simverdict.execution.jobs import Done, Piece

CHUNK_SECONDS = 0.2
WORK_TO_OVERHEAD = 10  # a chunk is made longer where a large table makes each one costly

Chunk = list[tuple[int, Piece]]  # each piece with the index of the request that it is part of


class Backlog:
    """`mark` may alter each piece as it goes out."""

    def __init__(self, mark: Callable[[Piece], Piece]) -> None:
        self._mark = mark
        self._overhead = 0.0  # seconds, of the latest chunk
        self.spent = 0.0  # seconds
        self.made = self.left = 0  # replications
        self.cost = 0.0  # seconds a replication, weighted towards the latest
        self.deadline = math.inf
        self._pending: deque[tuple[int, Piece]] = deque()

    def fill(self, pieces: Iterable[tuple[int, Piece]], deadline: float) -> None:
        self._pending = deque((index, piece) for index, piece in pieces if piece.replications)
        self.deadline = deadline
        self.left = sum(len(piece.replications) for _, piece in self._pending)

    def __bool__(self) -> bool:
        """Past a deadline nothing more is started, once there is enough for an interval."""
        if not self._pending:
            return False
        _, piece = self._pending[0]
        return time.monotonic() < self.deadline or piece.replications[0] < 2

    @property
    def seconds_ahead(self) -> float:
        return min(self.cost * self.left, self.deadline - time.monotonic())

    def take(self, workers: int) -> Chunk:
        """About CHUNK_SECONDS of work. Requests take turns, so all are equally far on if cut short."""
        size = self._chunk_size(workers)
        share = max(1, size // len(self._pending))
        chunk: Chunk = []
        for _ in range(min(size // share, len(self._pending))):
            index, (job, replications) = self._pending.popleft()
            chunk.append((index, self._mark(Piece(job, replications[:share]))))
            self.left -= len(replications[:share])
            if replications[share:]:
                self._pending.append((index, Piece(job, replications[share:])))
        return chunk

    def _chunk_size(self, workers: int) -> int:
        seconds = min(max(CHUNK_SECONDS, WORK_TO_OVERHEAD * self._overhead), self.deadline - time.monotonic())
        affordable = seconds / self.cost if self.cost else 1
        left_for_each = -(-self.left // workers)
        return max(1, int(min(affordable, 4 * self.made, left_for_each)))

    def learn(self, done: Done) -> None:
        count = sum(map(len, done.samples))
        self.spent += done.seconds
        self._overhead = done.overhead
        self.made += count
        self.cost = (self.cost + 3 * done.seconds / count) / 4 if self.made > 5 else done.seconds / count


def halves(chunk: Chunk) -> list[Chunk]:
    """Empty for a single replication."""
    if len(chunk) > 1:
        return [chunk[: len(chunk) // 2], chunk[len(chunk) // 2 :]]
    ((index, (job, replications)),) = chunk
    middle = len(replications) // 2
    if not middle:
        return []
    first, second = (
        Piece(job, replications[:middle]),
        Piece(replace(job, watched=False), replications[middle:]),
    )
    return [[(index, first)], [(index, second)]]
