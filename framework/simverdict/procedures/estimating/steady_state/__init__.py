"""The long-run mean or quantile of an output, from one long run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.experiments.variance_reduction import Controls
from simverdict.modeling.model import Design, Model
from simverdict.procedures.estimating.steady_state.analysis import analyse
from simverdict.procedures.estimating.steady_state.description import describe
from simverdict.procedures.estimating.steady_state.question import check
from simverdict.procedures.estimating.steady_state.runs import run


@dataclass(repr=False, eq=False)
class SteadyState(Result):
    """`r[output]` is the long-run figure; `warmup` is the time deleted, and `length` the time kept.

    `variance_reduction` is the measured gain from `controls`, `little` or `sampling`.
    """

    warmup: float
    length: float
    variance_reduction: float
    _IN_DICT = ("warmup", "length", "variance_reduction")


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

    The run is extended until the interval can be trusted and is within `precision` (0.05 if left out)
    of the estimate, relatively or `absolute`ly, up to 20 million events. With `length` alone the run is
    fixed; with both, `length` is the cap. `method` is "batch-means", "area" or "regenerative".
    MSER finds the warm-up, beyond the model's own, unless `warmup` is given. A count is per unit of time.
    With Schedules, it keeps whole periods of those that repeat, after the last change of the rest.

    `controls` and `little` are as in `replicate`. `sampling` is for a share `above` that is too small to
    see, in a model that marks its cycles.
    """
    question = check(
        design, output, method, precision, absolute, quantile, above, controls, sampling, little, options
    )
    with Experiment("steady_state", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    page = describe(lab, question, findings)
    return SteadyState(page, {output: findings.estimate}, findings.warmup, findings.length, findings.gain)
