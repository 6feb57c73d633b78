"""The variance of the mean, split between the data and the replications."""

import math
from dataclasses import dataclass, replace

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import complete, mean_of
from simverdict.procedures.data.input_uncertainty.inputs import Input
from simverdict.procedures.data.input_uncertainty.question import Question
from simverdict.procedures.data.input_uncertainty.runs import Runs
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import (
    mean_interval,
    skew_of_mean,
    skewed_interval,
    standard_error,
    t_quantile,
)

FEWEST_VALUES = 10  # of an input, for resamples to stand for other samples
RESOLVED = 2  # standard errors, below which a variance cannot be told from none
MOST_LOG_MARGIN = 2.0  # beyond it the estimate is too vague for its logarithm to be nearly normal


@dataclass(frozen=True)
class Findings:
    """The mean, with an interval for each source of doubt and one for both."""

    replications_only: Estimate
    data_only: Estimate
    both: Estimate
    data_share: float
    nominal: Samples
    thin_inputs: list[str]  # whose data are too few or too uneven to be resampled


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    nominal = complete(runs.nominal, question.output, question.design)
    shifts = _shifts(question, runs.resampled, nominal)
    fewest = min(source.size for source in question.inputs.values())
    between, its_error = _variance_between_resamples(shifts)
    unbiased = fewest / (fewest - 1)  # a bootstrap divides by the size
    of_data, error = between * unbiased, math.sqrt(max(between, RESOLVED * its_error) * unbiased)
    of_runs = nominal.var(ddof=1) / len(nominal)
    replications_only = mean_of(nominal, confidence, question.output)
    of_inputs = {
        name: mean_of(source.values, confidence, name)
        for name, source in question.inputs.items()
        if source.values is not None
    }

    skew = skew_of_mean(shifts.mean(axis=1)) * math.sqrt(len(shifts))  # of one resample's mean
    degrees = min(fewest, question.resamples) - 1
    plain = skewed_interval(replications_only.mean, error, degrees, skew, confidence, len(nominal))
    if nominal.min() >= 0 or nominal.max() <= 0:
        plain = _in_proportion(plain, error, degrees)
    below, above = _for_skewed_data(question, runs, shifts, of_inputs)
    data_only = replace(plain, low=plain.low - below, high=plain.high + above)
    return Findings(
        replications_only=replications_only,
        data_only=data_only,
        both=_together(replications_only, data_only),
        data_share=float(of_data / (of_data + of_runs)) if of_data else 0.0,
        nominal=runs.nominal,
        thin_inputs=[
            name for name in question.inputs if _is_thin(question.inputs[name], of_inputs.get(name))
        ],
    )


def _is_thin(source: Input, mean: Estimate | None) -> bool:
    return source.size < FEWEST_VALUES or bool(mean and mean._doubts)


def _shifts(question: Question, resampled: list[Samples], nominal: Array) -> Array:
    """Each resample is set against the fitted inputs on the same random numbers, which removes most noise."""
    outputs = np.array([complete(samples, question.output, question.design) for samples in resampled])
    return outputs - nominal.reshape(question.resamples, question.each)


def _variance_between_resamples(shifts: Array) -> tuple[float, float]:
    """That of the resamples' means, less what the noise within each accounts for; and its standard error.

    Where few replications respond to the inputs, noise can hide all of it, so the error sets a floor.
    """
    resamples, each = shifts.shape
    of_means = (shifts.mean(axis=1) - shifts.mean()) ** 2 * resamples / (resamples - 1)
    terms = of_means - shifts.var(axis=1, ddof=1) / each
    return max(float(terms.mean()), 0.0), standard_error(terms)


def _in_proportion(plain: Estimate, error: float, degrees: int) -> Estimate:
    """An output of one sign, such as overtime, responds less to its inputs where it is small. So data that
    understate it understate its error too, and the side away from zero is set on the scale of logarithms.
    """
    if not plain.mean:
        return plain
    margin = t_quantile((1 + plain.confidence) / 2, degrees) * error / abs(plain.mean)
    far = plain.mean * math.exp(min(margin, MOST_LOG_MARGIN))
    return replace(plain, low=min(plain.low, far), high=max(plain.high, far))


def _for_skewed_data(
    question: Question, runs: Runs, shifts: Array, of_inputs: dict[str, Estimate]
) -> tuple[float, float]:
    """What to add below and above. Data that lack their largest values look less spread than they are,
    as do all their resamples. So what skew adds to the interval of an input's mean is carried to the output.
    """
    added = np.zeros((len(question.inputs), 2))
    for place, (name, source) in enumerate(question.inputs.items()):
        means = runs.input_means[:, place]
        if source.values is not None and np.isfinite(means).all() and np.ptp(means):
            estimate = of_inputs[name]
            plain = mean_interval(source.values, estimate.confidence)
            slope = np.cov(means, shifts.mean(axis=1))[0, 1] / means.var(ddof=1)
            sides = np.maximum([plain.low - estimate.low, estimate.high - plain.high], 0)
            added[place] = abs(slope) * (sides if slope > 0 else sides[::-1])
    below, above = np.linalg.norm(added, axis=0).tolist()
    return below, above


def _together(a: Estimate, b: Estimate) -> Estimate:
    """For two independent errors of one mean, side by side."""
    below, above = math.hypot(a.mean - a.low, b.mean - b.low), math.hypot(a.high - a.mean, b.high - b.mean)
    return replace(a, low=a.mean - below, high=a.mean + above)
