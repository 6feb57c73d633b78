"""For where no surface can be trusted: CMA-ES, and then a search among neighbours."""

import numpy as np

from simverdict.experiments.space import Ranks
from simverdict.procedures.optimizing.methods.default.evidence import Evidence
from simverdict.procedures.optimizing.methods.moves import neighbours
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

EVOLVING = 0.5  # of what is left of the budget
LEAST_GENERATIONS, GENERATIONS = 10, 40
MOST_FOR_A_FULL_COVARIANCE = 30  # dimensions
MOST_DRAWS = 100  # for one allowed member of a generation
POLLS, SHORTENING = 12, 0.6


def search_directly(search: Search, evidence: Evidence, start: Array, radius: float) -> list[Array]:
    """Gives where each of the two ended, the later first."""
    evolved = _evolve(search, evidence, start, radius / 2)
    return [_poll(search, evidence, evolved, radius), evolved]


def _evolve(search: Search, evidence: Evidence, start: Array, deviation: float) -> Array:
    """Hansen's CMA-ES. It goes by ranks, so no cost is too large for it, but it needs ordered coordinates."""
    from cmaes import CMA, SepCMA

    space = search._space
    if search.dimension < 2 or space.categorical.any() or any(isinstance(c, Ranks) for _, c in space.joint):
        return start
    kind = CMA if search.dimension <= MOST_FOR_A_FULL_COVARIANCE else SepCMA
    strategy = kind(start, max(deviation, space.cell.max() / 2), seed=int(search.rng.integers(2**31)))
    affordable = int(EVOLVING * search.left) // strategy.population_size
    if affordable < LEAST_GENERATIONS:
        return start
    n = max(affordable // max(GENERATIONS, 3 * search.dimension), 1)

    def member() -> Array:
        draws = (strategy.ask() for _ in range(MOST_DRAWS))
        return next((x for x in draws if search._allowed(space.mirrored(x))), strategy.mean.copy())

    best = start
    for _ in range(affordable // n):
        members = np.array([member() for _ in range(strategy.population_size)])
        merits = search.evaluate(space.mirrored(members), n, evidence.fresh_block(n).start)
        strategy.tell(list(zip(members, merits, strict=True)))
        centre = space.mirrored(strategy.mean)
        best = centre if search._allowed(centre) else space.mirrored(members[merits.argmin()])
        search.recommend([best])
    return space.snap(best)


def _poll(search: Search, evidence: Evidence, base: Array, step: float) -> Array:
    """Try all neighbours at once. The best, or all gains together, must then win again on fresh numbers."""
    longest = step
    size = 2 * search.dimension + 4
    n = max(search.left // size // POLLS, 1)
    for _ in range(4 * POLLS):
        around = search.rng.permutation(neighbours(search, base, step))[: max(search.left // n - 4, 0)]
        if not len(around):
            break
        merits = search.evaluate([base, *around], n, evidence.fresh_block(n).start)
        gains = np.flatnonzero(merits[1:] < merits[0])
        better = around[gains[np.argsort(merits[1:][gains])]]
        if len(better):
            trials = [base, better[0], _combined(search, base, better)]
            base = trials[search.evaluate(trials, n, evidence.fresh_block(n).start).argmin()]
            search.recommend([base])
        if len(better) < search.dimension / 2:
            step = SHORTENING * step if step > max(longest / 50, search._space.cell.min()) else longest
    return base


def _combined(search: Search, base: Array, better: Array) -> Array:
    """Each of these moves, best first, that touches nothing which an earlier one has changed."""
    point = base.copy()
    for neighbour in better:
        changes = neighbour != base
        if (point == base)[changes].all():
            point[changes] = neighbour[changes]
    return search._space.snap(point)
