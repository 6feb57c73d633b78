"""Which values a family is fitted to, and which are set aside."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.data.fit.question import Question
from simverdict.randomness.discrete import Constant
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.mixture import Mixture
from simverdict.randomness.rounding import on_grid, resolution
from simverdict.stats.estimate import Array

if TYPE_CHECKING:
    from simverdict.randomness.censoring import Flags
    from simverdict.randomness.fitting import Fitted

LEAST_ENDED = 5  # values that are not censored


@dataclass(frozen=True)
class Screened:
    """`values` and `censored` are what a family is fitted to, in their order. `kind` is as it turned out.

    Left out are `codes`, `negatives` and a few `stray_zeros`; many `zeros` become a part of a mixture.
    `far` values stay, unless the question drops them. `off_grid` were rounded to `step`, as the rest are.
    """

    values: Array
    censored: Flags
    kind: str | None
    step: float
    codes: Array
    negatives: Array
    far: Array
    off_grid: Array
    stray_zeros: int
    zeros: int
    at_cap: int

    @property
    def zero_share(self) -> float:
        return self.zeros / (self.zeros + len(self.values))

    @property
    def is_nearly_all_zero(self) -> bool:
        return self.zeros > 0 and len(self.values) < LEAST_ENDED

    @property
    def with_zeros(self) -> Array:
        return np.concatenate([self.values, np.zeros(self.zeros)])

    def distribution(self, fitted: Fitted, zero_share: float) -> Distribution:
        """A normal for values that are never negative is cut off at 0, or a rare draw would be."""
        from simverdict.randomness.fitting import CLEAR_OF_ZERO

        if self.kind == "durations":
            body = fitted.distribution(0.0)
        else:
            body = fitted.distribution(CLEAR_OF_ZERO) if self.values.min() >= 0 else fitted.distribution()
        if not zero_share:
            return body
        share = float(f"{zero_share:.4g}")
        return Mixture(parts=[Constant(value=0), body], weights=[share, round(1 - share, 10)])


def screen(question: Question) -> Screened:
    from simverdict.randomness import oddities

    x, censored = question.values, question.censored
    _check_variety(x, censored)
    is_code, is_negative, is_far = _outliers(question)
    is_left_out = censored & (x == 0) & (x.min() >= 0)  # that a value is 0 or more says nothing
    if question.outliers != "keep":
        is_left_out |= is_code | is_negative | (is_far & (question.outliers == "drop"))
    kept, censored = x[~is_left_out], censored[~is_left_out]
    _check_variety(kept, censored)

    kind = _kind(question.kind, kept)
    step = 1.0 if kind == "counts" else _step(kept[~censored])
    values = np.where(censored, kept, on_grid(kept, step))
    spare = oddities.spare_zeros(values, censored, kind, step)
    spare_places = np.flatnonzero(values == 0)[:spare]
    are_stray = spare <= oddities.few_of(len(values))
    is_capped = not censored[values == values.max()].any()
    return Screened(
        np.delete(values, spare_places),
        np.delete(censored, spare_places),
        kind,
        step,
        codes=x[is_code],
        negatives=x[is_negative],
        far=x[is_far],
        off_grid=kept[values != kept],
        stray_zeros=spare if are_stray else 0,
        zeros=0 if are_stray else spare,
        at_cap=oddities.pile_at_cap(values) if is_capped else 0,
    )


def _outliers(question: Question) -> tuple[Flags, Flags, Flags]:
    """Codes; a few negative values among durations; and other values that lie far from the rest."""
    from simverdict.randomness import oddities

    x = question.values
    step = _step(x)
    is_code = oddities.codes(x, step) & ~question.censored
    is_negative = (x < 0) & ~is_code
    if question.kind != "durations" or is_negative.sum() > oddities.few_of(len(x)):
        is_negative[:] = False
    is_far = np.zeros(len(x), bool)
    is_judged = ~(is_code | is_negative | (x == 0))
    if is_judged.any():
        is_far[is_judged] = oddities.far_values(x[is_judged], step)
    return is_code, is_negative, is_far & ~question.censored


def _step(x: Array) -> float:
    """Zeros lie on every grid, and their repeats would pass for a sign of one.

    They count only beside two other values that are seen often enough to show a grid.
    """
    from simverdict.randomness.oddities import LEAST_OTHERS

    others = x[x != 0]
    different = len(np.unique(others))
    if different > 2 or len(others) == len(x):
        return resolution(others)
    if different == 2 and len(others) >= LEAST_OTHERS:
        return resolution(x)
    return 0.0 if (others % 1).any() else 1.0


def _kind(asked: str | None, values: Array) -> str | None:
    if asked == "counts" and ((values % 1).any() or values.min() < 0):
        raise InputError("Counts are whole numbers of 0 or more, and these are not; leave kind= out.")
    are_signed_times = asked == "durations" and values.min() < 0  # such as lateness
    return "continuous" if are_signed_times else asked


def _check_variety(values: Array, censored: Flags) -> None:
    ended = values[~censored]
    if censored.any() and len(ended) < LEAST_ENDED:
        raise InputError(
            f"Only {len(ended)} of the {len(values):,} values are not censored, and at least {LEAST_ENDED} "
            "are needed. censored= marks those that were still going on."
        )
    if len(values) < LEAST_ENDED:
        raise InputError(f'Only {len(values)} values are left without the outliers; pass outliers="keep".')
    if not np.ptp(ended):
        only = f"{ended[0]:g}"
        raise InputError(f"Every value is {only}, so there is nothing to fit; use sv.Constant(value={only}).")
