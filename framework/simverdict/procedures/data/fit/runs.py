"""Setting odd values aside, fitting every family to the rest, and testing the best by a bootstrap."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.data.fit.question import Question
from simverdict.procedures.data.fit.screening import LEAST_ENDED, Screened, screen
from simverdict.randomness.streams import Key

if TYPE_CHECKING:
    from simverdict.randomness.families import Family
    from simverdict.randomness.fitting import Fitted

TESTED = 3  # families, from the best
REJECTED, DOUBTED = 0.02, 0.2  # a p-value of this or less
GAIN_IF_REJECTED, GAIN_IF_DOUBTED = 4, 10  # in BIC, for a mixture to go before one family
LEAST_DIFFERENT = 6  # values; a mixture has up to five parameters
LEAST_FOR_MIXTURE, MOST_DOUBTED = 20, 1000  # values; with very many, any misfit is a gain


class Trial(NamedTuple):
    fitted: Fitted
    bic: float
    p_value: float  # NaN if it was not tested

    @property
    def is_rejected(self) -> bool:
        return not self.p_value > REJECTED  # so also if the test failed, and gave NaN


@dataclass(frozen=True)
class Runs:
    """`trials` are best first. If `mixed`, the first is a mixture of two."""

    data: Screened
    trials: list[Trial]
    mixed: bool


def run(question: Question, tested: int = TESTED) -> Runs:
    from simverdict.randomness.fitting import ranked_fits

    data = screen(question)
    ranked = ranked_fits(data.values, data.kind, data.censored, data.step, _families(data))
    if not ranked:
        raise InputError("No family can be fitted to these values; use sv.Empirical(data=...).")
    rng = Key(question.seed).generator("fit")
    trials = [_tested(fitted, bic, data, rng) for bic, fitted in ranked[:tested]]
    trials += [Trial(fitted, bic, math.nan) for bic, fitted in ranked[tested:]]
    mixture = _better_mixture(trials[0], data, rng)
    return Runs(data, [mixture, *trials] if mixture else trials, bool(mixture))


def _families(data: Screened) -> list[Family]:
    """The values beside many zeros may show a mean and no shape. One parameter needs no more."""
    from simverdict.randomness.families import FAMILIES

    has_shape = len(data.values) >= LEAST_ENDED and np.ptp(data.values) > 0
    if has_shape or data.values.min() < 0:
        return list(FAMILIES)
    return [family for family in FAMILIES if family.free == 1]


def _tested(fitted: Fitted, bic: float, data: Screened, rng: np.random.Generator) -> Trial:
    return Trial(fitted, bic, fitted.p_value(data.values, rng, data.censored))


def _better_mixture(single: Trial, data: Screened, rng: np.random.Generator) -> Trial | None:
    """A pile-up at a cap has a mend of its own, and a part for it would hide that."""
    from simverdict.randomness.fitting import ranked_fits
    from simverdict.randomness.pairs import PAIRS

    count = len(data.values)
    is_doubted = single.p_value <= DOUBTED and count <= MOST_DOUBTED
    if not (single.is_rejected or is_doubted) or count < LEAST_FOR_MIXTURE or data.at_cap:
        return None
    if len(np.unique(data.values)) < LEAST_DIFFERENT:
        return None
    ranked = ranked_fits(data.values, data.kind, data.censored, data.step, PAIRS)
    needed = GAIN_IF_REJECTED if single.is_rejected else GAIN_IF_DOUBTED
    if not ranked or ranked[0][0] > single.bic - needed:
        return None
    bic, fitted = ranked[0]
    mixture = _tested(fitted, bic, data, rng)
    return None if mixture.is_rejected and not single.is_rejected else mixture
