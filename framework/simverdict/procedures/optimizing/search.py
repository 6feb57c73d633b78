"""The one object that spends an optimization's budget."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from simverdict.errors import InputError, whole
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.space import Space
from simverdict.modeling.model import Design
from simverdict.procedures.optimizing.merit import Merit
from simverdict.procedures.optimizing.observations import Observations, Point
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array

Where = Callable[[dict[str, Any]], object]
Request = tuple[Point, range]
MOST_IDLE, MOST_TRIES, MOST_FAILURES = 50, 20_000, 20
POINTS_A_DIMENSION = 50  # the budget affords so many, at the usual number of replications


class SpentError(Exception):
    """Ends a method, from inside `evaluate`."""


class Search:
    """What a search method is given. A method is a function `f(search)` that calls `evaluate` at will.

    A point is an array of `dimension` numbers from 0 to 1, or a dict of parameters. The method is stopped
    when its share of the budget is spent, so it may loop for ever.

    Attributes:
        dimension: How many numbers a point has.
        start: The design's own point, or a random one if `where` forbids that.
        left: How many replications are left.
        n: The usual number of replications for a point.
        rng: The numpy generator from which the method should take its chances.
    """

    def __init__(
        self, lab: Experiment, design: Design, space: Space, merit: Merit, where: Where | None, budget: int
    ) -> None:
        self._lab, self._design, self._space, self._merit, self._where = lab, design, space, merit, where
        self._seen = Observations(merit.outputs)
        self._recommended: list[Point] = []
        self._idle = 0
        self._for_selection = 0  # replications that are kept back, beyond `left`
        self._is_settled = False  # whether the method has made the final selection itself
        self.dimension = space.dimension
        self.left = budget
        self.n = max(budget // (POINTS_A_DIMENSION * self.dimension), 1)
        self.rng = Key(lab.seed, "search").generator("method")
        own = np.nan_to_num(space.point(design.parameters), nan=0.5)
        self.start = own if self._allowed(own) else self.sample(1)[0]

    def parameters(self, point: Array) -> dict[str, Any]:
        """The model's parameters at a point.

        Args:
            point: An array of `dimension` numbers from 0 to 1.
        """
        return self._space.parameters(self._space.snap(np.asarray(point, dtype=float)))

    def sample(self, count: int) -> Array:
        """Random points that `where` allows.

        Args:
            count: How many points to give.
        """
        found: list[Array] = []
        for _ in range(MOST_TRIES + 100 * count):
            point = self.rng.random(self.dimension)
            if self._allowed(point):
                found.append(point)
                if len(found) == count:
                    break
        if not found:
            raise InputError(
                f"where= was false at all of {MOST_TRIES:,} random points; loosen it or narrow over=."
            )
        return np.resize(found, (count, self.dimension))

    def evaluate(self, points: Iterable[Any], n: int | None = None, first: int = 0) -> Array:
        """A merit for each point, lower being better, from replications `first` to `first + n − 1`.

        All points share those random numbers, and nothing is simulated twice. Broken `subject_to` bounds add
        a penalty. A point that `where` forbids, or at which the model fails, gets infinity.

        Args:
            points: A list of points, each an array or a dict of parameters.
            n: How many replications each point gets. None means `search.n`.
            first: The number of the first of those replications.
        """
        n = self.n if n is None else whole("n", n, 1)
        first = whole("first", first, 0)
        requests = [(point, range(first, first + n)) for point in self._points(points)]
        return self._merit(self._means(requests))

    def recommend(self, points: Iterable[Any]) -> None:
        """Enter these points, best first, in the final selection, in place of earlier recommendations.

        Args:
            points: A list of points, each an array or a dict of parameters.
        """
        distinct = dict.fromkeys(self._points(points))
        self._recommended = [point for point in distinct if self._allowed(np.array(point))]

    def _allowed(self, point: Array) -> bool:
        if self._where is None:
            return True
        return bool(self._where({**self._design.parameters, **self.parameters(point)}))

    def _points(self, points: Iterable[Any]) -> list[Point]:
        """Arrays or dicts of parameters, as snapped points that can be looked up."""
        rows = [self._coordinates(point) for point in points]
        if any(np.shape(row) != (self.dimension,) for row in rows) or np.isnan(rows).any():
            raise InputError(
                f"Give a list of points, each {self.dimension} numbers or a dict of values within over=."
            )
        snapped = self._space.snap(np.array(rows, float).reshape(-1, self.dimension))
        return [tuple(row) for row in snapped.tolist()]

    def _coordinates(self, point: Any) -> Any:
        if isinstance(point, Mapping):
            return self._space.point({**self._design.parameters, **point})
        return point

    def _means(self, requests: Sequence[Request]) -> Array:
        """The mean of the objective and of each bounded output; NaN where a point cannot be simulated."""
        before = self._seen.replications
        values = self._observe(requests, "search")
        self._idle = 0 if self._seen.replications > before else self._idle + 1
        if self._idle > MOST_IDLE:  # the method only revisits what it has seen
            raise SpentError
        return np.reshape([x.mean(axis=0) for x in values], (-1, len(self._merit.outputs)))

    def _observe(self, requests: Sequence[Request], stage: str) -> list[Array]:
        """For each request, the values by replication and output.

        Raises `SpentError` after running what it can afford.
        """
        affordable: list[Request] = []
        for point, replications in dict.fromkeys(requests):
            needed = self._needed(point, replications, stage)
            if not needed:
                continue
            if len(needed) > self.left:
                self._simulate(affordable, stage)
                raise SpentError
            affordable.append((point, needed))
            self.left -= len(needed)
        self._simulate(affordable, stage)
        return [self._seen.values(stage, point, replications) for point, replications in requests]

    def _needed(self, point: Point, replications: range, stage: str) -> range:
        """Those of the replications that have yet to be run; none, if the point cannot be simulated."""
        known = self._seen.known(stage, point)
        new = [index for index in replications if index not in known]
        if not new or point in self._seen.failures:
            return range(0)
        allowed = bool(known) or self._allowed(np.array(point))
        return range(new[0], new[-1] + 1) if allowed else range(0)

    def _simulate(self, requests: Sequence[Request], stage: str) -> None:
        lab, seen = self._lab, self._seen
        chosen = [self._space.parameters(point) for point, _ in requests]
        jobs = [lab.job(self._design(**parameters), stage, tolerant=True) for parameters in chosen]
        found = lab.run((job, replications) for job, (_, replications) in zip(jobs, requests, strict=True))
        for (point, replications), parameters, samples in zip(requests, chosen, found, strict=True):
            seen.record(stage, point, parameters, replications, samples)
        if not seen.any_success and len(seen.failures) >= MOST_FAILURES:
            raise seen.error()

    def _calibrate(self) -> None:
        """Set the penalties for broken bounds, from one replication at each of a few random points."""
        if self._merit.bounded:
            count = min(max(self.left // 20, 2), 12)
            requests = [(point, range(1)) for point in self._points(self.sample(count))]
            self._merit = self._merit.calibrated(self._means(requests))

    def _ranked(self) -> list[Point]:
        """The recommended points; or if there are none, all that were seen, best first."""
        recommended = [point for point in self._recommended if point not in self._seen.failures]
        return recommended or self._best_seen()

    def _best_seen(self) -> list[Point]:
        points = self._seen.points("search")
        if not points:
            return []
        merits = self._merit(self._seen.adjusted_means("search", points))
        return [points[i] for i in np.argsort(merits, kind="stable")]
