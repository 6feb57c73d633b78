"""What `optimize` is asked."""

import math
from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, real, whole
from simverdict.experiments.objective import Goal, Limits
from simverdict.experiments.options import MOST_REPLICATIONS
from simverdict.experiments.space import Over, Space, design_to_vary
from simverdict.modeling.model import Design, Model
from simverdict.procedures.optimizing.merit import Merit
from simverdict.procedures.optimizing.methods import Method, method_for
from simverdict.procedures.optimizing.search import Where

LEAST_BUDGET = 10


@dataclass(frozen=True)
class Question:
    design: Design
    space: Space
    goal: Goal
    merit: Merit
    budget: int
    method: Method
    method_name: str
    where: Where | None
    arguments: dict[str, Any]


def check(
    design: Design | Model,
    over: Over,
    minimize: str | None,
    maximize: str | None,
    budget: int,
    method: str | Method,
    where: Where | None,
    subject_to: Limits | None,
) -> Question:
    design = design_to_vary(design, over)
    goal = Goal.of(minimize, maximize)
    bounds = {output: _bounds(output, pair) for output, pair in (subject_to or {}).items()}
    space = Space(design, over)
    budget = whole("budget", budget, LEAST_BUDGET, MOST_REPLICATIONS)
    function = method_for(method, space)
    name = method if isinstance(method, str) else getattr(method, "__name__", "custom")
    predicate = None if where is None else _explaining(where, design)
    arguments = {
        **goal.arguments,
        "over": dict(over),
        "budget": budget,
        "method": name,
        "subject_to": subject_to,
        "where": where,
    }
    return Question(design, space, goal, Merit.of(goal, bounds), budget, function, name, predicate, arguments)


def _bounds(output: str, pair: tuple[float | None, float | None]) -> tuple[float, float]:
    if not isinstance(pair, (tuple, list)) or len(pair) != 2:
        raise InputError(f"subject_to needs (low, high) for {output}, such as (None, 5), not {pair!r}.")
    low, high = pair
    low = -math.inf if low is None else real(f"The lower bound of {output}", low)
    high = math.inf if high is None else real(f"The upper bound of {output}", high, low)
    return low, high


def _explaining(where: Where, design: Design) -> Where:
    """The same predicate, which says how it should be written if it raises."""

    def checked(parameters: dict[str, Any]) -> object:
        try:
            return where(parameters)
        except Exception as error:
            example = next(iter(design.parameters))
            raise InputError(
                f"where= failed on {parameters} with {error!r}. It takes one dict, as in "
                f"lambda p: p[{example!r}] > 0."
            ) from error

    return checked
