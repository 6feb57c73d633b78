"""The trust region: a box about the best point, and the surrogate that is trusted in it."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from simverdict.procedures.optimizing.methods.default.evidence import Evidence, Indices
from simverdict.procedures.optimizing.methods.default.surrogate import Fitter, Surrogate
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

FIRST_RADIUS, LARGEST_RADIUS = 0.25, 0.4
TO_THE_EDGE = 0.75  # the share of the way to an edge that one round may go
ALL_BUT_REACHED = 0.001
STRAYING = 0.15  # the chance that a point of the region has another category
NEARBY = 2  # radii, within which the evidence is fitted

AT_THE_RIM, GROWTH = 0.9, 1.3  # a move of this share of the radius makes the region grow by this factor
SIGNAL = 3  # the region shrinks while the response varies over it by this many times the noise
NOISY = 1.5  # times that signal, below which the replications should grow
MOST_SHRINKING, MOST_WIDENING, MOST_RESHAPING, PROBES = 0.55, 1.1, 1.25, 12

CAUTION, MORE_CAUTIONS = 1.5, (3, 6)  # standard errors by which a predicted best stays within the bounds
DOUBT, SURE = 0.4, 1.6  # standard errors: taken off a predicted gain, and needed for a whole step
LONG_STEP = 0.4  # of the radius
OFFSPRING = 40


class Region:
    def __init__(self, search: Search, evidence: Evidence, fitter: Fitter, surrogate: Surrogate) -> None:
        self._search, self._evidence, self._fitter = search, evidence, fitter
        self._space, self._rng = search._space, search.rng
        self.surrogate = surrogate
        self.centre = self.last_centre = surrogate.ranked_points()[0]
        self.radii = np.full(search.dimension, FIRST_RADIUS)
        search.recommend([self.centre])

    def step(self) -> None:
        """Fit the evidence nearby; move towards the best predicted point of the region; and recommend it."""
        self.surrogate = self._fitter.fit(self._nearby())
        if self.surrogate.merit.bounded:
            best, *careful = map(self._predicted_best, (CAUTION, *MORE_CAUTIONS))
        else:
            best, careful = self._towards(self._predicted_best(0)), []
        self.last_centre, self.centre = self.centre, best
        self._search.recommend([best, self.last_centre, *careful])

    def forsaken(self) -> list[Array]:
        """The last centre, if the step from it was long enough to be a blunder."""
        moves = np.abs(self.centre - self.last_centre)
        is_long = np.where(self._space.categorical, moves > 0, moves > LONG_STEP * self._reach()).any()
        return [self.last_centre] if is_long else []

    def on_edges(self) -> list[Array]:
        """The centre, put on the edges that it has all but reached; or nothing, if that is not allowed."""
        is_close = np.minimum(self.centre, 1 - self.centre) < ALL_BUT_REACHED
        point = self._space.snap(np.where(is_close, self.centre.round(), self.centre))
        return [point] if self.admits(point) else []

    def resize(self) -> bool:
        """After a step. Gives whether it is noise that keeps the region wide."""
        probes = self.sample(PROBES, straying=0)
        if not len(probes):
            return False
        surplus = self.surrogate.signal_to_noise(probes) / SIGNAL
        moves = np.abs(self.centre - self.last_centre) / self._reach()
        if moves[~self._space.categorical].max(initial=0) > AT_THE_RIM:
            self.scale(GROWTH)
        else:  # by what would bring the signal to its mark, if the response is quadratic
            self.scale(min(max((surplus + 1e-9) ** -0.5, MOST_SHRINKING), MOST_WIDENING))
        return surplus < NOISY

    def scale(self, factor: float) -> None:
        """It also narrows along the axes on which the objective varies most, and widens along others."""
        low, high = self._corners()
        axes = np.eye(self._search.dimension, dtype=bool)
        ends = np.vstack([np.where(axes, end, self.centre) for end in (low, self.centre, high)])
        ranges = np.ptp(self.surrogate.merits(ends).reshape(3, -1), axis=0)
        reshaping, varying = np.ones(len(ranges)), ~self._space.categorical & (ranges > 0)
        if varying.any():
            logs = np.log(ranges[varying])
            reshaping[varying] = np.exp((logs.mean() - logs) / 4).clip(1 / MOST_RESHAPING, MOST_RESHAPING)
        self.radii = np.minimum(factor * reshaping * self.radii, LARGEST_RADIUS)

    def sample(self, count: int, straying: float = STRAYING) -> Array:
        """Allowed points in the region, more of them near its rim, where they say most about the slope."""
        low, high = self._corners()
        shares = (1 - np.cos(np.pi * self._rng.random((8 * count, self._search.dimension)))) / 2
        candidates = self._space.snap(self.recategorized(low + shares * (high - low), self.centre, straying))
        chosen = list(islice(filter(self.admits, candidates), count))
        return np.reshape(chosen, (-1, self._search.dimension))

    def recategorized(self, points: Array, like: Array, chance: float) -> Array:
        """With the categories of `like`, each of which is drawn anew with that chance."""
        if not self._space.categorical.any():
            return points
        redrawn = self._rng.random(points.shape) < chance
        categories = np.where(redrawn, self._rng.random(points.shape), like)
        return np.where(self._space.categorical, categories, points)

    def holds(self, points: Array, share: float = 1) -> NDArray[np.bool_]:
        """Whether each is within that share of the radii."""
        return (np.abs(points - self.centre) <= share * self.radii).all(axis=-1)

    def admits(self, point: Array) -> bool:
        """Allowed, and nearer to a point that ran than to one at which the model failed."""
        failed = list(self._search._seen.failures)
        if failed and _distance(point, np.array(failed)) <= _distance(point, self._evidence.points):
            return False
        return self._search._allowed(point)

    def _towards(self, best: Array) -> Array:
        """All the way only if the predicted gain is sure. Short steps average out the accidents of fits."""
        (here, there), (_, error) = self.surrogate.merits_and_errors(
            self.centre, np.array([self.centre, best])
        )
        share = min((here - there) / (SURE * error), 1) if error > 0 else 1
        shares = np.where(self._space.categorical, share > 0.5, share)
        point = self._space.snap(self.centre + shares * (best - self.centre))
        if self.admits(point):
            return point
        return best if share > 0.5 else self.centre

    def _predicted_best(self, caution: float) -> Array:
        """Within the region, by a small evolution strategy."""
        margins = caution * self.surrogate.bounded_errors(self.centre)
        (low, high), known = self._corners(), self.surrogate.points
        inside = ((low <= known) & (known <= high)) | self._space.categorical
        best = self._fittest(np.vstack([self.centre, known[inside.all(axis=1)]]), margins)
        for size in np.geomspace(0.5, 0.02, 3 + self._search.dimension):
            stepped = np.clip(best + self._mutations(size), low, high)
            best = self._fittest(np.vstack([best, self.recategorized(stepped, best, chance=0.2)]), margins)
        return best

    def _mutations(self, size: float) -> Array:
        """Normal steps of that share of the region, each along some of the axes."""
        shape = OFFSPRING, self._search.dimension
        deviations = np.maximum(size * self._reach(), 0.7 * self._space.cell)
        steps = deviations * self._rng.normal(size=shape)
        changing = self._rng.random(shape) < max(2.5 / self._search.dimension, 0.3)
        return steps * changing

    def _fittest(self, points: Array, margins: Array) -> Array:
        points = self._space.snap(points)
        merits, errors = self.surrogate.merits_and_errors(self.centre, points, margins)
        order = np.argsort(merits + DOUBT * errors, kind="stable")
        return next(filter(self.admits, points[order]), self.centre)

    def _reach(self) -> Array:
        """Half the width along each axis, which takes in at least the next cell."""
        return np.maximum(self.radii, 1.01 * self._space.cell)

    def _corners(self) -> tuple[Array, Array]:
        """An edge is neared by degrees, since a few huge values there would spoil the surface."""
        centre, next_cell = self.centre, 1.01 * self._space.cell
        down, up = (np.minimum(self.radii, TO_THE_EDGE * room) for room in (centre, 1 - centre))
        low, high = centre - np.maximum(down, next_cell), centre + np.maximum(up, next_cell)
        return np.maximum(low, 0), np.minimum(high, 1)

    def _nearby(self) -> Indices:
        """The rows of the evidence within a few radii, nearest first. Another category is at the rim."""
        points, dimension = self._evidence.points, self._search.dimension
        along_axes = np.abs(points - self.centre) / self._reach()
        offsets = np.where(self._space.categorical, points != self.centre, along_axes)
        distances = np.sqrt((offsets * offsets).mean(axis=1))
        least, most = 20 + 8 * dimension, min(50 + 40 * dimension, 600)  # a fit's cost is cubic in points
        count = np.clip(np.count_nonzero(distances < NEARBY), least, most)
        return np.argsort(distances, kind="stable")[:count]


def _distance(point: Array, others: Array) -> float:
    """To the nearest of the others."""
    return np.linalg.norm(others - point, axis=1).min()
