"""What `gradient` is asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, one_of, whole
from simverdict.experiments.estimation import check_n
from simverdict.modeling.model import Design, Model, as_design
from simverdict.procedures.exploring.derivatives.methods import METHODS
from simverdict.procedures.exploring.parameters import numeric_parameters


@dataclass(frozen=True)
class Question:
    design: Design
    output: str
    names: list[str]
    method: str
    n: int
    order: int
    step: float  # as given: `run` checks it, after the options

    @property
    def arguments(self) -> dict[str, Any]:
        return {
            "output": self.output,
            "wrt": self.names,
            "method": self.method,
            "n": self.n,
            "order": self.order,
            "step": self.step,
        }


def check(
    design: Design | Model,
    output: str,
    wrt: str | Sequence[str],
    method: str,
    n: int,
    order: int,
    step: float,
) -> Question:
    design = as_design(design)
    n = check_n(n)
    order = whole("order", order, 1, 2)
    names = numeric_parameters(design, wrt)
    method = one_of("method", method, ["auto", *METHODS])
    if order == 2 and method in ("ipa", "frequency"):
        raise InputError(f"The method {method!r} has no second derivative; use 'score' or 'difference'.")
    return Question(design, output, names, method, n, order, step)
