"""Simulated annealing."""

import numpy as np

from simverdict.procedures.optimizing.methods.mutation import mutated
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

MOST_STARTS = 30
FIRST_STEP = 0.25
HEAT = 0.3  # the first temperature, as a share of how far a typical point is above the best
COOLING, SHORTENING = 0.003, 0.08  # the shares of the temperature and of the step that are left at the end


def annealing(search: Search) -> None:
    """Simulated annealing. The temperature and the step both fall as the budget is spent."""
    budget = search.left
    chance = max(1.5 / search.dimension, 0.2)
    current, merit, first_temperature = _start(search)
    while True:
        progress = 1 - search.left / budget
        temperature = first_temperature * COOLING**progress
        step = FIRST_STEP * SHORTENING**progress
        neighbour = mutated(search, current, step, chance)
        (neighbour_merit,) = search.evaluate([neighbour])
        if _accepted(neighbour_merit, merit, temperature, search.rng):
            current, merit = neighbour, neighbour_merit


def _start(search: Search) -> tuple[Array, float, float]:
    """The best of the start and some random points, its merit, and a temperature on the scale of theirs."""
    affordable = search.left // search.n
    count = min(max(affordable // 4, 2), MOST_STARTS)
    points = np.vstack([search.start, search.sample(count - 1)])
    merits = search.evaluate(points)
    best = np.argmin(merits)
    finite = merits[np.isfinite(merits)]
    temperature = HEAT * (np.median(finite) - merits[best]) if len(finite) else 0.0
    return points[best], merits[best], temperature


def _accepted(proposed: float, current: float, temperature: float, rng: np.random.Generator) -> bool:
    """The Metropolis criterion: a rise in merit is accepted with probability exp(−rise / temperature)."""
    return proposed <= current + temperature * rng.exponential()
