"""A distribution for a model's input, from data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError
from simverdict.experiments.rerun import current_call, recorded
from simverdict.experiments.result import Result
from simverdict.procedures.data.fit.analysis import Findings, analyse
from simverdict.procedures.data.fit.description import code_of, describe
from simverdict.procedures.data.fit.question import check
from simverdict.procedures.data.fit.runs import run
from simverdict.randomness.distribution import Distribution

if TYPE_CHECKING:
    from simverdict.procedures.data.reading import File

MOST_TRIES = 100  # for a resample that the family suits


@dataclass(repr=False, eq=False)
class Fit(Result):
    """The families in order of fit.

    Attributes:
        best: The distribution that ranks first, ready for `sim.stream`.
        family: The name of its family.
        code: The Python that makes it.
    """

    best: Distribution
    family: str
    code: str
    _findings: Findings
    _IN_DICT = ("family", "code")

    def _resampled(self, rng: np.random.Generator) -> Distribution:
        """The same family, fitted to a bootstrap resample of the data. A value keeps its flag."""
        from simverdict.randomness.fitting import UNSUITABLE

        data, fitted = self._findings.data, self._findings.best.fitted
        count = len(data.values) + data.zeros
        for _ in range(MOST_TRIES):
            drawn = rng.choice(count, count)
            places = drawn[drawn < len(data.values)]  # the others are zeros
            try:
                refitted = fitted.again(data.values[places], data.censored[places])
                return data.distribution(refitted, 1 - len(places) / count)
            except UNSUITABLE:
                continue
        raise InputError(
            f"The {self.family} family cannot be fitted to resamples of so few different values."
        )


@recorded
def fit(
    values_or_path: ArrayLike | File,
    column: str | int | None = None,
    *,
    kind: str | None = None,
    censored: ArrayLike | str | Mapping[str, Any] | None = None,
    outliers: str | None = None,
    seed: int = 0,
    **reading: Any,
) -> Fit:
    """Find the distribution that fits some data best.

    It fits each family by maximum likelihood, ranks them by BIC, and tests the first three.

    Args:
        values_or_path: The observed values; or a file or a DataFrame, which `read_sample` reads.
        column: For a file or a DataFrame, the column, by name or by number from 1. None will do if there is
            no choice.
        kind: "counts", "continuous" or "durations", if the data do not show it. None goes by the data.
        censored: Marks values that were still going on: a flag for each, a column of flags, rows such as
            `{"status": "open"}`, or a cap such as `">=60"`. None marks none.
        outliers: "keep" or "drop" them all. With None, codes such as 999 are left out and other outliers
            kept.
        seed: Fixes the random numbers of the test of fit.
        **reading: Further arguments for `read_sample`, such as `where`.
    """
    question = check(values_or_path, column, kind, censored, outliers, seed, reading)
    findings = analyse(run(question))
    best = findings.best
    page = describe(question, findings)
    page.rerun = current_call().rerun(seed=question.seed)
    return Fit(page, {}, best.distribution, best.family, code_of(best.distribution), findings)
