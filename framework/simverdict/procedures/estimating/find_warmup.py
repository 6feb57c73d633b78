"""Welch's plot, with the cuts that the two warm-up rules choose."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from simverdict.errors import InputError
from simverdict.experiments import windows
from simverdict.experiments.caveats import Grave
from simverdict.experiments.estimation import check_n
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.experiments.wording import with_unit
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Curve, Curves, Table
from simverdict.stats.estimate import Array, figure

HALF_WINDOW = 10


@dataclass(repr=False, eq=False)
class Warmup(Result):
    """`warmup` is the longer of the two rules' times."""

    warmup: float
    _IN_DICT = ("warmup",)


def find_warmup(design: Design | Model, output: str, n: int = 20, **options: Unpack[Options]) -> Warmup:
    """Average `output` over `n` runs from time 0, and mark where MSER-5 and Abate–Whitt would cut."""
    design, n = as_design(design), check_n(n)
    with Experiment("find_warmup", design, options | {"warmup": 0}, output=output, n=n) as lab:
        length = windows.pilot_length(design, lab.window.length)
        (pilots,) = lab.run([(windows.pilot_job(design, length, lab.seed, [output]), range(n))], [output])
    share = windows.mser_share(pilots[output])
    cuts = {"MSER-5": share * length}
    with suppress(InputError):  # the rule is for queues with a steady state
        cuts["Abate–Whitt"] = windows.abate_whitt_time(design, lab.seed)
    warmup, unit = max(cuts.values()), lab.time_unit
    totals, weights = pilots[output].sum(axis=0).T
    times, observed = (np.arange(windows.SLICES) + 0.5) * length / windows.SLICES, weights > 0
    smooth = _moving_sum(totals)[observed] / _moving_sum(weights)[observed]
    curves = [
        Curve(f"mean of {n} runs", times[observed], totals[observed] / weights[observed], style="faint"),
        Curve("moving average", times[observed], smooth),
    ]
    page = lab.page(
        f"Warm-up of {design}",
        f"Delete the first {figure(warmup)} {unit or 'time units'}, the longest that a rule asks for, and "
        f"check on the plot that {output} has levelled off by then.",
        [Table("", [{"rule": rule, with_unit("warm-up", unit): time} for rule, time in cuts.items()])],
        [Curves("Welch's plot", with_unit("time", unit), lab.axis(output), curves, cuts)],
        [Grave(windows.unsettled(design, length))] if share >= 0.45 else [],
        f"{n} pilot runs in {windows.SLICES} slices of time. MSER-5 is applied to their average.",
    )
    return Warmup(page, {}, warmup)


def _moving_sum(x: Array) -> Array:
    """Over Welch's window, which is centred, and so narrows towards the ends."""
    at, sums = np.arange(len(x)), np.concatenate([[0], np.cumsum(x)])
    reach = np.minimum(HALF_WINDOW, np.minimum(at, at[::-1]))
    return sums[at + reach + 1] - sums[at - reach]
