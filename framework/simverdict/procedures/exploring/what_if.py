"""The response near a design, from one experiment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from simverdict.errors import InputError, listing, whole
from simverdict.experiments import wording
from simverdict.experiments.estimation import check_n
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Curve, Curves, Row, Table, interval_cells
from simverdict.procedures.exploring import derivatives
from simverdict.procedures.exploring.applicability import NotApplicableError, numeric_parameters
from simverdict.stats.estimate import Array, Estimate, figure, observations
from simverdict.stats.intervals import skew_of_mean, skewed_mean
from simverdict.stats.steady import MOST_SKEW

LEAST_WORTH = 0.5  # of the replications: the effective sample size below which weights are not believed


@dataclass(repr=False, eq=False)
class WhatIf(Result):
    """`r[value]` is the mean output at that value: reweighted where that can be trusted, else by Taylor."""

    _KEYS = "value"

    def __getitem__(self, name: Any) -> Estimate:
        return super().__getitem__(name if isinstance(name, str) else f"{name:g}")


def what_if(
    design: Design | Model,
    output: str,
    vary: str,
    values: Sequence[float],
    *,
    n: int = 1000,
    **options: Unpack[Options],
) -> WhatIf:
    """Estimate the mean `output` at other `values` of `vary` without simulating them.

    The table has a second-order Taylor expansion and a likelihood-ratio reweighting, and says where they
    can be trusted. Where the score does not apply, there is only the expansion, from differences.
    """
    design, n = as_design(design), check_n(n)
    (vary,), points = (
        numeric_parameters(design, [vary]),
        sorted({float(f"{x:.12g}") for x in observations(values, 1, "values")}),
    )
    whole("The number of values", len(points), 1, 1000)
    with Experiment("what_if", design, options, output=output, vary=vary, values=points, n=n) as lab:
        found, reweighted = _experiment(derivatives.Question(lab, design, output, [vary], n), points)
    assert found.second is not None
    if np.isnan(found.second).any():
        raise InputError(
            f"{vary} is at the edge of the model's range, so it has no curvature; move it inside."
        )
    at, rows, estimates, expansion = design.parameters[vary], [], {}, {}
    for point in points:
        linear, curved = (point - at) * found.first[:, 0], (point - at) ** 2 / 2 * found.second[:, 0]
        expansion[point] = taylor = skewed_mean(found.samples[output] + linear + curved, lab.confidence)
        weighted = skewed_mean(reweighted[point], lab.confidence) if point in reweighted else None
        # If the terms shrink geometrically, the first one left out is curved² / linear.
        left_out = curved.mean() ** 2 / max(abs(linear.mean()), abs(curved.mean()), 1e-300)
        near = bool(left_out <= taylor.half_width / 3 and abs(point - at) <= 0.2 * (abs(at) or 1))
        estimates[f"{point:g}"] = best = weighted or taylor
        row: Row = {vary: point, **interval_cells(best), "trusted": bool(weighted) or near}
        rows.append(row | {"taylor": taylor.mean, "taylor_half_width": taylor.half_width})
        rows[-1]["reweighted"] = weighted.mean if weighted else math.nan
    trusted, far = ([row[vary] for row in rows if row["trusted"] is flag] for flag in (True, False))
    if far:
        found.warnings.append(
            f"At {vary} = {listing((f'{x:g}' for x in far), 6)} the curve is too far from {at:g} to be "
            "trusted. Simulate there, with compare."
        )
    ends = [f"{wording.amount(estimates[f'{x:g}'], lab.unit(output))} at {vary} = {x:g}" for x in trusted]
    sentence = f"With {lab.level} confidence, the mean {output} is " + " and ".join(
        dict.fromkeys(ends[:1] + ends[-1:])
    )
    curves = [_curve("Taylor expansion", expansion, "line")]
    if reweighted:
        curves.append(
            _curve("reweighted", {point: estimates[f"{point:g}"] for point in reweighted}, "points")
        )
    page = lab.page(
        f"What if {vary} changed, in {design}?",
        f"{sentence}."
        if trusted
        else f"None of these values is near enough to {vary} = {figure(at)} to say.",
        [Table(f"Mean {lab.axis(output)}", rows)],
        [Curves(f"The response, with {lab.level} bands", vary, lab.axis(output), curves, {"simulated": at})],
        found.warnings,
        f"{n:,} replications at {vary} = {at:g}. The bands are of sampling error alone.",
    )
    return WhatIf(page, estimates)


def _experiment(
    q: derivatives.Question, points: list[float]
) -> tuple[derivatives.Slopes, dict[float, Array]]:
    """The derivatives, and the reweighted output at the points where the weights are sound."""
    (vary,) = q.names
    try:
        nudged, steps = derivatives.score_alternatives(q)
        distant = [q.influence.changed(vary, point) for point in points]
        for changed in distant:
            q.influence.require_same_support(vary, changed)
    except NotApplicableError as reason:
        found = derivatives.by_difference(q)
        found.warnings.append(f"Reweighting does not apply, because {reason}; the curve is Taylor's alone.")
        return found, {}
    samples, values, worth = derivatives.reweigh(q, nudged + distant)
    sound = {
        point: values[:, 0, i]
        for i, point in enumerate(points, 3)
        if worth[i] >= LEAST_WORTH and abs(skew_of_mean(values[:, 0, i])) < MOST_SKEW
    }
    return derivatives.score_slopes(q, samples, values[..., :3], steps), sound


def _curve(label: str, estimates: dict[float, Estimate], style: str) -> Curve:
    mean, low, high = np.array([(e.mean, e.low, e.high) for e in estimates.values()]).T
    return Curve(label, list(estimates), mean, low, high, style)
