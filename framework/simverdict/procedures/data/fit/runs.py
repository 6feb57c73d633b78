"""Reading the values, fitting every family to them, and testing the best by a bootstrap."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simverdict.errors import InputError, one_of, whole
from simverdict.procedures.data.fit.question import Question
from simverdict.procedures.data.reading import read_sample
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array, observations

if TYPE_CHECKING:
    from simverdict.randomness.fitting import Fitted

LEAST_VALUES = 8
TESTED = 3  # families, from the best


class Trial(NamedTuple):
    fitted: Fitted
    bic: float
    p_value: float  # NaN if it was not tested


@dataclass(frozen=True)
class Runs:
    """`trials` are best first, and `notes` are the warnings of the file's reader."""

    values: Array
    notes: list[str]
    trials: list[Trial]


def run(question: Question) -> Runs:
    values, notes = _read(question)
    _check_values(values, question.kind)
    ranked = _ranked(values, question.kind)
    rng = Key(whole("seed", question.seed)).generator("fit")
    tested = [Trial(fitted, bic, fitted.p_value(values, rng)) for bic, fitted in ranked[:TESTED]]
    untested = [Trial(fitted, bic, math.nan) for bic, fitted in ranked[TESTED:]]
    return Runs(values, notes, tested + untested)


def _read(question: Question) -> tuple[Array, list[str]]:
    if question.path is None:
        values = question.values if question.column is None else question.values[question.column]
        return observations(values, LEAST_VALUES, "The data"), []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        values = read_sample(question.path, question.column, **question.reading)
    notes = [str(warning.message) for warning in caught]
    return observations(values, LEAST_VALUES, str(question.path)), notes


def _check_values(values: Array, kind: str | None) -> None:
    if not np.ptp(values):
        only = f"{values[0]:g}"
        raise InputError(f"Every value is {only}, so there is nothing to fit; use sv.Constant(value={only}).")
    if kind:
        one_of("kind", kind, ("counts", "continuous"))
    if kind == "counts" and ((values % 1).any() or values.min() < 0):
        raise InputError("Counts are whole numbers of 0 or more, and these are not; leave kind= out.")


def _ranked(values: Array, kind: str | None) -> list[tuple[float, Fitted]]:
    from simverdict.randomness.fitting import ranked_fits

    ranked = ranked_fits(values, kind)
    if not ranked:
        raise InputError("No family can be fitted to these values; use sv.Empirical(data=...).")
    return ranked
