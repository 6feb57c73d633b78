"""The output at each value, by Taylor's expansion and by reweighting, and where they can be trusted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.exploring.applicability import NotApplicableError
from simverdict.procedures.exploring.combinations import mean_of_combination
from simverdict.procedures.exploring.derivatives.diagnostics import Diagnostic, Jump, RareEffect
from simverdict.procedures.exploring.derivatives.score import Reweighting
from simverdict.procedures.exploring.derivatives.task import Slopes
from simverdict.procedures.exploring.parameters import scale
from simverdict.procedures.exploring.what_if.question import Question
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import skew_of_mean
from simverdict.stats.steady import MOST_SKEW

LEAST_EFFECTIVE_SHARE = 0.5  # of the replications, below which weights are not believed
REACH = 0.2  # of the simulated value: the farthest that the expansion alone is trusted


@dataclass(frozen=True)
class Runs:
    slopes: Slopes
    reweightings: Mapping[float, Reweighting]
    refusal: NotApplicableError | None = None  # why there are no reweightings


@dataclass(frozen=True)
class Response:
    """The mean output at one value. `reweighted` is None where the weights are not sound."""

    taylor: Estimate
    reweighted: Estimate | None
    trusted: bool

    @property
    def best(self) -> Estimate:
        return self.reweighted or self.taylor


@dataclass(frozen=True)
class Findings:
    estimates: dict[str, Estimate]
    responses: dict[float, Response]
    diagnostics: Sequence[Diagnostic]
    refusal: NotApplicableError | None


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    if np.isnan(runs.slopes.of_order(2)).any():
        raise InputError(
            f"{question.vary} is at the edge of the model's range, so it has no curvature; move it inside."
        )
    responses = {value: _response(question, runs, value, confidence) for value in question.values}
    estimates = {question.label(value): response.best for value, response in responses.items()}
    return Findings(estimates, responses, runs.slopes.diagnostics, runs.refusal)


def _response(question: Question, runs: Runs, value: float, confidence: float) -> Response:
    distance = value - question.simulated
    linear = distance * runs.slopes.first[:, 0]
    quadratic = distance**2 / 2 * runs.slopes.of_order(2)[:, 0]
    name = f"{question.output} at {question.vary} = {question.label(value)}"
    taylor = mean_of_combination(runs.slopes.samples[question.output] + linear + quadratic, confidence, name)
    reweighting = runs.reweightings.get(value)
    if reweighting and _is_sound(reweighting):
        return Response(taylor, mean_of_combination(reweighting.values, confidence, name), trusted=True)
    accurate = _remainder(linear, quadratic) <= taylor.half_width / 3
    near = abs(distance) <= REACH * scale(question.design, question.vary)
    smooth = not distance or not any(
        isinstance(found, (Jump, RareEffect)) for found in runs.slopes.diagnostics
    )
    if accurate and near and smooth:
        return Response(taylor, None, trusted=True)
    return Response(replace(taylor, _doubts=()), None, trusted=False)  # more replications would not mend it


def _is_sound(reweighting: Reweighting) -> bool:
    enough = reweighting.effective_share >= LEAST_EFFECTIVE_SHARE
    return enough and abs(skew_of_mean(reweighting.values)) < MOST_SKEW


def _remainder(linear: Array, quadratic: Array) -> float:
    """The first term that the expansion leaves out, if its terms shrink geometrically."""
    larger = max(abs(linear.mean()), abs(quadratic.mean()), 1e-300)
    return quadratic.mean() ** 2 / larger
