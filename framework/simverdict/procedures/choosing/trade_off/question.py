"""What `trade_off` is asked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, whole
from simverdict.experiments.objective import Goal
from simverdict.experiments.options import MOST_REPLICATIONS
from simverdict.experiments.space import Over, Space, design_to_vary
from simverdict.modeling.model import Design, Model, as_designs

Where = Callable[[dict[str, Any]], bool]
MOST_DESIGNS, LEAST_EACH, DEFAULT_EACH = 500, 10, 200
LEAST_FOR_A_SPACE, DEFAULT_FOR_A_SPACE = 200, 3000


@dataclass(frozen=True)
class Question:
    """Either of `designs`; or of a `space`, in which case those are only the design that it varies."""

    designs: dict[str, Design]
    space: Space | None
    where: Where | None
    goals: list[Goal]
    budget: int
    arguments: dict[str, Any]

    @property
    def first(self) -> Design:
        return next(iter(self.designs.values()))

    @property
    def subject(self) -> Design | dict[str, Design]:
        return self.first if self.space else self.designs


def check(designs: Any, over: Over | None, minimize: Any, maximize: Any, budget: Any, where: Any) -> Question:
    small, large = _names("minimize", minimize), _names("maximize", maximize)
    goals = _goals(small, large)
    arguments = {"minimize": small or None, "maximize": large or None, "budget": budget}
    if over is None:
        listed = _listed(designs, where)
        budget = DEFAULT_EACH * len(listed) if budget is None else budget
        budget = whole(
            f"budget, for {len(listed)} designs,", budget, LEAST_EACH * len(listed), MOST_REPLICATIONS
        )
        return Question(listed, None, None, goals, budget, arguments)
    design = design_to_vary(designs, over)
    space = Space(design, over)
    if where is not None and not callable(where):
        raise InputError(f"where must be a function of a dict of parameters, not {where!r}.")
    budget = DEFAULT_FOR_A_SPACE if budget is None else budget
    budget = whole("budget, for a space,", budget, LEAST_FOR_A_SPACE, MOST_REPLICATIONS)
    arguments |= {"over": dict(over), "where": where}
    return Question({str(design): design}, space, where, goals, budget, arguments)


def _names(argument: str, given: Any) -> list[str]:
    names = [] if given is None else [given] if isinstance(given, str) else given
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise InputError(f"{argument} takes a list of names of outputs or parameters, not {given!r}.")
    return list(names)


def _goals(small: list[str], large: list[str]) -> list[Goal]:
    names = small + large
    if len(names) < 2:
        raise InputError(
            f"A trade-off needs at least two objectives in minimize and maximize, not {len(names)}. "
            "For one, use select or optimize."
        )
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{twice[0]} is named twice as an objective; name it once.")
    return [Goal(name, 1 if name in small else -1) for name in names]


def _listed(designs: Any, where: Any) -> dict[str, Design]:
    if isinstance(designs, (Design, Model)):
        raise InputError("Give several designs, as from model.grid(name=[...]), or one with over= to search.")
    if where is not None:
        raise InputError("where limits a space, so it needs over=. From a list, leave those designs out.")
    listed = as_designs(designs)
    if len(listed) > MOST_DESIGNS:
        raise InputError(f"trade_off takes up to {MOST_DESIGNS} designs, not {len(listed):,}; give over=.")
    return listed
