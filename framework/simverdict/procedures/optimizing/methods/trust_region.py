"""The default method: stochastic kriging over the whole space, and then over a shrinking trust region."""

import math
from itertools import islice

import numpy as np

from simverdict.procedures.optimizing.methods.surrogate import Indices, Surrogate, TrainingSet
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

GLOBAL_ROUNDS, LOCAL_ROUNDS = 5, 9
WHOLE_SPACE, FIRST_RADIUS, LARGEST_RADIUS = 1.0, 0.25, 0.4
LEAST_FITTED = 3
LAST_FIT = 3  # the last fit decides, so it may have this many times the points

AT_THE_EDGE, GROWTH = 0.9, 1.3  # a move of this share of the radius makes the region grow by this factor
SIGNAL = 3  # the region shrinks while the response varies over it by this many times the noise
MOST_SHRINKING, MOST_WIDENING, PROBES = 0.55, 1.2, 12

CAUTION, MORE_CAUTIONS = 1.5, (3, 6)  # standard errors by which a predicted best stays within the bounds
TIMID, BOLD = 0.5, 3  # standard errors by which a promising point is given the benefit of the doubt
CHILDREN, STRANGERS, OFFSPRING = 200, 150, 40


def trust_region(search: Search) -> None:
    """Explore on one set of random numbers; then refine, with a fresh set for every few points.

    As in ASTRO-DF, the region shrinks only while the noise allows, and grows when the best point is at
    its edge. Fresh numbers average out the accidents of any one sample path.
    """
    most_points = max(600, 60 * search.dimension)  # the model's cost is cubic in points
    n = math.ceil(search.left / most_points)
    data = TrainingSet(search, n)
    region = _Region(search, data)
    _explore(search, data, region, n)
    _refine(search, data, region, n)


def _explore(search: Search, data: TrainingSet, region: "_Region", n: int) -> None:
    """Half of the points at random, and half where the model has most hope."""
    affordable = search.left // n
    exploring = affordable // (2 if search.dimension <= 6 else 4)
    at_random = max(exploring // 2, 2)
    each_round = max(exploring // 2 // GLOBAL_ROUNDS, 1)
    data.observe(np.vstack([search.start, search.sample(at_random - 1)]))
    for _ in range(GLOBAL_ROUNDS):
        region.recentre()
        data.observe(region.promising(each_round))
    region.recentre()


def _refine(search: Search, data: TrainingSet, region: "_Region", n: int) -> None:
    """Sample the region, move to the predicted best, and resize it."""
    fitted = min(max(35 * search.dimension, 110), 500)
    region.radius = FIRST_RADIUS
    for rounds_left in range(LOCAL_ROUNDS, 0, -1):
        count = max(search.left // n // rounds_left, 1)
        data.observe_afresh(region.sample(count))
        before = region.centre
        region.recentre(nearest=fitted if rounds_left > 1 else LAST_FIT * fitted)
        region.resize(before)


class _Region:
    """A box about the best point, and the surrogate that is trusted in it."""

    def __init__(self, search: Search, data: TrainingSet) -> None:
        self._search, self._data = search, data
        self._space, self._rng = search._space, search.rng
        self._surrogate: Surrogate | None = None
        self.centre = self._space.snap(search.start)
        self.radius = WHOLE_SPACE

    def recentre(self, nearest: int | None = None) -> None:
        """Fit the nearest data, or all; move to the best predicted point; and recommend it."""
        if len(self._data.points) < LEAST_FITTED:
            return
        rows = self._by_distance()[:nearest]
        self._surrogate = surrogate = self._data.fit(rows)
        known, before = self._data.points[rows], self.centre
        self.centre = self._predicted_best(surrogate, known, CAUTION)
        cautions = MORE_CAUTIONS if surrogate.merit.bounded else ()
        careful = [self._predicted_best(surrogate, known, caution) for caution in cautions]
        self._search.recommend([self.centre, before, *careful])

    def resize(self, before: Array) -> None:
        """After the centre has moved from `before`."""
        moves = np.abs(self.centre - before)[~self._space.categorical]
        at_the_edge = moves.max(initial=0) > AT_THE_EDGE * self.radius
        factor = GROWTH if at_the_edge else self._factor_for_noise()
        self.radius = min(factor * self.radius, LARGEST_RADIUS)

    def sample(self, count: int) -> Array:
        """Allowed points in the region, more of them near its edge, where they say most about the slope."""
        dimension = self._search.dimension
        uniforms = self._rng.random((4 * count, dimension))
        offsets = np.sin(np.pi * (uniforms - 0.5)) * self._reach()
        candidates = self._space.snap(self._recategorized(self.centre + offsets, self.centre, chance=0.15))
        chosen = list(islice(filter(self._admissible, candidates), count))
        return np.reshape(chosen, (-1, dimension))

    def promising(self, count: int) -> Array:
        """Points with a low optimistic bound, from timid to bold, kept apart from each other."""
        if self._surrogate is None:
            return self._search.sample(count)
        dimension = self._search.dimension
        candidates = self._candidates(self._surrogate)
        merits = self._surrogate.merits(candidates)
        errors = self._surrogate.objective_errors(candidates)
        spacing = 0.04 * dimension**0.5
        free = np.ones(len(candidates), bool)
        chosen = []
        for boldness in np.linspace(TIMID, BOLD, count):
            optimistic = merits - boldness * errors
            pick = self._first_admissible(candidates[free], np.argsort(optimistic[free]))
            if pick is not None:
                chosen.append(pick)
                free &= np.linalg.norm(candidates - pick, axis=1) > spacing
        return np.reshape(chosen, (-1, dimension))

    def _candidates(self, surrogate: Surrogate) -> Array:
        """The centre, children of it and of the best fifth of the data, and strangers from anywhere."""
        rng, points = self._rng, self._data.points
        ranked = points[np.argsort(surrogate.merits(points))]
        elite = np.vstack([self.centre, ranked[: max(len(points) // 5, 1)]])
        parents = elite[rng.integers(len(elite), size=CHILDREN)]
        stepped = parents + rng.normal(0, 0.08, parents.shape)
        children = self._recategorized(stepped, parents, chance=0.3)
        strangers = rng.random((STRANGERS, self._search.dimension))
        return self._space.snap(np.vstack([self.centre, children, strangers]))

    def _predicted_best(self, surrogate: Surrogate, known: Array, caution: float) -> Array:
        """The predicted best within the region, by a small evolution strategy."""
        margins = caution * surrogate.bounded_errors(self.centre)
        low, high = self._corners()
        inside = ((low <= known) & (known <= high)) | self._space.categorical
        best = self._fittest(surrogate, np.vstack([self.centre, known[inside.all(axis=1)]]), margins)
        generations = 3 + self._search.dimension
        for size in np.geomspace(0.5, 0.02, generations):
            stepped = np.clip(best + self._mutations(size), low, high)
            offspring = self._recategorized(stepped, best, chance=0.2)
            best = self._fittest(surrogate, np.vstack([best, offspring]), margins)
        return best

    def _mutations(self, size: float) -> Array:
        """Normal steps of that share of the region, each along some of the axes."""
        shape = OFFSPRING, self._search.dimension
        deviations = np.maximum(size * self._reach(), 0.7 * self._space.cell)
        steps = deviations * self._rng.normal(size=shape)
        changing = self._rng.random(shape) < max(2.5 / self._search.dimension, 0.3)
        return steps * changing

    def _fittest(self, surrogate: Surrogate, points: Array, margins: Array) -> Array:
        points = self._space.snap(points)
        order = np.argsort(surrogate.merits(points, margins), kind="stable")
        fittest = self._first_admissible(points, order)
        return self.centre if fittest is None else fittest

    def _factor_for_noise(self) -> float:
        """What would bring the signal to `SIGNAL` times the noise, if the response is quadratic."""
        if self._surrogate is None:
            return 1.0
        probes = self.sample(PROBES)
        if not len(probes):
            return 1.0
        surplus = self._surrogate.signal_to_noise(probes) / SIGNAL
        return float(np.clip((surplus + 1e-9) ** -0.5, MOST_SHRINKING, MOST_WIDENING))

    def _reach(self) -> Array:
        """Half the width along each axis, which takes in at least the next cell."""
        return np.maximum(min(self.radius, 0.5), 1.01 * self._space.cell)

    def _corners(self) -> tuple[Array, Array]:
        reach = WHOLE_SPACE if self.radius == WHOLE_SPACE else self._reach()
        return self.centre - reach, self.centre + reach

    def _by_distance(self) -> Indices:
        """The rows of the data, nearest first. Another category is as far as the region's edge."""
        points = self._data.points
        along_axes = np.abs(points - self.centre) / self._reach()
        offsets = np.where(self._space.categorical, points != self.centre, along_axes)
        return np.argsort(np.linalg.norm(offsets, axis=1), kind="stable")

    def _recategorized(self, points: Array, like: Array, chance: float) -> Array:
        """With the categories of `like`, each of which is drawn anew with that chance."""
        redrawn = self._rng.random(points.shape) < chance
        categories = np.where(redrawn, self._rng.random(points.shape), like)
        return np.where(self._space.categorical, categories, points)

    def _first_admissible(self, points: Array, order: Indices) -> Array | None:
        return next(filter(self._admissible, points[order]), None)

    def _admissible(self, point: Array) -> bool:
        """Allowed, and nearer to a point that ran than to one at which the model failed."""
        failed = list(self._search._seen.failures)
        if failed and _distance(point, np.array(failed)) <= _distance(point, self._data.points):
            return False
        return self._search._allowed(point)


def _distance(point: Array, others: Array) -> float:
    """To the nearest of the others."""
    return np.linalg.norm(others - point, axis=1).min()
