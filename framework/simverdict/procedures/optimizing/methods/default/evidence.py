"""What the default method has simulated, in blocks of points that share random numbers."""

from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from simverdict.procedures.optimizing.search import Request, Search
from simverdict.stats.estimate import Array

Indices = NDArray[np.intp]


class Evidence:
    """A row for each point that ran in a block: its `means`, with the objective signed, over `counts` runs.

    A block is a range of replications, and is known by its first. `are_accidents` marks the rows in which a
    very bad value is bad luck; new rows are taken to be like the last.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        self._unused = 0
        self._held: set[Request] = set()
        self.points = np.empty((0, search.dimension))
        self.means = np.empty((0, len(search._merit.outputs)))
        self.blocks = np.empty(0, int)
        self.counts = np.empty(0, int)
        self.are_accidents = np.empty(0, bool)

    def fresh_block(self, n: int) -> range:
        self._unused += n
        return range(self._unused - n, self._unused)

    def observe(self, points: Array, blocks: list[range]) -> Array:
        """Deal the points out to the blocks, and run them in one batch. Gives the signed objectives."""
        search = self._search
        requests = list(zip(search._points(points), cycle(blocks)))
        means = search._means(requests)
        means[:, 0] *= search._merit.sign
        rows = {request: row for row, request in enumerate(requests) if request not in self._held}
        new = [row for row in rows.values() if not np.isnan(means[row]).any()]
        self._held.update(rows)
        self.points = np.vstack([self.points, *(requests[row][0] for row in new)])
        self.means = np.vstack([self.means, means[new]])
        self.blocks = np.append(self.blocks, np.array([requests[row][1].start for row in new], int))
        self.counts = np.append(self.counts, np.array([len(requests[row][1]) for row in new], int))
        as_before = np.full(len(new), self.are_accidents[-1:].any())
        self.are_accidents = np.append(self.are_accidents, as_before)
        return means[:, 0]
