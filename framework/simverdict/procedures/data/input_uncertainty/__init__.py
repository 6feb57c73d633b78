"""How much of the doubt about an output is due to limited data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Unpack

from numpy.typing import ArrayLike

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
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
    """`r[output]` allows for both kinds of doubt; `data_share` is the data's share of its variance."""

    data_share: float
    _IN_DICT = ("data_share",)


def input_uncertainty(
    design: Design | Model,
    output: str,
    inputs: Mapping[str, Fit | Schedule | ArrayLike],
    *,
    n: int = 400,
    resamples: int = 100,
    **options: Unpack[Options],
) -> InputUncertainty:
    """Bootstrap the data behind `inputs` through the model, in 2 × `n` replications.

    `inputs` maps a stream, or a parameter that takes a distribution, to the result of `fit`, or to values
    that are to be resampled as they are. It maps a parameter that takes rates to a `Schedule` that was read
    from a log of arrivals. Inputs that are not listed count as exactly known.
    """
    question = check(design, output, inputs, n, resamples)
    with Experiment("input_uncertainty", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    return InputUncertainty(describe(lab, question, findings), {output: findings.both}, findings.data_share)
