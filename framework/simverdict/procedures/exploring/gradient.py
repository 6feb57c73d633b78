"""How an output responds to its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from simverdict.errors import InputError, fraction, listing, one_of, whole
from simverdict.experiments import caveats
from simverdict.experiments.estimation import check_n
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Intervals, Table, interval_cells
from simverdict.procedures.exploring import derivatives
from simverdict.procedures.exploring.applicability import numeric_parameters, scale
from simverdict.stats.estimate import figure
from simverdict.stats.intervals import heavy_tailed_mean, skewed_mean

DESCRIPTIONS = {
    "score": "The centred score function, from the streams' own distributions",
    "ipa": "Infinitesimal perturbation analysis, corrected by differences on a part of the runs",
    "difference": "Central differences under common random numbers",
    "frequency": "Harmonic analysis, each parameter oscillating at its own frequency",
}


@dataclass(repr=False, eq=False)
class Gradient(Result):
    """`r[parameter]` is the derivative of the mean output; `method` is the one used."""

    method: str
    _KEYS = "parameter"
    _IN_DICT = ("method",)


def gradient(
    design: Design | Model,
    output: str,
    wrt: str | Sequence[str],
    *,
    method: str = "auto",
    n: int = 200,
    order: int = 1,
    step: float = derivatives.STEP,
    **options: Unpack[Options],
) -> Gradient:
    """Estimate the derivative of the mean `output` in each parameter of `wrt`; the second, if `order` is 2.

    `method` is "score", "ipa", "difference" or "frequency"; "auto" chooses between the score and
    differences by a pilot. A method that does not apply is refused, or corrected with a warning.
    `step` is the share of its value by which a parameter moves in a difference or an oscillation.
    """
    design, n, order = as_design(design), check_n(n), whole("order", order, 1, 2)
    names, method = numeric_parameters(design, wrt), one_of("method", method, ["auto", *derivatives.METHODS])
    if order == 2 and method in ("ipa", "frequency"):
        raise InputError(f"The method {method!r} has no second derivative; use 'score' or 'difference'.")
    arguments = {"wrt": names, "method": method, "n": n, "order": order, "step": step}
    with Experiment("gradient", design, options, output=output, **arguments) as lab:
        question = derivatives.Question(
            lab, design, output, names, n, fraction("step", step, derivatives.STEP)
        )
        method = derivatives.best_method(question, order) if method == "auto" else method
        found = derivatives.slopes(question, method)
    values = found.first if order == 1 else found.second
    if values is None or np.isnan(values).any():
        raise InputError(
            f"A derivative in {listing(names)} is undefined here; move off the edge of the model's range."
        )
    interval = heavy_tailed_mean if method == "score" else skewed_mean
    estimates = {name: interval(x, lab.confidence) for name, x in zip(names, values.T, strict=True)}
    tenths = {name: (scale(design, name) / 10) ** order / order for name in names}
    effects = {
        name: interval(x * tenths[name], lab.confidence) for name, x in zip(names, values.T, strict=True)
    }
    ranked = sorted(names, key=lambda name: -abs(effects[name].mean))
    rows = [
        {"parameter": name, "at": design.parameters[name], **interval_cells(estimates[name])}
        | {"effect of +10%": effects[name].mean}
        for name in ranked
    ]
    what, first = "slope" if order == 1 else "second derivative", ranked[0]
    sentence = (
        f"With {lab.level} confidence, the {what} of the mean {output} in {first} is {estimates[first]}."
    )
    if unclear := [name for name in ranked if 0 in estimates[name]]:
        sentence += f" It cannot be told from 0 for {listing(unclear, 5)}."
    if ranked[1:] and first not in unclear:
        sentence += f" For the same relative change, {first} appears to matter most."
    title = f"What 10% more of a parameter does, by its {what}"
    page = lab.page(
        f"Gradient of {output} at {design}",
        sentence,
        [
            Table(
                f"{what.capitalize()} of {lab.axis(output)}, "
                f"whose mean is {figure(found.samples[output].mean())}",
                rows,
            )
        ],
        [Intervals(title, f"change in {lab.axis(output)}", {k: effects[k] for k in ranked}, reference=0)],
        found.warnings
        + caveats.backlog({"": found.samples})
        + caveats.too_skewed(dict(zip(names, values.T, strict=True)), 0.7),
        f"{DESCRIPTIONS[method]}; {n:,} replications; skew-adjusted intervals that hold singly.",
    )
    return Gradient(page, estimates, method)
