"""A genetic algorithm."""

from typing import NamedTuple

import numpy as np

from simverdict.procedures.optimizing.methods.mutation import mutated
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

SMALLEST_POPULATION, LARGEST_POPULATION = 6, 50
POPULATIONS = 7  # the budget affords so many whole ones
POPULATIONS_OF_TUPLES = 30  # a split or an order improves by one move a generation, so it needs many
OVERSHOOT = 0.3  # the α of blend crossover: how far beyond either parent a child may lie
LAST_STEP, EXTRA_STEP = 0.03, 0.15  # of a mutation; the extra fades as the budget is spent


class Population(NamedTuple):
    points: Array
    merits: Array


def genetic(search: Search) -> None:
    """Tournaments choose parents; children blend them and mutate; the best of both survive."""
    budget = search.left
    populations = POPULATIONS_OF_TUPLES if search._space.joint else POPULATIONS
    size = min(max(budget // search.n // populations, SMALLEST_POPULATION), LARGEST_POPULATION)
    chance = min(1 / search.dimension, 0.3)
    population = _founders(search, size)
    while True:
        mothers, fathers = _parents(population, size // 2, search.rng)
        blends = _crossover(search, mothers, fathers)
        step = LAST_STEP + EXTRA_STEP * search.left / budget
        children = mutated(search, blends, step, chance)
        offspring = Population(children, search.evaluate(children))
        population = _survivors(population, offspring, size)


def _founders(search: Search, size: int) -> Population:
    points = search._space.snap(np.vstack([search.start, search.sample(size - 1)]))
    return Population(points, search.evaluate(points))


def _parents(population: Population, couples: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Binary tournaments: each parent is the better of two members drawn at random."""
    entrants = rng.integers(len(population.points), size=(2, couples, 2))
    first, second = entrants[..., 0], entrants[..., 1]
    mothers, fathers = np.where(population.merits[first] <= population.merits[second], first, second)
    return population.points[mothers], population.points[fathers]


def _crossover(search: Search, mothers: Array, fathers: Array) -> Array:
    """Blend crossover. A category is that of one parent or the other."""
    mix = search.rng.uniform(-OVERSHOOT, 1 + OVERSHOOT, mothers.shape)
    from_father = np.where(search._space.categorical, mix > 0.5, mix)
    return mothers + from_father * (fathers - mothers)


def _survivors(parents: Population, offspring: Population, size: int) -> Population:
    """The fittest of both generations, without twins."""
    everyone = np.vstack([parents.points, offspring.points])
    points, distinct = np.unique(everyone, axis=0, return_index=True)
    merits = np.concatenate([parents.merits, offspring.merits])[distinct]
    fittest = np.argsort(merits, kind="stable")[:size]
    return Population(points[fittest], merits[fittest])
