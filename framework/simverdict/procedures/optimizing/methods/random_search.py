"""Random search."""

from collections import Counter
from itertools import count

from simverdict.procedures.optimizing.final_selection import MOST_FINALISTS
from simverdict.procedures.optimizing.methods.mutation import mutated
from simverdict.procedures.optimizing.observations import Point
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

BATCH = 16
RIVALS_STEP = 0.15


def random(search: Search) -> None:
    """Plain random sampling."""
    while True:
        search.evaluate(search.sample(BATCH))


def random_visits(search: Search) -> None:
    """Cavdur's random search: a duel on fresh numbers with a random rival; the most visited point wins."""
    visits: Counter[Point] = Counter()
    current = search.start
    for duel in count():
        rival = _rival(search, current)
        current_merit, rival_merit = search.evaluate([current, rival], 1, first=duel)
        if rival_merit < current_merit:
            current = rival
        visits[tuple(search._space.snap(current))] += 1
        search.recommend(point for point, _ in visits.most_common(MOST_FINALISTS))


def _rival(search: Search, current: Array) -> Array:
    """Any point; but a neighbour where there are tuples, of which a random one is hardly ever good."""
    if search.dimension == len(search._space.names):
        return search.sample(1)[0]
    return mutated(search, current, RIVALS_STEP, min(2 / search.dimension, 0.7))
