"""Where a local method starts, and when it has settled and starts again."""

from collections.abc import Iterator

import numpy as np

from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

SMALLEST_STEP = 0.005
CANDIDATES = 4


def starts(search: Search) -> Iterator[Array]:
    """The design's own point, and then again and again the best of a few random ones."""
    yield search.start
    while True:
        points = search.sample(CANDIDATES)
        yield points[np.argmin(search.evaluate(points))]
