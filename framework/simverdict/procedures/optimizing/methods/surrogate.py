"""Kriging models that stand in for the simulation, and the data to which they are fitted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simverdict.procedures.optimizing.merit import Merit
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array
from simverdict.stats.kriging import LENGTH, Kriging, first_guess

Indices = NDArray[np.intp]
BLOCK = 6  # points that share one set of fresh random numbers
LEAST_SCALE = 1e-9


@dataclass(frozen=True)
class Surrogate:
    """A model for each output, the signed objective first, in coordinates scaled to their data."""

    models: list[Kriging]
    origin: Array
    scale: Array
    merit: Merit

    def merits(self, points: Array, margins: Array | float = 0.0) -> Array:
        """As `Search.evaluate` would give them by the models, with each bound tightened by its margin."""
        scaled = self._scaled(points)
        means = np.column_stack([model.mean(scaled) for model in self.models])
        violations = np.maximum(self.merit.excess(means) + margins, 0)
        return means[:, 0] + violations @ self.merit.penalties

    def objective_errors(self, points: Array) -> Array:
        return self.models[0].error(self._scaled(points))

    def bounded_errors(self, point: Array) -> Array:
        """The standard error of each bounded output at one point."""
        scaled = self._scaled(point[None])
        return np.array([model.error(scaled)[0] for model in self.models[1:]])

    def signal_to_noise(self, points: Array) -> float:
        """The range of an output over the points, in units of its noise; the largest of any output."""
        scaled = self._scaled(points)
        return max(np.ptp(model.mean(scaled)) / model.noise for model in self.models)

    def _scaled(self, points: Array) -> Array:
        return (points - self.origin) / self.scale


class TrainingSet:
    """The `points` that ran, each on one block of `n` replications. Block 0 is the first random numbers."""

    def __init__(self, search: Search, n: int) -> None:
        outputs = search._merit.outputs
        self._search = search
        self._n = n
        self.points = np.empty((0, search.dimension))
        self._means = np.empty((0, len(outputs)))
        self._blocks = np.empty(0)
        self._hyperparameters = [first_guess(search.dimension) for _ in outputs]  # each fit improves them
        self._fits = 0

    def observe(self, points: Array) -> None:
        """Those that are new, on the first random numbers."""
        points = self._search._space.snap(points)
        known = (points[:, None] == self.points).all(axis=2).any(axis=1)
        new = points[~known]
        self._add(new, blocks=np.zeros(len(new), int))

    def observe_afresh(self, points: Array) -> None:
        """In small blocks, each on fresh random numbers."""
        points = self._search._space.snap(points)
        first_block = int(self._blocks.max(initial=0)) + 1
        count = max(len(points) // BLOCK, 1)
        self._add(points, blocks=first_block + np.arange(len(points)) % count)

    def fit(self, rows: Indices) -> Surrogate:
        """The models of these rows of the data."""
        self._fits += 1
        points, blocks = self.points[rows], self._blocks[rows]
        origin = points.mean(axis=0)
        scale = np.maximum(np.abs(points - origin).max(axis=0), LEAST_SCALE)
        scaled = (points - origin) / scale
        responses = [_tamed(self._means[rows, 0]), *self._means[rows, 1:].T]
        categorical = self._search._space.categorical
        models = [
            Kriging(scaled, response, blocks, categorical, hyperparameters).fit(self._sweep())
            for response, hyperparameters in zip(responses, self._hyperparameters, strict=True)
        ]
        return Surrogate(models, origin, scale, self._search._merit)

    def _add(self, points: Array, blocks: Indices) -> None:
        _, distinct = np.unique(np.column_stack([blocks, points]), axis=0, return_index=True)
        points, blocks = points[distinct], blocks[distinct]
        means = self._simulate(points, blocks)
        ran = ~np.isnan(means).any(axis=1)
        self.points = np.vstack([self.points, points[ran]])
        self._means = np.vstack([self._means, means[ran]])
        self._blocks = np.append(self._blocks, blocks[ran])

    def _simulate(self, points: Array, blocks: Indices) -> Array:
        search, n = self._search, self._n
        replications = [range(block * n, (block + 1) * n) for block in blocks.tolist()]
        means = search._means(list(zip(search._points(points), replications, strict=True)))
        means[:, 0] *= search._merit.sign
        return means

    def _sweep(self) -> list[int]:
        """The hyperparameters to tune: the shared ones, thrice at first; and two axes' stretches, in turn."""
        dimension = self._search.dimension
        passes = 3 if self._fits == 1 else 1
        shared = list(range(LENGTH + 1)) * passes
        if dimension == 1:
            return shared
        axes = [(2 * self._fits + k) % dimension for k in range(2)]
        return shared + [LENGTH + 1 + axis for axis in axes]


def _tamed(values: Array) -> Array:
    """Very bad values, as of an overloaded design, are pulled in, so that they do not bend the model."""
    low, middle = np.quantile(values, [0.05, 0.6])
    room = 2 * (middle - low)
    if room <= 0:
        return values
    excess = np.maximum(values - middle - room, 0)
    return values - excess + room * np.log1p(excess / room)
