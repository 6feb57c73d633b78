"""All that an optimization has seen."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simverdict.errors import InputError, ModelError, one_of
from simverdict.execution.samples import Samples
from simverdict.modeling.model import label
from simverdict.stats.estimate import Array

Point = tuple[float, ...]
BACKFITTING_SWEEPS = 20


@dataclass(frozen=True)
class Failure:
    """At these parameters the model raised `error`; or, if that is empty, `output` had no value."""

    parameters: dict[str, Any]
    error: str
    output: str

    def __str__(self) -> str:
        cause = self.error or f"{self.output} had no observation."
        return f"{label(self.parameters)}: {cause}"


class Observations:
    """The values of `outputs` by stage, point and replication. Each stage has random numbers of its own."""

    def __init__(self, outputs: Sequence[str]) -> None:
        self._outputs = outputs
        self._values: dict[tuple[str, Point], dict[int, Array]] = {}
        self.failures: dict[Point, Failure] = {}
        self.history: list[dict[str, Any]] = []
        self.replications = 0
        self.goal_is_a_parameter = False

    @property
    def any_success(self) -> bool:
        return bool(self._values)

    def record(
        self, stage: str, point: Point, parameters: dict[str, Any], replications: range, samples: Samples
    ) -> None:
        self.replications += len(replications)
        if not self.any_success and not samples.failure:
            self._check_names(parameters, samples)
        values = np.column_stack([samples.column(output) for output in self._outputs])
        if self.goal_is_a_parameter and not samples.failure:
            values[:, 0] = parameters[self._outputs[0]]
        lacking = np.isnan(values).any(axis=0)
        if lacking.any():
            self.failures[point] = Failure(parameters, samples.failure, self._outputs[int(lacking.argmax())])
            return
        self._values.setdefault((stage, point), {}).update(zip(replications, values, strict=True))
        means = dict(zip(self._outputs, values.mean(axis=0).tolist(), strict=True))
        self.history.append(
            {"replications": self.replications, "stage": stage, **parameters, **means, "n": len(values)}
        )

    def _check_names(self, parameters: dict[str, Any], samples: Samples) -> None:
        goal, *bounded = self._outputs
        self.goal_is_a_parameter = goal not in samples.outputs and isinstance(parameters.get(goal), Real)
        if self.goal_is_a_parameter and not bounded:
            raise InputError(
                f"{goal} is a parameter, so its best value is at the end of its range. "
                "Add subject_to, with the bounds that the outputs must meet."
            )
        for output in bounded if self.goal_is_a_parameter else self._outputs:
            one_of("output", output, samples.outputs)

    def known(self, stage: str, point: Point) -> dict[int, Array]:
        """The values at a point, by replication."""
        return self._values.get((stage, point), {})

    def values(self, stage: str, point: Point, replications: range) -> Array:
        """By replication and output; NaN for what was not run, and throughout if the point has failed."""
        known = {} if point in self.failures else self.known(stage, point)
        absent = np.full(len(self._outputs), np.nan)
        return np.array([known.get(index, absent) for index in replications])

    def points(self, stage: str) -> list[Point]:
        """Those that were seen in a stage, and have never failed."""
        return [point for seen_in, point in self._values if seen_in == stage and point not in self.failures]

    def adjusted_means(self, stage: str, points: Sequence[Point]) -> Array:
        """Each replication's effect is estimated and removed, so that points on different numbers compare."""
        seen = [self.known(stage, point) for point in points]
        values = np.array([row for known in seen for row in known.values()])
        point_of = np.repeat(np.arange(len(seen)), [len(known) for known in seen])
        indices, replication_of = np.unique([index for known in seen for index in known], return_inverse=True)
        effects = np.zeros((len(indices), len(self._outputs)))
        for _ in range(BACKFITTING_SWEEPS):
            means = _group_means(values - effects[replication_of], point_of)
            effects = _group_means(values - means[point_of], replication_of)
            effects -= effects.mean(axis=0)
        return means

    def error(self) -> ModelError:
        """What to raise when failures leave no answer."""
        first = next(iter(self.failures.values()))
        return ModelError(f"The model failed at every point that might be the answer. The first was {first}")


def _group_means(values: Array, groups: NDArray[np.intp]) -> Array:
    sums = np.column_stack([np.bincount(groups, column) for column in values.T])
    return sums / np.bincount(groups)[:, None]
