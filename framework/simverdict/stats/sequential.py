"""Extending one run until its interval can be trusted and is narrow enough; and the same for arrays."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError, fraction, one_of, whole
from simverdict.stats.estimate import Array, observations
from simverdict.stats.series import MOST_SLICES, Series, Thinned
from simverdict.stats.steady import CONSTANT, DRIFTING, METHODS, SteadyEstimate, judge, judge_quantile
from simverdict.stats.stopping import Precision
from simverdict.stats.subsample import Subsample

FIRST, MOST = 4096, 20_000_000  # a shorter run may pass every test by having met no long episode yet
PATIENCE = {CONSTANT: 200_000, DRIFTING: 1_000_000}  # the effort after which such a run is given up
LOPSIDED_UNTIL = 200_000  # the effort from which the allowance for a heavy tail will do
CONFIRMATION, RESERVE = 1.3, 1.07


def settle(
    extend_to: Callable[[int], int],
    look: Callable[[], SteadyEstimate],
    precision: Precision,
    most: int,
    cycles: bool,
) -> SteadyEstimate:
    """Lengthen a run with `extend_to(effort)`, which gives the effort reached, until `look()` satisfies.

    Stopping at the first narrow interval would favour runs that look calm. So once the interval is
    nearly narrow enough, the run goes on by CONFIRMATION and must satisfy then; and the interval is
    widened by RESERVE, for the favour that remains; not for `cycles`, whose degrees of freedom allow for it.
    """
    reserve = 1.0 if cycles else RESERVE
    target = min(FIRST, most)
    satisfied = False
    while True:
        reached = extend_to(target)
        estimate = _widened(look(), reserve)
        is_early = estimate.problem or (estimate._lopsided and reached < LOPSIDED_UNTIL)
        need = max(precision.shortfall(estimate), 1.5 if is_early else 0.0)
        hopeless = reached >= PATIENCE.get(estimate.problem or "", most)
        if (need <= 1 and satisfied) or hopeless or reached < target or reached >= most:
            return estimate
        satisfied = need <= 1.2
        growth = CONFIRMATION if satisfied else np.clip(need**0.5, 1.15, 2)
        target = min(int(reached * growth), most)


def _widened(e: SteadyEstimate, factor: float) -> SteadyEstimate:
    if e.half_width == np.inf:
        return e
    return replace(e, low=e.mean - factor * (e.mean - e.low), high=e.mean + factor * (e.high - e.mean))


def check_method(method: str, quantile: float | None) -> None:
    one_of("method", method, METHODS)
    if quantile is None:
        return
    fraction("quantile", quantile)
    if method == "regenerative":
        raise InputError("A quantile needs the method 'batch-means' or 'area', not 'regenerative'.")


class _Record:
    """Observations as they come, in bounded memory."""

    def __init__(self, method: str, quantile: float | None, confidence: float) -> None:
        check_method(method, quantile)
        self.method, self.quantile = method, quantile
        self.confidence = fraction("confidence", confidence)
        self.kept = Thinned(MOST_SLICES, 2) if quantile is None else Subsample()
        self.total, self.count = 0.0, 0

    def add(self, x: ArrayLike, starts: ArrayLike | None) -> None:
        x = observations(x, 1)
        has_starts = starts is not None and np.shape(starts) == x.shape
        if has_starts != (self.method == "regenerative"):
            raise InputError(
                "`starts` goes with the method 'regenerative': one True or False for each observation, "
                "True where a cycle begins."
            )
        if isinstance(self.kept, Thinned):
            sums = np.cumsum(x)
            at = np.arange(len(x)) if starts is None else np.flatnonzero(starts)

            def before(picked: slice) -> Array:
                i = at[picked]
                return np.column_stack([self.total + sums[i] - x[i], self.count + i])

            self.kept.offer(len(at), before)
            self.total += sums[-1]
        else:
            self.kept.offer(x)
        self.count += len(x)

    def look(self) -> SteadyEstimate:
        if isinstance(self.kept, Subsample):
            assert self.quantile
            values = self.kept.values
            edges = np.linspace(0, len(values), min(len(values), MOST_SLICES) + 1).astype(int)
            return judge_quantile(values, edges, self.quantile, self.method, self.confidence)
        marks = self.kept.items
        if self.method != "regenerative":  # an unfinished cycle does not count
            marks = np.vstack([marks, (self.total, self.count)])
        return judge(Series.between(marks), self.method, self.confidence)


def steady_interval(
    x: ArrayLike,
    *,
    method: str = "batch-means",
    quantile: float | None = None,
    starts: ArrayLike | None = None,
    confidence: float = 0.95,
) -> SteadyEstimate:
    """The long-run mean or quantile of one run's observations, warm-up included. Check `.problem`.

    Args:
        x: The observations of one run, in order.
        method: How the interval is found: "batch-means", "area" or "regenerative".
        quantile: Such as 0.9, for the value below which 90% lie; not with "regenerative". None means the
            mean.
        starts: For "regenerative", True at each observation that begins a cycle. None is for the other
            methods.
        confidence: How often the interval is to hold the true value.
    """
    record = _Record(method, quantile, confidence)
    record.add(x, starts)
    return record.look()


def steady_to_precision(
    draw: Callable[[int], Any],
    precision: float,
    *,
    absolute: bool = False,
    method: str = "batch-means",
    quantile: float | None = None,
    confidence: float = 0.95,
    most: int = MOST,
) -> SteadyEstimate:
    """Call `draw(n)` for the next n observations of one run, until `precision` or `most` is reached.

    Args:
        draw: A function that gives the next n observations; for "regenerative", the pair (observations,
            starts).
        precision: The margin to reach, as a share of the estimate.
        absolute: Whether `precision` is an amount, in place of a share.
        method: How the interval is found: "batch-means", "area" or "regenerative".
        quantile: Such as 0.9, for the value below which 90% lie; not with "regenerative". None means the
            mean.
        confidence: How often the interval is to hold the true value.
        most: The most observations to draw.
    """
    record = _Record(method, quantile, confidence)

    def extend_to(count: int) -> int:
        while record.count < count:
            more = draw(min(count - record.count, 2**15))
            x, starts = more if isinstance(more, tuple) else (more, None)
            record.add(x, starts)
        return record.count

    target = Precision.checked(precision, absolute)
    return settle(extend_to, record.look, target, whole("most", most, 1), cycles=method == "regenerative")
