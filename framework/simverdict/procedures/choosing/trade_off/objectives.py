"""The values of the objectives in a design's replications."""

from collections.abc import Iterable, Sequence

import numpy as np

from simverdict.errors import InputError, real
from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import complete
from simverdict.experiments.objective import Goal
from simverdict.modeling.model import Design
from simverdict.stats.estimate import Array


def outputs_needed(goals: Sequence[Goal], designs: Iterable[Design]) -> list[str]:
    """The objectives that are not a parameter of every design."""
    shared = set.intersection(*(set(design.parameters) for design in designs))
    return [goal.output for goal in goals if goal.output not in shared]


def parameters_among(goals: Sequence[Goal], designs: Iterable[Design], seen: Iterable[Samples]) -> list[str]:
    """A name that is both is the output: a script's counter is also a constant that could be set."""
    outputs = {*outputs_needed(goals, designs), *(name for samples in seen for name in samples.outputs)}
    return [goal.output for goal in goals if goal.output not in outputs]


def signed_values(
    goals: Sequence[Goal], parameters: Sequence[str], label: str, design: Design, samples: Samples
) -> Array:
    """By replication and objective, with signs that make smaller better."""

    def column(name: str) -> Array:
        if name in parameters:
            return np.full(len(samples), real(f"As an objective, {name}", design.parameters[name]))
        values = complete(samples, name, label)
        if np.isinf(values).any():
            raise InputError(
                f"{name} is infinite in a replication of {label}, so it has no mean to trade off."
            )
        return values

    return np.column_stack([goal.sign * column(goal.output) for goal in goals])
