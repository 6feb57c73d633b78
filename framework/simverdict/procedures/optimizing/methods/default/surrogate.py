"""Kriging models that stand in for the simulation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simverdict.procedures.optimizing.merit import Merit
from simverdict.procedures.optimizing.methods.default.evidence import Evidence, Indices
from simverdict.procedures.optimizing.methods.default.outliers import Usual
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array
from simverdict.stats.kriging import BLOCK, LENGTH, NOISE, PATH, TREND, Kriging, first_guess

LEAST_SCALE = 1e-9
SOFTNESSES = (10.0, 0.15, 0.02)  # from straight to nearly logarithmic at the edges
PATH_WEIGHT = 0.15  # a path's error shrinks with the region, so it is little reason to keep that wide
EXPLAINED = 0.3  # the noise of a surface that explains its data, over their standard deviation
MOST_DIMENSIONS_FOR_RIPPLES, MOST_NOISE_AT_LARGE = 4, -1.5


class Frame(NamedTuple):
    """The coordinates of a model. They are stretched near the edges, where costs may explode."""

    softness: float
    origin: Array | float = 0.0
    scale: Array | float = 1.0

    def __call__(self, points: Array) -> Array:
        stretched = np.log((points + self.softness) / (1 - points + self.softness))
        return (stretched - self.origin) / self.scale

    def about(self, points: Array) -> "Frame":
        """In which these points lie within ±1."""
        stretched = self(points)
        origin = stretched.mean(axis=0)
        return Frame(self.softness, origin, np.maximum(np.abs(stretched - origin).max(axis=0), LEAST_SCALE))


@dataclass(frozen=True)
class Surrogate:
    """A model for each output, the signed objective first, fitted to `points`."""

    models: list[Kriging]
    frame: Frame
    merit: Merit
    points: Array

    def merits(self, points: Array) -> Array:
        """As `Search.evaluate` would give them by the models."""
        framed = self.frame(points)
        return self._penalized(self.models[0].mean(framed), framed, 0.0)

    def merits_and_errors(
        self, origin: Array, points: Array, margins: Array | float = 0.0
    ) -> tuple[Array, Array]:
        """With each bound tightened by its margin. An error is of the objective less that at `origin`."""
        framed = self.frame(points)
        objective, errors = self.models[0].mean_and_error_from(self.frame(origin), framed)
        return self._penalized(objective, framed, margins), errors

    def ranked_points(self) -> Array:
        """Best first: half by the surface, and half by what was seen there, since either may be wrong."""
        model = self.models[0]
        surprises = model.y - model.mean(model.x)
        _, block_of = np.unique(model.blocks, return_inverse=True)
        surprises -= (np.bincount(block_of, surprises) / np.bincount(block_of))[block_of]
        return self.points[np.argsort(self.merits(self.points) + surprises / 2, kind="stable")]

    def bounded_errors(self, point: Array) -> Array:
        """The standard error of each bounded output at one point."""
        framed = self.frame(point[None])
        return np.array([model.error(framed)[0] for model in self.models[1:]])

    def explains(self) -> bool:
        model = self.models[0]
        return bool(_noise(model, model.x) < EXPLAINED * model.y.std())

    def path_variance(self, points: Array) -> float:
        """How much the objective varies over these points by the accidents of a sample path."""
        return self.models[0].noises(self.frame(points))[1]

    def noise_between(self, ends: Array) -> float:
        """The standard deviation of the objective's difference between two points, in one block."""
        own, path = self.models[0].noises(self.frame(ends))
        return float(np.sqrt(2 * own + 4 * path))

    def signal_to_noise(self, points: Array) -> float:
        """The range of an output over the points, in units of its noise; the largest of any output."""
        framed = self.frame(points)
        return max(np.ptp(model.mean(framed)) / _noise(model, framed) for model in self.models)

    def _penalized(self, objective: Array, framed: Array, margins: Array | float) -> Array:
        if not self.merit.bounded:
            return objective
        means = np.column_stack([objective, *(model.mean(framed) for model in self.models[1:])])
        return objective + np.maximum(self.merit.excess(means) + margins, 0) @ self.merit.penalties


def _noise(model: Kriging, framed: Array) -> float:
    own, path = model.noises(framed)
    return float(np.sqrt(own + PATH_WEIGHT * path))


class Fitter:
    """Fits one surrogate after another, each starting from what was best for the last."""

    def __init__(self, search: Search, evidence: Evidence) -> None:
        self._search, self._evidence = search, evidence
        self._hyperparameters = [first_guess(search.dimension) for _ in search._merit.outputs]
        self._softness = SOFTNESSES[0]
        self._fits = 0

    def fit_all(self) -> Surrogate:
        """Over the whole space, what looks like noise is more likely a response that has many turns."""
        surrogate = self._untuned(np.arange(len(self._evidence.points)), self._softness)
        for model in surrogate.models:
            if self._search.dimension <= MOST_DIMENSIONS_FOR_RIPPLES:
                model.suspect_ripples()
            model.tune(self._sweep(), MOST_NOISE_AT_LARGE)
        return self._best_framed(surrogate, np.arange(len(surrogate.points)))

    def fit(self, rows: Indices) -> Surrogate:
        surrogate = self._untuned(rows, self._softness)
        for model in surrogate.models:
            model.tune(self._sweep())
        return self._best_framed(surrogate, rows)

    def _untuned(self, rows: Indices, softness: float) -> Surrogate:
        evidence, categorical = self._evidence, self._search._space.categorical
        points, counts = evidence.points[rows], evidence.counts[rows]
        objective, *bounded = evidence.means[rows].T
        tamed = np.where(evidence.are_accidents[rows], objective, Usual.among(objective).tamed(objective))
        frame = Frame(softness).about(points)
        models = [
            Kriging(frame(points), response, evidence.blocks[rows], counts.max() / counts, categorical, logs)
            for response, logs in zip([tamed, *bounded], self._hyperparameters, strict=True)
        ]
        return Surrogate(models, frame, self._search._merit, points)

    def _sweep(self) -> list[int]:
        """The hyperparameters to tune: the shared ones, twice at first; and two axes' stretches, in turn."""
        dimension = self._search.dimension
        shared = [LENGTH, NOISE, TREND, BLOCK, PATH] * (1 if self._fits else 2)
        axes = [(2 * self._fits + k) % dimension for k in range(2)] if dimension > 1 else []
        return shared + [LENGTH + 1 + axis for axis in axes]

    def _best_framed(self, surrogate: Surrogate, rows: Indices) -> Surrogate:
        """It meets the other frames, both at first and then in turn."""
        others = [softness for softness in SOFTNESSES if softness != self._softness]
        tried = others if self._fits < 2 else [others[self._fits % 2]]
        rivals = [surrogate, *(self._untuned(rows, softness) for softness in tried)]
        best = min(rivals, key=lambda rival: sum(model.misfit for model in rival.models))
        self._softness = best.frame.softness
        self._fits += 1
        return best
