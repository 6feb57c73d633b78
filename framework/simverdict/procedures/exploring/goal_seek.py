"""The parameter value at which an output meets a target."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from simverdict.errors import InputError, listing, one_of, real, whole
from simverdict.experiments import caveats
from simverdict.experiments.estimation import check_n, observed
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result, frame
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Curve, Curves, Row, Table, interval_cells
from simverdict.procedures.exploring import newton
from simverdict.procedures.exploring.applicability import is_whole, numeric_parameters
from simverdict.stats.estimate import Estimate
from simverdict.stats.intervals import skew_adjusted_interval

if TYPE_CHECKING:
    from pandas import DataFrame

Bounds = tuple[float, float]


@dataclass(repr=False, eq=False)
class GoalSeek(Result):
    """`r[parameter]` is where the target is met. Unless `converged`, it is only the closest point tried."""

    converged: bool
    _history: list[Row]
    _KEYS = "parameter"
    _IN_DICT = ("converged",)

    @property
    def history(self) -> DataFrame:
        """Each point tried, with its mean outputs."""
        return frame(self._history)


def goal_seek(
    design: Design | Model,
    output: str | Sequence[str],
    target: float | Sequence[float],
    vary: str | Sequence[str],
    bounds: Bounds | Sequence[Bounds] | Mapping[str, Bounds],
    *,
    n: int = 200,
    method: str = "auto",
    **options: Unpack[Options],
) -> GoalSeek:
    """Find the value of `vary`, within `bounds`, at which the mean `output` is `target`.

    Several outputs take as many targets, parameters and bounds. `method` gives the slopes: "auto",
    "difference", "score" or "ipa". For an integer parameter, the answer is the smallest value at which
    the output has come down, or up, to the target. Each point tried gets the same `n` replications.
    """
    design, n = as_design(design), check_n(n)
    names, outputs = numeric_parameters(design, vary), [output] if isinstance(output, str) else list(output)
    targets = [real("target", t) for t in np.atleast_1d(np.array(target, dtype=object))]
    if not len(set(outputs)) == len(outputs) == len(targets) == len(names):
        raise InputError(
            f"Give as many different outputs as targets and parameters, not {len(set(outputs))}, "
            f"{len(targets)} and {len(names)}."
        )
    ranges = _bounds(names, bounds)
    counts = [name for name in names if is_whole(design, name)]
    if counts and names[1:]:
        raise InputError(f"{listing(counts)} is an integer, which can only be sought alone; or use optimize.")
    arguments = {"output": output, "target": target, "vary": vary, "bounds": ranges, "n": n, "method": method}
    with Experiment("goal_seek", design, options, **arguments) as lab:
        method = one_of("method", method, ("auto", "difference", "score", "ipa"))
        search = newton.Search(lab, design, dict(zip(outputs, targets, strict=True)), ranges, n, method)
        estimates = _fewest(search) if counts else newton.newton(search)
    wanted = " and ".join(f"{k} of {t:g} {lab.unit(k)}".strip() for k, t in search.targets.items())
    if search.problem:
        sentence = f"No value was found that gives a mean {wanted}."
    elif counts:
        e = estimates[names[0]]
        bounded = f"{outputs[0]} of {search.direction} {targets[0]:g} {lab.unit(outputs[0])}".strip()
        doubt = "exactly that" if e.low == e.high else f"from {e.low:g} to {e.high:g}"
        sentence = (
            f"The least {names[0]} for a mean {bounded} is {e.mean:g}; "
            f"with {lab.level} confidence it is {doubt}."
        )
    else:
        answer = " and ".join(f"{name} = {estimate}" for name, estimate in estimates.items())
        sentence = f"With {lab.level} confidence, a mean {wanted} takes {answer}."
    how = "Bisection" if counts else f"Newton steps damped by 9/(9 + j), with slopes by {search.method!r},"
    page = lab.page(
        f"Seeking a mean {wanted} in {design}",
        sentence,
        [
            Table("The answer", [{"parameter": name, **interval_cells(e)} for name, e in estimates.items()]),
            Table("The search", search.history),
        ],
        [_chart(search, output, name, estimates[name]) for output, name in zip(outputs, names, strict=True)],
        [search.problem] if search.problem else search.warnings,
        f"{how} on the same {n:,} replications at every point. "
        "The interval is of the sampling error at the answer.",
    )
    return GoalSeek(page, estimates, not search.problem, search.history)


def _bounds(names: list[str], bounds: Any) -> dict[str, Bounds]:
    try:
        listed = [bounds[name] for name in names] if isinstance(bounds, Mapping) else bounds
        pairs = np.array(listed, dtype=float).reshape(len(names), 2)
    except (KeyError, TypeError, ValueError):
        pairs = np.full((1, 2), np.nan)
    if not (np.isfinite(pairs).all() and (pairs[:, 0] < pairs[:, 1]).all()):
        raise InputError(
            f"bounds must give (low, high) for {listing(names)}, with low < high, not {bounds!r}."
        )
    return {name: (low, high) for name, (low, high) in zip(names, pairs.tolist(), strict=True)}


def _fewest(search: newton.Search) -> dict[str, Estimate]:
    """Bisection on a response that only falls or only rises: for the answer and its interval."""
    ((name, ends),), ((output, target),), lab = search.bounds.items(), search.targets.items(), search.lab
    values = range(whole(f"The least {name}", ends[0]), whole(f"The most {name}", ends[1]) + 1)

    @cache
    def at(value: int) -> Estimate:
        (samples,) = lab.run([(lab.job(search.design(**{name: value})), range(search.n))], [output])
        estimate = skew_adjusted_interval(
            observed(samples[output], f"{output} at {name} = {value}"), lab.confidence
        )
        search.crowding[(value,)] = caveats.backlog({"": samples})
        row = {"iteration": len(search.history) + 1, name: value, output: estimate.mean}
        search.history.append(row | {"±": estimate.half_width})
        return estimate

    first, last = at(values[0]), at(values[-1])
    if abs(last.mean - first.mean) <= (first.half_width + last.half_width) / 2:
        return search.give_up(newton.FLAT)
    sign = 1 if last.mean > first.mean else -1

    def least(end: Callable[[Estimate], float]) -> float:
        place = bisect_left(values, True, key=lambda v: end(at(v) if sign > 0 else -at(v)) >= sign * target)
        return values[place] if place < len(values) else np.inf

    answer = least(lambda e: e.mean)
    tried = [
        at(row[name]) if sign > 0 else -at(row[name])
        for row in sorted(search.history, key=lambda row: row[name])
    ]
    if any(a.low > b.high for a, b in combinations(tried, 2)):
        return search.give_up(
            f"{output} both falls and rises with {name}. Narrow the bounds to one side, or use optimize."
        )
    if answer == np.inf:
        return search.give_up(newton.OUT_OF_REACH)
    search.direction = "at least" if sign > 0 else "at most"
    search.warnings += search.crowding[(answer,)]
    return {name: Estimate(answer, least(lambda e: e.high), least(lambda e: e.low), lab.confidence, search.n)}


def _chart(search: newton.Search, output: str, name: str, answer: Estimate) -> Curves:
    x, y = zip(*sorted((row[name], row[output]) for row in search.history), strict=True)
    ends = {} if search.problem else {"interval": answer.low, "": answer.high}
    return Curves(
        "The points tried",
        name,
        search.lab.axis(output),
        [Curve("", x, y, style="faint"), Curve("mean", x, y, style="points")],
        {label: end for label, end in ends.items() if np.isfinite(end)},
        {"target": search.targets[output]},
    )
