"""The long-run mean or quantile of an output, from one long run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from simverdict.errors import InputError, real
from simverdict.execution.jobs import GlobalGenerators
from simverdict.experiments import wording
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.experiments.variance_reduction import LEAST_EFFECTIVE, Controls, Reduction
from simverdict.experiments.windows import abate_whitt_time
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import Run, Window
from simverdict.presentation.page import Histogram, Table, interval_cells
from simverdict.procedures.estimating.long_run import LongRun
from simverdict.procedures.estimating.rare_tails import GROUP, Tail, conjugate_tail
from simverdict.randomness.streams import Key, Stream
from simverdict.randomness.summing import SummingStream
from simverdict.stats import sequential, steady
from simverdict.stats.estimate import figure
from simverdict.stats.steady import SteadyEstimate
from simverdict.stats.stopping import Precision

DESCRIPTIONS = {
    "batch-means": "Batch means, grown to pass von Neumann's test; adjusted for skew and correlation.",
    "area": "Schruben's area estimator on standardized time series; adjusted for skew.",
    "regenerative": "The ratio estimator over the model's regenerative cycles; adjusted for skew.",
}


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

    `controls` and `little` are as in `replicate`. `sampling` is for a share `above` that is too small to
    see, in a model that marks its cycles.
    """
    design = as_design(design)
    reduction = Reduction.checked(design, False, controls, sampling, little)
    sequential.check_method(method, quantile)
    above = None if above is None else real("above", above)
    if quantile and (reduction or above is not None):
        raise InputError("quantile goes with none of above, controls, sampling and little; leave those out.")
    if sampling and (above is None or len(reduction.names) > 1 or options.get("length")):
        raise InputError("In steady state, sampling needs above=, and takes no length, controls or little.")
    if precision is None and options.get("length") is None:
        precision = 0.05
    target = None if precision is None else Precision.checked(precision, absolute)
    arguments = {"precision": precision, "absolute": absolute or None, "quantile": quantile, "above": above}
    with Experiment(
        "steady_state", design, options, output=output, method=method, **arguments, **reduction.arguments
    ) as lab:
        given, watch = lab.settings.window, GlobalGenerators()
        run = Run(design, Key(lab.seed), Stream if reduction.controls is None else SummingStream)
        rule = given.get("warmup", design.model.warmup)
        if rule == "abate-whitt" or run.sim._loads:  # which also refuses an overloaded queue
            settled = abate_whitt_time(design, lab.seed)
            rule = settled if rule == "abate-whitt" else rule
        lab.window = Window(0.0 if rule == "mser" or sampling else rule, given.get("length"))
        name = output if above is None else run.share_above(output, above)
        if sampling and above is not None and target:
            return _rare(
                lab, conjugate_tail(lab, design, output, above, reduction.sampling, target), reduction, target
            )
        lab.in_one_run()
        run.warm_up(lab.window.warmup)
        long_run = LongRun(lab, run, name, reduction, delete=given.get("warmup", "mser") == "mser")
        estimate = long_run.finish(target)
    warmup, unit, what = long_run.warmup(estimate), run.rate_unit(name), _what(lab)
    length, value = run.now - warmup, wording.amount(estimate, unit)
    sentence = (
        f"With {lab.level} confidence, the long-run {what} is {value}.{reduction.sentence(long_run.gain)}"
    )
    row = {"output": output, **interval_cells(estimate), "n": estimate.n, "warmup": warmup, "length": length}
    page = lab.page(
        f"Steady state of {design}",
        f"This interval cannot be trusted: the {what} came out at {value}." if estimate.problem else sentence,
        [Table(f"Long-run {wording.with_unit(what, unit)}, with a {lab.level} interval", [row])],
        [long_run.chart(estimate, wording.with_unit(name, unit))],
        _caveats(run, estimate, target, length) + long_run.warnings + watch.warnings(design),
        f"One run of {run.events:,} events. {DESCRIPTIONS[method]}",
    )
    page.interrupted = long_run.interrupted
    return SteadyState(page, {output: estimate}, warmup, length, long_run.gain)


def _what(lab: Experiment) -> str:
    output, quantile, above = (lab.arguments[name] for name in ("output", "quantile", "above"))
    if above is not None:
        return f"share of {output} above {above:g}"
    return f"{wording.percent(quantile)} quantile of {output}" if quantile else f"mean {output}"


def _rare(lab: Experiment, tail: Tail, reduction: Reduction, target: Precision) -> SteadyState:
    output, estimate, what = lab.arguments["output"], tail.estimate, _what(lab)
    warnings = []
    if tail.effective < LEAST_EFFECTIVE or target.shortfall(estimate) > 1:
        warnings.append(
            f"The weights have degenerated: {estimate.n:,} groups of cycles are worth {tail.effective:.0f}, "
            f"too few for a precision of {target}. Choose other sampling distributions."
        )
    row = {"output": output, **interval_cells(estimate), "n": estimate.n, "effective n": tail.effective}
    page = lab.page(
        f"Steady state of {next(iter(lab.designs))}",
        f"With {lab.level} confidence, the long-run {what} is {estimate}.{reduction.sentence(tail.gain)}",
        [Table(f"Long-run {what}, with a {lab.level} interval", [row])],
        [Histogram("The estimate from each group of cycles", what, tail.groups, estimate)],
        warnings,
        f"The conjugate process: {estimate.n:,} groups of {GROUP} plain and {GROUP} tilted regenerative "
        f"cycles, tilted until the likelihood ratio is exp(−{tail.depth:g}). The gain is for equal numbers "
        "of cycles.",
    )
    return SteadyState(page, {output: estimate}, 0.0, math.nan, tail.gain)


def _caveats(run: Run, estimate: SteadyEstimate, target: Precision | None, length: float) -> list[str]:
    def longer(factor: float) -> str:
        return figure(wording.roughly(length * factor))

    if estimate.problem:
        advice = {
            steady.DRIFTING: f"The system may be overloaded; if not, try a length of {longer(10)} or more.",
            steady.CONSTANT: "If it is constant, this is its value; a rare event needs a longer run.",
            steady.UNSETTLED: f"Leave the warm-up to MSER, and try a length of about {longer(4)}.",
        }.get(estimate.problem, f"A length of about {longer(estimate.lengthen)} or more should do.")
        if estimate.lengthen == math.inf:
            advice = "A model that ends has no steady state; use replicate."
        return [f"The interval cannot be trusted, because {estimate.problem}. {advice}"]
    if target and (shortfall := target.shortfall(estimate)) > 1:
        advice = f"That takes a length of about {longer(shortfall)}; give it as length=."
        if 0 in estimate and not target.absolute:
            advice = "The estimate is near 0, so ask for an absolute precision."
        return [
            f"The run reached its cap or was stopped, at {run.events:,} events, "
            f"before a precision of {target}. {advice}"
        ]
    return []
