"""The one object that spends an optimization's budget."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from simverdict.errors import InputError, ModelError, one_of, whole
from simverdict.execution.samples import Samples
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.objective import Goal
from simverdict.experiments.space import Space
from simverdict.modeling.model import Design, label
from simverdict.presentation.page import Row
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array

Point = tuple[float, ...]
Where = Callable[[dict[str, Any]], object]
MOST_IDLE, MOST_TRIES, MOST_FAILURES = 50, 20_000, 20


class SpentError(Exception):
    """Ends a method, from inside `evaluate`."""


class Search:
    """What a search method is given. A method is a function `f(search)` that calls `evaluate` at will.

    A point is an array of `dimension` numbers from 0 to 1, or a dict of parameters. The method is stopped
    when its share of the budget is spent, so it may loop for ever; it should take its chances from `rng`.
    `start` is the design's own point, `left` the replications left, and `n` the usual number for a point.
    """

    def __init__(
        self,
        lab: Experiment,
        design: Design,
        space: Space,
        goal: Goal,
        where: Where | None,
        limits: Mapping[str, tuple[float, float]],
        budget: int,
    ) -> None:
        self._lab, self._design, self._space, self._goal, self._where = lab, design, space, goal, where
        self._outputs = [goal.output, *limits]
        self._low, self._high = np.array(list(limits.values())).reshape(-1, 2).T
        self.dimension, self.left, self._used = len(space.names), budget, 0
        self.n = max(budget // (50 * self.dimension), 1)
        self.rng = Key(lab.seed, "search").generator("method")
        self._values: dict[tuple[str, Point], dict[int, Array]] = {}  # by purpose and point, then replication
        self._failures: dict[Point, str] = {}
        self._recommended: list[Point] = []
        self._history: list[Row] = []
        self._latest = Samples()
        self._idle, self._penalties = 0, np.ones(len(limits))
        self.start = np.nan_to_num(space.point(design.parameters), nan=0.5)
        if not self._allowed(self.start):
            self.start = self.sample(1)[0]

    def parameters(self, point: Array) -> dict[str, Any]:
        """The model's parameters at a point."""
        return self._space.parameters(self._space.snap(np.asarray(point, dtype=float)))

    def sample(self, count: int) -> Array:
        """Random points that `where` allows."""
        found: list[Array] = []
        for _ in range(MOST_TRIES + 100 * count):
            if self._allowed(point := self.rng.random(self.dimension)):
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

        All points share those random numbers, and nothing is simulated twice. Broken `subject_to` bounds
        add a penalty. A point that `where` forbids, or at which the model fails, gets infinity.
        """
        n, first = self.n if n is None else whole("n", n, 1), whole("first", first, 0)
        return self._merit(self._means(points, range(first, first + n)))

    def recommend(self, points: Iterable[Any]) -> None:
        """Enter these points, best first, in the final selection, in place of earlier recommendations."""
        self._recommended = [p for p in dict.fromkeys(self._keys(points)) if self._allowed(np.array(p))]

    def _allowed(self, point: Array) -> bool:
        return self._where is None or bool(self._where({**self._design.parameters, **self.parameters(point)}))

    def _keys(self, points: Iterable[Any]) -> list[Point]:
        rows = [
            self._space.point({**self._design.parameters, **p}) if isinstance(p, Mapping) else p
            for p in points
        ]
        if any(np.shape(row) != (self.dimension,) for row in rows) or np.isnan(rows).any():
            raise InputError(
                f"Give a list of points, each {self.dimension} numbers or a dict of values within over=."
            )
        return list(map(tuple, self._space.snap(np.array(rows, float).reshape(-1, self.dimension)).tolist()))

    def _means(self, points: Iterable[Any], replications: range | Sequence[range]) -> Array:
        """The mean of the objective and of each bounded output; NaN where a point cannot be simulated."""
        keys, before = self._keys(points), self._used
        values = self._observe(keys, replications, "search")
        self._idle = 0 if self._used > before else self._idle + 1
        if self._idle > MOST_IDLE:  # the method only revisits what it has seen
            raise SpentError
        return np.reshape([x.mean(axis=0) for x in values], (-1, len(self._outputs)))

    def _observe(
        self, points: Sequence[Point], replications: range | Sequence[range], purpose: str
    ) -> list[Array]:
        """Each point's values by replication and output, for one range of replications or its own.

        Raises `SpentError` after running what it can afford.
        """
        wanted = list(
            zip(
                points,
                repeat(replications) if isinstance(replications, range) else replications,
                strict=False,
            )
        )
        pieces, short = [], False
        for point, indices in dict.fromkeys(wanted):
            known = self._values.get((purpose, point), {})
            new = [index for index in indices if index not in known]
            if new and point not in self._failures and (known or self._allowed(np.array(point))):
                if short := len(needed := range(new[0], new[-1] + 1)) > self.left:
                    break
                pieces.append((point, needed))
                self.left -= len(needed)
        self._run(pieces, purpose)
        if short:
            raise SpentError
        absent = np.full(len(self._outputs), np.nan)
        known_of = {p: {} if p in self._failures else self._values.get((purpose, p), {}) for p in points}
        return [
            np.array([known_of[point].get(index, absent) for index in indices]) for point, indices in wanted
        ]

    def _run(self, pieces: Sequence[tuple[Point, range]], purpose: str) -> None:
        lab, chosen = self._lab, [self._space.parameters(point) for point, _ in pieces]
        jobs = [lab.job(self._design(**values), purpose, tolerant=True) for values in chosen]
        found = lab.run((job, indices) for job, (_, indices) in zip(jobs, pieces, strict=True))
        for (point, replications), parameters, samples in zip(pieces, chosen, found, strict=True):
            self._used += len(replications)
            self._latest = samples
            if not self._values and not samples.failure:
                for output in self._outputs:
                    one_of("output", output, samples.outputs)
            values = np.column_stack([samples.column(output) for output in self._outputs])
            if np.isnan(values).any():
                lacking = self._outputs[np.isnan(values).any(axis=0).argmax()]
                self._failures[point] = (
                    f"{label(parameters)}: {samples.failure or f'{lacking} had no observation.'}"
                )
                continue
            self._values.setdefault((purpose, point), {}).update(zip(replications, values, strict=True))
            means = dict(zip(self._outputs, values.mean(axis=0).tolist(), strict=True))
            self._history.append(
                {"replications": self._used, "stage": purpose, **parameters, **means, "n": len(values)}
            )
        if not self._values and len(self._failures) >= MOST_FAILURES:
            raise self._failure()

    def _failure(self) -> ModelError:
        first = next(iter(self._failures.values()))
        return ModelError(f"The model failed at every point that might be the answer. The first was {first}")

    def _violations(self, means: Array) -> Array:
        return np.maximum(np.maximum(self._low - means[:, 1:], means[:, 1:] - self._high), 0)

    def _merit(self, means: Array) -> Array:
        merit = self._goal.sign * means[:, 0] + self._violations(means) @ self._penalties
        return np.where(np.isnan(merit), math.inf, merit)

    def _calibrate(self) -> None:
        """Price a broken bound at ten times the objective's spread over that output's spread."""
        if len(self._penalties):
            means = self._means(self.sample(min(max(self.left // 20, 2), 12)), range(1))
            if len(means := means[~np.isnan(means).any(axis=1)]):
                spreads = np.mean(np.abs(means - np.median(means, axis=0)), axis=0)
                spreads[spreads == 0] = 1
                self._penalties = 10 * spreads[0] / spreads[1:]

    def _ranked(self) -> list[Point]:
        """The recommended points; or if there are none, all that were seen, best first.

        Each replication's effect is estimated and removed, so that points on different numbers compare.
        """
        if recommended := [point for point in self._recommended if point not in self._failures]:
            return recommended
        seen = {
            p: v
            for (purpose, p), v in self._values.items()
            if purpose == "search" and p not in self._failures
        }
        if not seen:
            return []
        owner = np.repeat(np.arange(len(seen)), [len(known) for known in seen.values()])
        _, column = np.unique([index for known in seen.values() for index in known], return_inverse=True)
        values = np.array([row for known in seen.values() for row in known.values()])
        effects = np.zeros((column.max() + 1, values.shape[1]))
        for _ in range(20):
            means = _group_means(values - effects[column], owner)
            effects = _group_means(values - means[owner], column)
            effects -= effects.mean(axis=0)
        points = list(seen)
        return [points[i] for i in np.argsort(self._merit(means), kind="stable")]


def _group_means(values: Array, groups: Any) -> Array:
    return np.column_stack([np.bincount(groups, x) for x in values.T]) / np.bincount(groups)[:, None]
