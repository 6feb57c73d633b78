"""The variance of the mean, split between the data and the replications."""

import math
from dataclasses import dataclass

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import complete
from simverdict.procedures.data.input_uncertainty.question import Question
from simverdict.procedures.data.input_uncertainty.runs import Runs
from simverdict.stats.estimate import Array, Estimate
from simverdict.stats.intervals import skew_of_mean, skewed_interval, t_interval


@dataclass(frozen=True)
class Findings:
    """The mean, with an interval for each source of doubt and one for both."""

    replications_only: Estimate
    data_only: Estimate
    both: Estimate
    data_share: float
    nominal: Samples


def analyse(question: Question, runs: Runs, confidence: float) -> Findings:
    nominal = complete(runs.nominal, question.output, question.design)
    shifts = _shifts(question, runs.resampled, nominal)
    of_data = _variance_between_resamples(shifts)
    of_runs = nominal.var(ddof=1) / len(nominal)
    data_share = float(of_data / (of_data + of_runs)) if of_data else 0.0
    skew = _skew(shifts, data_share)
    mean, n = nominal.mean(), len(nominal)
    degrees_of_data = question.resamples - 1
    return Findings(
        replications_only=t_interval(mean, math.sqrt(of_runs), n - 1, confidence, n),
        data_only=t_interval(mean, math.sqrt(of_data), degrees_of_data, confidence, n),
        both=skewed_interval(mean, math.sqrt(of_data + of_runs), degrees_of_data, skew, confidence, n),
        data_share=data_share,
        nominal=runs.nominal,
    )


def _shifts(question: Question, resampled: list[Samples], nominal: Array) -> Array:
    """Each resample is set against the fitted inputs on the same random numbers, which removes most noise."""
    outputs = np.array([complete(samples, question.output, question.design) for samples in resampled])
    return outputs - nominal.reshape(question.resamples, question.each)


def _variance_between_resamples(shifts: Array) -> float:
    """That of the resamples' means, less what the noise within each accounts for."""
    of_means = shifts.mean(axis=1).var(ddof=1)
    noise = shifts.var(axis=1, ddof=1).mean() / shifts.shape[1]
    return max(of_means - noise, 0.0)


def _skew(shifts: Array, data_share: float) -> float:
    """The skewness of the whole error: that of one resample's mean, diluted by the replications' noise."""
    of_a_resample = skew_of_mean(shifts.mean(axis=1)) * math.sqrt(len(shifts))
    return of_a_resample * data_share**1.5
