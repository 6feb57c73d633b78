"""Very bad values. An overloaded design's would bend the surface, but a rare loss's belong in it."""

from typing import NamedTuple

import numpy as np

from simverdict.procedures.optimizing.methods.default.evidence import Evidence
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

MOST_REPEATED = 3
RECURRING = 0.1  # the share of its excess that a value must show again


class Usual(NamedTuple):
    """Values are usual up to `top`, and stand out when they are `room` above that."""

    top: float
    room: float

    @classmethod
    def among(cls, values: Array) -> "Usual":
        """Judged by the better 60%; or by the better 30%, if that shows most of them to have exploded."""
        low, third, middle = np.quantile(values, [0.05, 0.3, 0.6])
        room = min(2 * (middle - low), 10 * (third - low) or np.inf)
        return cls(min(middle, third + room) + room, room) if room > 0 else cls(np.inf, 1)

    def tamed(self, values: Array) -> Array:
        excess = np.maximum(values - self.top, 0)
        return values - excess + self.room * np.log1p(excess / self.room)


def weigh_outliers(search: Search, evidence: Evidence, since: int, good: Array) -> float:
    """Repeat some outliers from that row on, beside a good point, and mark whether they were accidents.

    Gives the share of those rows that are very bad for a lasting reason, other than their category.
    """
    values, points = evidence.means[since:, 0], evidence.points[since:]
    if len(values) < 2 * MOST_REPEATED:
        return 0.0
    usual = Usual.among(values)
    outliers = np.flatnonzero(values > usual.top + usual.room)
    repeated, n = outliers[np.argsort(-values[outliers])[:MOST_REPEATED]], int(evidence.counts[-1])
    if not len(outliers) or 2 * n * len(repeated) > search.left:
        return 0.0
    pairs = np.vstack([points[repeated], np.tile(good, (len(repeated), 1))])
    again, beside = evidence.observe(pairs, [evidence.fresh_block(n) for _ in repeated]).reshape(2, -1)
    has_vanished = again - beside < RECURRING * (values[repeated] - values.min())
    are_accidents = has_vanished.mean() > 0.5
    evidence.are_accidents[since:] = are_accidents
    is_alike = (points[outliers] == good)[:, search._space.categorical].all(axis=1)
    return 0.0 if are_accidents else is_alike.sum() / len(values)
