"""A distribution for each activity's durations, for the page."""

from dataclasses import dataclass

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.data.fit import analysis, question, runs
from simverdict.procedures.data.fit.description import code_of
from simverdict.randomness.discrete import Constant
from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array

MOST_FITTED = 2000  # values of an activity


@dataclass(frozen=True)
class Fitted:
    """`values` are those that were fitted. There is no `distribution` if they are too few or too alike."""

    values: Array
    distribution: Distribution | None = None
    family: str = "too few values"
    rejected: bool | None = None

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
    return Fitted(values, found.best.distribution, found.best.family, found.rejected)
