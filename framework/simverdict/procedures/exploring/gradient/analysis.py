"""From each replication's derivatives to their intervals, and to which parameter matters most."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from simverdict.errors import InputError, listing
from simverdict.execution.samples import Samples
from simverdict.procedures.exploring.derivatives.diagnostics import Diagnostic
from simverdict.procedures.exploring.derivatives.estimates import derivative_of
from simverdict.procedures.exploring.derivatives.task import Slopes
from simverdict.procedures.exploring.gradient.question import Question
from simverdict.procedures.exploring.parameters import scale
from simverdict.stats.estimate import Array, Estimate


@dataclass(frozen=True)
class Runs:
    method: str
    slopes: Slopes


@dataclass(frozen=True)
class Findings:
    method: str
    estimates: dict[str, Estimate]
    effects: dict[str, Estimate]  # of 10% more of each parameter, the largest first
    samples: Samples
    diagnostics: Sequence[Diagnostic]


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    estimates = {
        name: derivative_of(
            values, runs.slopes, name, f"the effect of {name} on {question.output}", confidence
        )
        for name, values in _derivatives(question, runs.slopes).items()
    }
    effects = {name: _times(estimate, _taylor_factor(question, name)) for name, estimate in estimates.items()}
    ranked = dict(sorted(effects.items(), key=lambda item: -abs(item[1].mean)))
    return Findings(runs.method, estimates, ranked, runs.slopes.samples, runs.slopes.diagnostics)


def _derivatives(question: Question, slopes: Slopes) -> dict[str, Array]:
    values = slopes.of_order(question.order)
    if np.isnan(values).any():
        raise InputError(
            f"A derivative in {listing(question.names)} is undefined here; "
            "move off the edge of the model's range."
        )
    return dict(zip(question.names, values.T, strict=True))


def _taylor_factor(question: Question, name: str) -> float:
    """What the derivative is multiplied by in Taylor's series, for 10% more of the parameter."""
    tenth = scale(question.design, name) / 10
    return tenth**question.order / question.order


def _times(estimate: Estimate, factor: float) -> Estimate:
    return replace(
        estimate, mean=estimate.mean * factor, low=estimate.low * factor, high=estimate.high * factor
    )
