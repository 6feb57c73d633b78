"""A distribution for each activity's durations, for the page."""

from dataclasses import dataclass, field, replace

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.data.fit import analysis, caveats, question, runs, sense
from simverdict.procedures.data.fit.description import code_of
from simverdict.randomness.discrete import Constant
from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array, figure

MOST_FITTED = 2000  # values of an activity


@dataclass(frozen=True)
class Fitted:
    """`values` are those that were fitted. There is no `distribution` if they are too few or too alike.

    `doubt` is the gist of the gravest of the `caveats`, if the fit's figures are not to be trusted.
    """

    values: Array
    distribution: Distribution | None = None
    family: str = "too few values"
    rejected: bool | None = None
    doubt: str = ""
    caveats: list[str] = field(default_factory=list)

    @property
    def code(self) -> str:
        return code_of(self.distribution) if self.distribution else ""


def fitted(durations: Array) -> Fitted:
    values = np.asarray(durations)
    if len(values) > 1 and not np.ptp(values):
        return Fitted(values, Constant(value=float(f"{values[0]:.6g}")), "constant", False)
    if len(values) > MOST_FITTED:
        values = np.random.default_rng(0).choice(values, MOST_FITTED, replace=False)
    try:
        asked = question.check(values, None, "durations", None, "keep", 0, {})
        found = analysis.analyse(runs.run(asked, tested=1))
    except InputError:
        return Fitted(values)
    best, every = found.best, np.asarray(durations)  # a sample may have missed the long ones
    gaps = sense.gaps(best.distribution, every, np.zeros(len(every), bool), found.data.step)
    found = replace(found, gaps=gaps)
    return Fitted(
        values, best.distribution, best.family, found.rejected, _doubt(found), caveats.caveats(asked, found)
    )


def _doubt(found: analysis.Findings) -> str:
    if found.gaps:
        measure, of_fit, of_data = found.gaps[0]
        return f"the fit's {measure} is {figure(of_fit)}, not {figure(of_data)}"
    return f"all but {len(found.data.values)} are 0" if found.data.is_nearly_all_zero else ""
