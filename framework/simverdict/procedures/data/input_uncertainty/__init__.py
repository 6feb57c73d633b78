"""How much of the doubt about an output is due to limited data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Unpack

from numpy.typing import ArrayLike

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model
from simverdict.procedures.data.fit import Fit
from simverdict.procedures.data.input_uncertainty.analysis import analyse
from simverdict.procedures.data.input_uncertainty.description import describe
from simverdict.procedures.data.input_uncertainty.question import check
from simverdict.procedures.data.input_uncertainty.runs import run
from simverdict.randomness.schedule import Schedule


@dataclass(repr=False, eq=False)
class InputUncertainty(Result):
    """`r[output]` allows for both kinds of doubt: from limited data, and from limited runs.

    Attributes:
        data_share: The data's share of its variance.
    """

    data_share: float
    _IN_DICT = ("data_share",)


@recorded
def input_uncertainty(
    design: Design | Model,
    output: str,
    inputs: Mapping[str, Fit | Schedule | ArrayLike],
    *,
    n: int = 400,
    resamples: int = 100,
    **options: Unpack[Options],
) -> InputUncertainty:
    """Estimate how much of the doubt about an output is due to limited data.

    It bootstraps the data behind `inputs` through the model, in 2 × `n` replications. Inputs that are not
    listed count as exactly known.

    Args:
        design: A design, or a model, which stands for its defaults.
        output: The name of the output to estimate.
        inputs: For a stream, or a parameter that takes a distribution: the result of `fit`, or values that
            are to be resampled as they are. For a parameter that takes rates: a `Schedule` that was read from
            a log of arrivals.
        n: How many replications to run on the data as they are, and again on all the resamples together. It
            is at least twice `resamples`.
        resamples: How many times the data are drawn anew from themselves; 10 or more.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = check(design, output, inputs, n, resamples)
    with Experiment("input_uncertainty", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    return InputUncertainty(describe(lab, question, findings), {output: findings.both}, findings.data_share)
