"""What `race` is asked."""

import math
from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, one_of, positive, real, whole
from simverdict.experiments.objective import Goal
from simverdict.modeling.model import Design, Designs, as_designs
from simverdict.stats import racing

MOST_DESIGNS = 1000


@dataclass(frozen=True)
class Limits:
    """How much further to race. One that was not given is infinite."""

    events: float
    seconds: float


@dataclass(frozen=True)
class Question:
    designs: dict[str, Design]
    goal: Goal
    limits: Limits
    method: str
    indifference: float
    crn: bool
    arguments: dict[str, Any]


def check(
    designs: Designs,
    minimize: str | None,
    maximize: str | None,
    events: int | None,
    seconds: float | None,
    method: str,
    indifference: float,
    crn: bool,
) -> Question:
    designs = as_designs(designs)
    goal = Goal.of(minimize, maximize)
    limits = check_limits(events, seconds)
    method = one_of("method", method, racing.METHODS)
    indifference = real("indifference", indifference, 0)
    if len(designs) > MOST_DESIGNS:
        raise InputError(f"A race takes up to {MOST_DESIGNS:,} designs, not {len(designs):,}; use select.")
    arguments = {"events": events, "method": method, "indifference": indifference, "crn": crn}
    return Question(designs, goal, limits, method, indifference, crn, goal.arguments | arguments)


def check_limits(events: int | None, seconds: float | None) -> Limits:
    if events is None and seconds is None:
        raise InputError("Say when the race stops, with events= (such as 500000) or seconds=.")
    return Limits(
        events=math.inf if events is None else whole("events", events, 1),
        seconds=math.inf if seconds is None else positive("seconds", seconds),
    )
