"""The checked arguments of `steady_state`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, real
from simverdict.experiments.options import Options
from simverdict.experiments.variance_reduction import Controls, Reduction
from simverdict.modeling.model import Design, Model, as_design
from simverdict.stats import sequential
from simverdict.stats.stopping import Precision

USUAL_PRECISION = 0.05


@dataclass(frozen=True)
class Question:
    """`target` is `precision` and `absolute`, checked. Without one, the run has a fixed length."""

    design: Design
    output: str
    method: str
    precision: float | None
    absolute: bool
    target: Precision | None
    quantile: float | None
    above: float | None
    reduction: Reduction

    @property
    def by_cycles(self) -> bool:
        return self.method == "regenerative"

    @property
    def arguments(self) -> dict[str, Any]:
        return {
            "output": self.output,
            "method": self.method,
            "precision": self.precision,
            "absolute": self.absolute or None,
            "quantile": self.quantile,
            "above": self.above,
            **self.reduction.arguments,
        }


def check(
    design: Design | Model,
    output: str,
    method: str,
    precision: float | None,
    absolute: bool,
    quantile: float | None,
    above: float | None,
    controls: Controls,
    sampling: Mapping[str, Any] | None,
    little: Mapping[str, float | str] | None,
    options: Options,
) -> Question:
    design = as_design(design)
    reduction = Reduction.checked(design, False, controls, sampling, little)
    sequential.check_method(method, quantile)
    above = None if above is None else real("above", above)
    length = options.get("length")
    if quantile and (reduction or above is not None):
        raise InputError("quantile goes with none of above, controls, sampling and little; leave those out.")
    if sampling and (above is None or len(reduction.names) > 1 or length):
        raise InputError("In steady state, sampling needs above=, and takes no length, controls or little.")
    if precision is None and length is None:
        precision = USUAL_PRECISION
    target = None if precision is None else Precision.checked(precision, absolute)
    return Question(design, output, method, precision, absolute, target, quantile, above, reduction)
