"""What `metamodel` is asked."""

from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, whole
from simverdict.experiments.options import MOST_REPLICATIONS
from simverdict.experiments.space import Over, Several, Space, design_to_vary
from simverdict.modeling.model import Design, Model
from simverdict.procedures.exploring.metamodel.polynomial import Polynomial

MOST_TERMS = 500


@dataclass(frozen=True)
class Question:
    design: Design
    output: str
    over: Over
    polynomial: Polynomial
    degree: int
    budget: int
    plan: str | None  # as given: `run` checks it, after the options

    @property
    def arguments(self) -> dict[str, Any]:
        return {
            "output": self.output,
            "over": self.over,
            "degree": self.degree,
            "budget": self.budget,
            "plan": self.plan,
        }


def check(
    design: Design | Model, output: str, over: Over, degree: int, budget: int, plan: str | None
) -> Question:
    design = design_to_vary(design, over)
    degree = whole("degree", degree, 1, 2)
    space = Space(design, over)
    for name, axis in over.items():
        if isinstance(axis, Several):
            raise InputError(
                f"metamodel cannot fit a polynomial over {axis} ({name}). Give the model a parameter for "
                "each number that varies, or search this space with optimize."
            )
    budget = whole("budget", budget, 1, MOST_REPLICATIONS)
    polynomial = Polynomial(space, degree)
    whole("The number of terms", len(polynomial.terms), 2, MOST_TERMS)
    return Question(design, output, dict(over), polynomial, degree, budget, plan)
