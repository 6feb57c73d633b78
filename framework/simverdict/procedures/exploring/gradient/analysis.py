"""From each replication's derivatives to their intervals, and to which parameter matters most."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from simverdict.errors import InputError, listing
from simverdict.execution.samples import Samples
from simverdict.procedures.exploring.derivatives.diagnostics import Diagnostic
from simverdict.procedures.exploring.derivatives.task import Slopes
from simverdict.procedures.exploring.gradient.question import Question
from simverdict.procedures.exploring.parameters import scale
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import heavy_tailed_mean, skewed_mean


@dataclass(frozen=True)
class Runs:
    method: str
    slopes: Slopes


@dataclass(frozen=True)
class Findings:
    method: str
    estimates: dict[str, Estimate]
    effects: dict[str, Estimate]  # of 10% more of each parameter, the largest first
    derivatives: dict[str, Array]  # of each parameter, by replication
    samples: Samples
    diagnostics: Sequence[Diagnostic]


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    derivatives = _derivatives(question, runs.slopes)
    changes = {name: values * _taylor_factor(question, name) for name, values in derivatives.items()}
    estimates = _intervals(derivatives, runs.method, confidence)
    effects = _intervals(changes, runs.method, confidence)
    ranked = dict(sorted(effects.items(), key=lambda item: -abs(item[1].mean)))
    return Findings(runs.method, estimates, ranked, derivatives, runs.slopes.samples, runs.slopes.diagnostics)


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


def _intervals(columns: Mapping[str, Array], method: str, confidence: float) -> dict[str, Estimate]:
    interval = heavy_tailed_mean if method == "score" else skewed_mean
    return {name: interval(values, confidence) for name, values in columns.items()}
