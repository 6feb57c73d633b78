"""The long-run mean or quantile of an output, from one long run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.experiments.variance_reduction import Controls
from simverdict.modeling.model import Design, Model
from simverdict.procedures.estimating.steady_state.analysis import analyse
from simverdict.procedures.estimating.steady_state.description import describe
from simverdict.procedures.estimating.steady_state.question import check
from simverdict.procedures.estimating.steady_state.runs import run


@dataclass(repr=False, eq=False)
class SteadyState(Result):
    """`r[output]` is the long-run figure.

    Attributes:
        warmup: The time deleted.
        length: The time kept.
        variance_reduction: The measured gain from `controls`, `little` or `sampling`.
    """

    warmup: float
    length: float
    variance_reduction: float
    _IN_DICT = ("warmup", "length", "variance_reduction")


@recorded
def steady_state(
    design: Design | Model,
    output: str,
    *,
    method: str = "batch-means",
    precision: float | None = None,
    absolute: bool = False,
    quantile: float | None = None,
    above: float | None = None,
    controls: Controls = False,
    sampling: Mapping[str, Any] | None = None,
    little: Mapping[str, float | str] | None = None,
    **options: Unpack[Options],
) -> SteadyState:
    """Estimate the long-run mean of `output`, its `quantile`, or the share of it `above` a threshold.

    One run is extended until the interval can be trusted and is within `precision`, up to 20 million events.
    MSER finds the warm-up, beyond the model's own, unless `warmup` is given. With Schedules, it keeps whole
    periods of those that repeat, after the last change of the rest.

    Args:
        design: A design, or a model, which stands for its defaults.
        output: The name of the output to estimate. A count is per unit of time.
        method: How the interval is found: "batch-means", "area", or "regenerative", which needs
            `sim.regenerate()`.
        precision: The margin to reach, as a share of the estimate; the option `length` is then a cap. None
            means 0.05, or with `length` a fixed run.
        absolute: Whether `precision` is an amount in the output's unit, in place of a share.
        quantile: Such as 0.9, for the value below which 90% lie. With None for this and `above`, it is the
            mean.
        above: A threshold, for the share of the output above it. None asks for no share.
        controls: The names of streams whose known means are to correct the estimate, or True for all streams.
        sampling: By stream, a distribution to draw from instead. It is for a share `above` that is too small
            to see, in a model that marks its cycles. None changes no stream.
        little: By resource, its known rate of arrivals or the stream of their gaps, for Little's law. None
            does not use the law.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = check(
        design, output, method, precision, absolute, quantile, above, controls, sampling, little, options
    )
    with Experiment("steady_state", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    page = describe(lab, question, findings)
    return SteadyState(page, {output: findings.estimate}, findings.warmup, findings.length, findings.gain)
