"""What `select` is asked."""

from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, one_of, positive, whole
from simverdict.experiments.objective import Goal
from simverdict.experiments.options import MOST_REPLICATIONS
from simverdict.modeling.model import Design, Designs, as_designs
from simverdict.stats.selection import METHODS

FIRST_STAGE, OCBA_FIRST_STAGE = 20, 10
MOST_FIRST_STAGE, MOST_FOR_A_SUBSET = 5120, 160  # unless a budget says how much may be spent
DEFAULT_BUDGET, MOST_DESIGNS = 1_000_000, 5000
INDIFFERENCE_ZONE_METHODS = ("kn", "two-stage")


@dataclass(frozen=True)
class Question:
    """`indifference` is 0 if none was given, or if the method has no use for it.

    `first_stage` is for each design, and may grow to `most_first_stage`. `budget` is for all.
    """

    designs: dict[str, Design]
    goal: Goal
    method: str
    indifference: float
    first_stage: int
    most_first_stage: int
    budget: int
    arguments: dict[str, Any]


def check(
    designs: Designs,
    minimize: str | None,
    maximize: str | None,
    indifference: float | None,
    method: str,
    budget: int | None,
) -> Question:
    designs = as_designs(designs)
    goal = Goal.of(minimize, maximize)
    method = one_of("method", method, METHODS)
    zone = 0.0 if indifference is None else positive("indifference", indifference)
    check_count(designs)
    _check_needs(method, zone, budget)
    sizes = sizes_for(method, len(designs), budget)
    arguments = goal.arguments | {"indifference": indifference, "method": method, "budget": budget}
    return Question(designs, goal, method, 0.0 if method == "subset" else zone, *sizes, arguments)


def check_count(designs: dict[str, Design]) -> None:
    if len(designs) > MOST_DESIGNS:
        raise InputError(f"select takes up to {MOST_DESIGNS:,} designs, not {len(designs):,}; use optimize.")


def _check_needs(method: str, indifference: float, budget: int | None) -> None:
    if method in INDIFFERENCE_ZONE_METHODS and not indifference:
        raise InputError(
            f"The method {method!r} needs indifference=, the smallest difference in the output that matters. "
            "To spend a fixed budget instead, use the method 'ocba'."
        )
    if method == "ocba" and budget is None:
        raise InputError("The method 'ocba' needs budget=, the number of replications to spend.")


def sizes_for(method: str, designs: int, budget: int | None) -> tuple[int, int, int]:
    """The size of the first stage, the most that it may grow to, and the most replications in all."""
    if budget is None:
        return FIRST_STAGE, MOST_FOR_A_SUBSET if method == "subset" else MOST_FIRST_STAGE, DEFAULT_BUDGET
    budget = whole(f"budget, for {designs:,} designs,", budget, 2 * designs, MOST_REPLICATIONS)
    return _first_stage(method, budget // designs), budget, budget


def _first_stage(method: str, equal_share: int) -> int:
    if method == "subset":
        return equal_share
    if method == "ocba":
        return min(max(equal_share // 3, 2), OCBA_FIRST_STAGE)
    return min(equal_share, FIRST_STAGE)
