"""Which of a few designs differ, and by how much."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations, repeat
from typing import Any, Unpack

import numpy as np

from simverdict.errors import InputError, listing, one_of
from simverdict.experiments import caveats, wording
from simverdict.experiments.estimation import (
    check_n,
    observed,
    output_interval,
    purposes,
)
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.experiments.variance_reduction import Controls, Reduced, Reduction
from simverdict.modeling.model import Designs, as_designs
from simverdict.presentation.page import Intervals, Table, interval_cells
from simverdict.probes.trace import out_of_step
from simverdict.stats.estimate import Array, Estimate, figure
from simverdict.stats.intervals import (
    mean_interval,
    pooled_interval,
    skew_adjusted_interval,
    skewed_mean,
    welch_interval,
)

INDEPENDENT = {"welch": welch_interval, "pooled": pooled_interval}
MOST_FOR_ALL_PAIRS = 100
POOR_GAIN = 1.25
Pair = tuple[str, str]


@dataclass(repr=False, eq=False)
class Comparison(Result):
    """`r[label]` is a design's mean, with an interval that holds singly.

    `variance_reduction` is the variance that the differences would have had from plain independent runs, over
    the variance that they had: how many times more replications independent runs would need.
    """

    variance_reduction: float
    _difference: Callable[[str, str], Estimate]
    _KEYS = "design"
    _IN_DICT = ("variance_reduction",)

    def difference(self, a: str, b: str) -> Estimate:
        """a − b. Its confidence is raised so that all the differences in the result hold together."""
        return self._difference(one_of("design", a, self._estimates), one_of("design", b, self._estimates))


def compare(
    designs: Designs,
    output: str,
    n: int = 100,
    *,
    crn: bool = True,
    baseline: str | None = None,
    method: str | None = None,
    antithetic: bool = False,
    controls: Controls = False,
    sampling: Mapping[str, Any] | None = None,
    little: Mapping[str, float | str] | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Estimate the differences in `output` between all pairs of designs, or from `baseline`.

    With `crn`, replication i of every design has the same random numbers and `method` is "paired".
    Without, it is "welch", or "pooled" if the variances are known to be equal. Bonferroni's
    inequality makes the intervals for the differences hold together. The last four arguments reduce variance,
    as in `replicate`.
    """
    designs, n = as_designs(designs), check_n(n)
    method = one_of("method", method or ("paired" if crn else "welch"), ["paired", *INDEPENDENT])
    if crn and method != "paired":
        raise InputError(f"A {method} interval needs independent runs; pass crn=False, or use 'paired'.")
    pairs = _pairs(list(designs), baseline)
    arguments = {"output": output, "n": n, "crn": crn, "baseline": baseline, "method": method}
    reductions = {k: Reduction.checked(d, antithetic, controls, sampling, little) for k, d in designs.items()}
    (reduction := next(iter(reductions.values()))).check_n(n)
    arguments |= reduction.arguments | {"little": little}
    with Experiment("compare", designs, options, **arguments) as lab:
        jobs = map(lab.job, designs.values(), purposes(len(designs), crn), repeat(reduction.probe))
        samples = dict(zip(designs, lab.run_all(jobs, range(n), [output]), strict=True))
    values = {label: sample.column(output) for label, sample in samples.items()}
    columns = {k: reductions[k].column(sample, output) for k, sample in samples.items()}
    alone = {k: reductions[k].reduce(samples[k], columns[k], values[k]) for k in designs}
    interval = skew_adjusted_interval if reduction else output_interval
    estimates = {
        k: interval(observed(x, f"{output} for {k}", n), lab.confidence) for k, (x, _) in alone.items()
    }

    def paired(a: str, b: str) -> Reduced:
        """Under importance sampling each design has weights of its own, so each is reduced alone."""
        if reduction.sampling:
            return Reduced(alone[a].values - alone[b].values, min(alone[a].gain, alone[b].gain))
        return reduction.reduce(samples[a], columns[a] - columns[b], values[a] - values[b])

    def difference(a: str, b: str) -> Estimate:
        confidence = 1 - (1 - lab.confidence) / len(pairs)
        if method != "paired":
            return INDEPENDENT[method](alone[a].values, alone[b].values, confidence)
        gaps = observed(paired(a, b).values, f"The difference {a} − {b}", n)
        return (skewed_mean if reduction else mean_interval)(gaps, confidence)

    differences = {pair: difference(*pair) for pair in pairs}
    gain = _gain(values, pairs) if crn else 1.0
    warnings = caveats.missing(samples, [output]) + caveats.backlog(samples)
    averaged = {f"{a} − {b}": paired(a, b) for a, b in pairs} if method == "paired" else alone
    warnings += caveats.too_skewed({label: reduced.values for label, reduced in averaged.items()})
    warnings += [doubt for k in designs for doubt in reductions[k].doubts(samples[k], output)]
    warnings += caveats.never_varied({f"{output} for {k}": x[~np.isnan(x)] for k, x in values.items()})
    gains = [reduced.gain for reduced in averaged.values()]
    if crn and gain < POOR_GAIN:
        warnings += _crn_failed(lab, values, pairs, gain)
    named = {f"{a} − {b}": estimate for (a, b), estimate in differences.items()}
    rows = [{"design": label, **interval_cells(e), "n": e.n} for label, e in estimates.items()]
    gaps = [{"difference": label, **interval_cells(e), "clear": 0 not in e} for label, e in named.items()]
    together = f"{lab.level} {'interval' if len(pairs) == 1 else 'intervals that hold together'}"
    sentence = _against(lab, baseline, differences) if baseline else _ranking(lab, estimates, difference)
    if crn and POOR_GAIN <= gain < math.inf:
        sentence += f" Common random numbers cut the variance {figure(gain, gain)} times."
    sentence += reduction.sentence(further := float(np.median(gains)))
    page = lab.page(
        f"Comparison of {output} in {len(designs)} designs",
        sentence,
        [Table(f"Mean {lab.axis(output)}, with {lab.level} intervals", rows), Table("Differences", gaps)],
        [
            Intervals(f"Differences: {together}", f"difference in {lab.axis(output)}", named, reference=0),
            Intervals(f"Each design: {lab.level} intervals", lab.axis(output), estimates),
        ],
        warnings,
        f"{n:,} replications of each design, with {'common' if crn else 'independent'} random numbers. "
        f"{method.capitalize()} t intervals, with Bonferroni's correction over {len(pairs)} difference(s).",
    )
    return Comparison(page, estimates, gain * further, difference)


def _pairs(labels: list[str], baseline: str | None) -> list[Pair]:
    if baseline is not None:
        return [(label, baseline) for label in labels if label != one_of("baseline", baseline, labels)]
    if len(labels) > MOST_FOR_ALL_PAIRS:
        raise InputError(
            f"All pairs can be compared for up to {MOST_FOR_ALL_PAIRS} designs, not {len(labels):,}. "
            "Give a baseline, or use select to find the best."
        )
    return list(combinations(labels, 2))


def _both(values: Mapping[str, Array], pair: Pair) -> tuple[Array, Array]:
    a, b = values[pair[0]], values[pair[1]]
    return a[~np.isnan(a - b)], b[~np.isnan(a - b)]


def _gain(values: Mapping[str, Array], pairs: list[Pair]) -> float:
    both = [_both(values, pair) for pair in pairs]
    apart, paired = sum(a.var() + b.var() for a, b in both), sum((a - b).var() for a, b in both)
    return float(apart / paired) if paired > 1e-20 * apart else math.inf


def _crn_failed(lab: Experiment, values: Mapping[str, Array], pairs: list[Pair], gain: float) -> list[str]:
    """Why the gain is poor, unless one design varies so much more than the other that none was possible."""
    a, b = max(pairs, key=lambda pair: math.prod(x.std() for x in _both(values, pair)))
    x, y = _both(values, (a, b))
    if not x.std() * y.std() or np.corrcoef(x, y)[0, 1] > 0.3:
        return []
    first, second = lab.designs[a], lab.designs[b]
    if first.model.black_box or second.model.black_box:
        advice = "Give each source of randomness its own generator, made from the seed."
    elif stream := out_of_step(first, second, lab.window, lab.seed):
        advice = (
            f"The stream {stream!r} is the likely cause: {a} and {b} use its numbers for different things. "
            "Give each purpose its own stream, and draw all that a customer needs on arrival."
        )
    else:
        advice = "The streams are in step, so the designs respond differently to the same inputs."
    return [
        f"Common random numbers did not help (a gain of {gain:.2f}); the intervals are valid, but wider "
        f"than they might be. {advice}"
    ]


def _ranking(lab: Experiment, estimates: Mapping[str, Estimate], difference: Callable[..., Estimate]) -> str:
    output, unit = lab.arguments["output"], lab.unit(lab.arguments["output"])
    lowest, *others = sorted(estimates, key=lambda label: estimates[label].mean)
    gaps = {label: difference(label, lowest) for label in others}
    gap, close = gaps[others[0]], [label for label in others if 0 in gaps[label]]
    if against := [label for label in others if gaps[label].high < 0]:
        return (
            f"No design can be called lowest: {lowest} has the lowest mean {output}, but {against[0]} is "
            "lower in the replications in which both have a value."
        )
    if not close:
        rest = ", the next lowest" if others[1:] else ""
        word = "the lowest" if others[1:] else "a lower"
        return (
            f"With {lab.level} confidence, {lowest} has {word} mean {output}: "
            f"{wording.amount(gap, unit)} below {others[0]}{rest}."
        )
    if not any(gaps[label].half_width for label in close):
        return f"{lowest} and {listing(close, 4)} gave the same {output} in every replication."
    lower = (
        f" It is clearly lower than in {listing(far, 4)}."
        if (far := [k for k in others if k not in close])
        else ""
    )
    gap = gaps[close[0]]
    return (
        f"At {lab.level} confidence, the lowest mean {output}, that of {lowest}, cannot be told apart from "
        f"that of {listing(close, 4)}: {close[0]} is higher by {wording.amount(gap, unit)}.{lower} "
        "If a difference in that range matters, raise n; four times as many halves the interval."
    )


def _against(lab: Experiment, baseline: str, differences: Mapping[Pair, Estimate]) -> str:
    groups = {
        "lower in": [a for (a, _), gap in differences.items() if gap.high < 0],
        "higher in": [a for (a, _), gap in differences.items() if gap.low > 0],
        "not clearly different in": [a for (a, _), gap in differences.items() if 0 in gap],
    }
    found = "; ".join(f"{verdict} {listing(labels, 5)}" for verdict, labels in groups.items() if labels)
    return f"With {lab.level} confidence, against {baseline} the mean {lab.arguments['output']} is {found}."
