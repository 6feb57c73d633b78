"""What `what_if` is asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from simverdict.errors import whole
from simverdict.experiments.estimation import check_n
from simverdict.modeling.model import Design, Model, as_design
from simverdict.procedures.exploring.parameters import numeric_parameters
from simverdict.stats.estimate import observations

MOST_VALUES = 1000


@dataclass(frozen=True)
class Question:
    design: Design
    output: str
    vary: str
    values: list[float]
    n: int

    @property
    def simulated(self) -> float:
        """The design's own value of the parameter."""
        return self.design.parameters[self.vary]

    @cached_property
    def digits(self) -> int:
        """Those that it takes to tell the values apart."""
        return next(d for d in range(6, 13) if len({label(x, d) for x in self.values}) == len(self.values))

    def label(self, value: float) -> str:
        return label(value, self.digits)

    @property
    def arguments(self) -> dict[str, Any]:
        return {"output": self.output, "vary": self.vary, "values": self.values, "n": self.n}


def check(design: Design | Model, output: str, vary: str, values: Sequence[float], n: int) -> Question:
    design = as_design(design)
    n = check_n(n)
    (vary,) = numeric_parameters(design, [vary])
    distinct = {float(f"{value:.12g}") for value in observations(values, 1, "values")}  # but for rounding
    whole("The number of values", len(distinct), 1, MOST_VALUES)
    return Question(design, output, vary, sorted(distinct), n)


def label(value: float, digits: int) -> str:
    """The name of a value in the result."""
    return f"{value:.{digits}g}"
