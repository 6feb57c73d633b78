"""The checked arguments of `replicate`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, positive
from simverdict.execution.jobs import Probe
from simverdict.experiments import per_observation
from simverdict.experiments.estimation import check_n
from simverdict.experiments.options import MOST_REPLICATIONS
from simverdict.experiments.variance_reduction import Controls, Reduction
from simverdict.modeling.model import Design, Model, as_design
from simverdict.stats import stopping
from simverdict.stats.stopping import Precision

USUAL_N = 100


@dataclass(frozen=True)
class Question:
    """With a `target` or `seconds`, `n` is the most to run. `precision` and `absolute` are as given."""

    design: Design
    n: int
    output: str | None
    precision: float | None
    absolute: bool
    target: Precision | None
    seconds: float | None
    reduction: Reduction
    logs: bool
    per_observation: bool

    @property
    def probe(self) -> Probe:
        return per_observation.PROBE if self.per_observation else self.reduction.probe

    @property
    def arguments(self) -> dict[str, Any]:
        return {
            "n": self.n,
            "output": self.output,
            "precision": self.precision,
            "absolute": self.absolute or None,
            "logs": self.logs or None,
            **({"per": per_observation.OBSERVATION} if self.per_observation else {}),
            **self.reduction.arguments,
        }


def check(
    design: Design | Model,
    n: int | None,
    output: str | None,
    precision: float | None,
    absolute: bool,
    seconds: float | None,
    antithetic: bool,
    controls: Controls,
    sampling: Mapping[str, Any] | None,
    little: Mapping[str, float | str] | None,
    logs: bool,
    per: str,
) -> Question:
    design = as_design(design)
    reduction = Reduction.checked(design, antithetic, controls, sampling, little)
    is_pooled = per_observation.check(per, [design], reduction)
    target = None if precision is None else Precision.checked(precision, absolute)
    if target and output is None:
        raise InputError("precision needs an output to apply to; name it with output=.")
    if target and seconds is not None:
        raise InputError("Give precision= or seconds=, not both.")
    seconds = None if seconds is None else positive("seconds", seconds)
    n = check_n(_default_n(target, seconds) if n is None else n)
    reduction.check_n(n)
    return Question(design, n, output, precision, absolute, target, seconds, reduction, bool(logs), is_pooled)


def check_logs(design: Design, store: object) -> None:
    if design.model.black_box or design.model._is_script:
        raise InputError(f"{design.model.name} has no sim to call sim.log on, so leave out logs=True.")
    if store is not None:
        raise InputError("A store keeps outputs and no logs, so give logs=True or store=, not both.")


def _default_n(target: Precision | None, seconds: float | None) -> int:
    if target:
        return stopping.MOST
    return MOST_REPLICATIONS if seconds else USUAL_N
