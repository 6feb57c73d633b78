"""A distribution for a model's input, from data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError
from simverdict.experiments.result import Result
from simverdict.procedures.data.fit.analysis import analyse, distribution_of
from simverdict.procedures.data.fit.description import code_of, describe
from simverdict.procedures.data.fit.question import check
from simverdict.procedures.data.fit.runs import run
from simverdict.procedures.data.reading import File
from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array

if TYPE_CHECKING:
    from simverdict.randomness.fitting import Fitted

MOST_TRIES = 100  # for a resample that the family suits


@dataclass(repr=False, eq=False)
class Fit(Result):
    """`best` is the distribution of the `family` that ranks first, and `code` the Python that makes it."""

    best: Distribution
    family: str
    code: str
    _data: Array
    _fitted: Fitted
    _IN_DICT = ("family", "code")

    def _resampled(self, rng: np.random.Generator) -> Distribution:
        """The same family, fitted to a bootstrap resample of the data."""
        from simverdict.randomness.fitting import UNSUITABLE, Fitted

        for _ in range(MOST_TRIES):
            resample = rng.choice(self._data, len(self._data))
            try:
                refitted = Fitted.to(resample, self._fitted.family, self._fitted.step)
                return distribution_of(refitted, self._data)
            except UNSUITABLE:
                continue
        raise InputError(
            f"The {self.family} family cannot be fitted to resamples of so few different values."
        )


def fit(
    values_or_path: ArrayLike | File,
    column: str | int | None = None,
    *,
    kind: str | None = None,
    seed: int = 0,
    **reading: Any,
) -> Fit:
    """Fit each family by maximum likelihood, rank them by BIC, and test the first three.

    Whole numbers may be counts or rounded measures; `kind` is "counts" or "continuous" to say which.
    A file is read by `read_sample`, which gets any further arguments.
    """
    question = check(values_or_path, column, kind, seed, reading)
    runs = run(question)
    findings = analyse(runs)
    page = describe(question, findings, runs.notes)
    best = findings.best
    return Fit(page, {}, best.distribution, best.family, code_of(best.distribution), runs.values, best.fitted)
