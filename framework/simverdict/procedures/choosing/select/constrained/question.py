"""What `select` is asked when there are limits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, positive, real, unknown
from simverdict.experiments.objective import Goal, Limits
from simverdict.modeling.model import Design, Designs, as_designs
from simverdict.procedures.choosing.select.question import check_count, sizes_for
from simverdict.stats.feasibility import Limit


@dataclass(frozen=True)
class Question:
    """If the goal is a parameter, `known` has each design's value, and `indifference` is None."""

    designs: dict[str, Design]
    goal: Goal
    known: dict[str, float]
    limits: list[Limit]
    indifference: float | None
    first_stage: int
    most_first_stage: int
    budget: int
    arguments: dict[str, Any]

    @property
    def outputs(self) -> list[str]:
        objective = [] if self.known else [self.goal.output]
        return list(dict.fromkeys(objective + [limit.output for limit in self.limits]))


def check(
    designs: Designs,
    goal: Goal,
    subject_to: Limits | None,
    tolerance: Mapping[str, float] | None,
    indifference: float | None,
    method: str,
    budget: int | None,
) -> Question:
    designs = as_designs(designs)
    check_count(designs)
    if method != "kn":
        raise InputError(f"With subject_to the only method is 'kn', not {method!r}; leave the method out.")
    limits, known = _limits(subject_to, tolerance), _parameter(designs, goal.output)
    zone = None if indifference is None else positive("indifference", indifference)
    if zone is None and not known:
        raise InputError(
            f"{goal.output} is not a parameter of every design, so it is taken for an output. That needs "
            "indifference=, the smallest difference in it that matters."
        )
    given = {"subject_to": subject_to, "tolerance": tolerance, "indifference": indifference, "budget": budget}
    sizes = sizes_for(method, len(designs), budget)
    return Question(designs, goal, known, limits, None if known else zone, *sizes, goal.arguments | given)


def _parameter(designs: dict[str, Design], name: str) -> dict[str, float]:
    if not all(name in design.parameters for design in designs.values()):
        return {}
    for label, design in designs.items():
        real(f"The parameter {name} of {label}", design.parameters[name])
    return {label: design.parameters[name] for label, design in designs.items()}


def _limits(subject_to: object, tolerance: object) -> list[Limit]:
    if not isinstance(subject_to, Mapping) or not subject_to:
        raise InputError(
            f"subject_to needs limits by output, such as {{'wait': (None, 3)}}, not {subject_to!r}."
        )
    tolerances = tolerance if isinstance(tolerance, Mapping) else {}
    for output in tolerances:
        if output not in subject_to:
            raise unknown("limited output", output, subject_to, "For the goal, give indifference= instead.")
    limits = []
    for output, pair in subject_to.items():
        if output not in tolerances:
            raise InputError(
                f"The limit on {output} needs a tolerance, the smallest miss that matters: "
                f"tolerance={{{output!r}: ...}}, or on the command line --tolerance {output}=..."
            )
        allowed = positive(f"The tolerance of {output}", tolerances[output])
        limits += [Limit(output, bound, sign, allowed) for sign, bound in _ends(output, pair).items()]
    return limits


def _ends(output: str, pair: object) -> dict[int, float]:
    """By sign: −1 for the low one, and 1 for the high one."""
    if not isinstance(pair, (tuple, list)) or len(pair) != 2 or all(end is None for end in pair):
        raise InputError(f"subject_to needs (low, high) for {output}, such as (None, 5), not {pair!r}.")
    given = zip((-1, 1), pair, strict=True)
    ends = {sign: real(f"A limit on {output}", end) for sign, end in given if end is not None}
    if len(ends) == 2 and ends[-1] >= ends[1]:
        raise InputError(f"The low limit on {output} must be below the high one, not {pair!r}.")
    return ends
