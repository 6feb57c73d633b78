"""A random neighbour of a point, in any kind of space."""

import numpy as np

from simverdict.procedures.optimizing.methods.moves import rearranged
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array


def mutated(search: Search, points: Array, step: float, chance: float) -> Array:
    """Each coordinate, with that chance, takes a normal step of at least a cell, or a random category.

    A split or an order makes one move, with the chance that any of its coordinates would have changed.
    """
    space, rng = search._space, search.rng
    steps = rng.normal(0, step, points.shape)
    changing = rng.random(points.shape) < chance
    categories = rng.random(points.shape)
    stepped = space.snap(points) + np.sign(steps) * np.maximum(np.abs(steps), space.cell)
    changed = np.where(space.categorical, categories, stepped)
    mutants = np.where(changing & ~space.is_joint, changed, points)
    for columns, coding in space.joint:
        for mutant, marked in zip(np.atleast_2d(mutants), np.atleast_2d(changing), strict=True):
            if marked[columns].any():
                mutant[columns] = rearranged(coding, mutant[columns], step, rng)
    return space.snap(mutants)
