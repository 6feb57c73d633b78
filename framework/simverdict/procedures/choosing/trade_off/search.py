"""The designs of a space that are worth examining: an evolutionary search, on random numbers of its own."""

import math
from dataclasses import dataclass, field

import numpy as np

from simverdict.errors import InputError, ModelError, one_of
from simverdict.execution.samples import Samples
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.space import Space
from simverdict.modeling.model import Design, label
from simverdict.procedures.choosing.trade_off.objectives import (
    outputs_needed,
    parameters_among,
    signed_values,
)
from simverdict.procedures.choosing.trade_off.question import Question
from simverdict.procedures.choosing.trade_off.rounding import rounded
from simverdict.stats.estimate import Array
from simverdict.stats.pareto import most_promising

SEARCH_SHARE, GENERATIONS, TRIES = 0.4, 8, 50  # tries are the proposals made for each point that is wanted
LEAST_EACH, MOST_POINTS = 4, 1000  # replications of a point in the search, and points
EACH_TO_CONFIRM, LEAST_FINALISTS, MOST_FINALISTS = 90, 4, 30
EACH_TO_LIST, MOST_LISTED = 50, 200
WIDEST_STEP, NARROWEST_STEP = 0.25, 0.04


@dataclass(frozen=True)
class Shortlist:
    """`points` were searched, with so many `replications`; none, if all designs could be examined."""

    designs: dict[str, Design]
    points: int = 0
    replications: int = 0
    failures: list[str] = field(default_factory=list)


def shortlist(lab: Experiment, question: Question, space: Space) -> Shortlist:
    search = _Search(lab, question, space)
    is_small = space.size <= min(question.budget // EACH_TO_LIST, MOST_LISTED)
    found = search.everything() if is_small else search.evolve()
    if len(found.designs) < 2:
        if found.failures:
            raise ModelError(f"The model failed at nearly every point. The first was {found.failures[0]}")
        raise InputError("Fewer than two designs of the space were found to be allowed. Widen over or where.")
    return found


class _Search:
    """All points share their replications, so that their means compare."""

    def __init__(self, lab: Experiment, question: Question, space: Space) -> None:
        self._lab, self._question, self._space = lab, question, space
        self._rng = np.random.default_rng(lab.seed % 2**64)
        self._points: dict[str, Array] = {}
        self._designs: dict[str, Design] = {}
        self._means: dict[str, Array] = {}
        self._failures: list[str] = []

    def everything(self) -> Shortlist:
        return Shortlist(self._admit(np.array(list(self._space.every_point())), MOST_LISTED))

    def evolve(self) -> Shortlist:
        """A quarter of the points are drawn at random, and the others bred from the most promising so far."""
        budget = int(SEARCH_SHARE * self._question.budget)
        each = max(LEAST_EACH, budget // int(min(MOST_POINTS, self._space.size)))
        points = budget // each
        finalists = (self._question.budget - budget) // EACH_TO_CONFIRM
        finalists = min(max(finalists, LEAST_FINALISTS), MOST_FINALISTS)
        self._evaluate(self._admit(self._at_random(TRIES * points), points // 4), each)
        for generation, step in enumerate(np.geomspace(WIDEST_STEP, NARROWEST_STEP, GENERATIONS)):
            wanted = math.ceil((points - len(self._points)) / (GENERATIONS - generation))
            children = self._children(self._best(finalists), TRIES * wanted, step)
            self._evaluate(self._admit(np.vstack([children, self._at_random(TRIES * wanted)]), wanted), each)
        designs = {name: self._designs[name] for name in self._best(finalists)}
        return Shortlist(designs, len(self._points), each * len(self._points), self._failures)

    def _best(self, count: int) -> list[str]:
        names = list(self._means)
        return (
            [names[i] for i in most_promising(np.array(list(self._means.values())), count)] if names else []
        )

    def _at_random(self, count: int) -> Array:
        return self._rng.random((count, self._space.dimension))

    def _children(self, parents: list[str], count: int, step: float) -> Array:
        """Each takes a few coordinates from a second parent, and has about two of them moved."""
        if not parents:
            return self._at_random(count)
        space, rng = self._space, self._rng
        points = np.array([self._points[name] for name in parents])
        first, second = points[rng.integers(len(points), size=(2, count))]
        children: Array = np.where(self._at_random(count) < 0.25, second, first)
        moved = children + rng.normal(0, np.maximum(step, space.cell), children.shape)
        moved = np.where(space.categorical, self._at_random(count), moved)
        return np.where(self._at_random(count) < min(2 / space.dimension, 0.7), moved, children)

    def _admit(self, proposals: Array, most: int) -> dict[str, Design]:
        """The first that are new and allowed."""
        admitted: dict[str, Design] = {}
        base, where = self._question.first, self._question.where
        for point in self._space.snap(proposals):
            if len(admitted) == most:
                break
            parameters = rounded(self._space, self._space.parameters(point))
            name = label(parameters)
            if name not in self._points and (where is None or where({**base.parameters, **parameters})):
                self._points[name] = point
                self._designs[name] = admitted[name] = base(**parameters)
        return admitted

    def _evaluate(self, designs: dict[str, Design], each: int) -> None:
        if not designs:
            return
        lab, goals = self._lab, self._question.goals
        found = lab.run_all(
            (lab.job(design, "search", tolerant=True) for design in designs.values()), range(each)
        )
        needed = outputs_needed(goals, designs.values())
        if not self._means and (seen := {name: None for samples in found for name in samples.outputs}):
            for name in needed:
                one_of("output", name, seen)
        parameters = parameters_among(goals, designs.values(), found)
        outputs = [goal.output for goal in goals if goal.output not in parameters]
        for (name, design), samples in zip(designs.items(), found, strict=True):
            if trouble := _trouble(samples, outputs):
                self._failures.append(f"{name}: {trouble}")
            else:
                self._means[name] = signed_values(goals, parameters, name, design, samples).mean(axis=0)


def _trouble(samples: Samples, outputs: list[str]) -> str:
    if samples.failure:
        return samples.failure
    lacking = [name for name in outputs if not np.isfinite(samples.column(name)).all()]
    return f"{lacking[0]} had no finite value." if lacking else ""
