"""What `goal_seek` is asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simverdict.errors import InputError, listing, real
from simverdict.experiments.estimation import check_n
from simverdict.modeling.model import Design, Model, as_design
from simverdict.procedures.exploring.parameters import is_whole, numeric_parameters

METHODS = ("auto", "difference", "score", "ipa")
Bounds = tuple[float, float]


@dataclass(frozen=True)
class Question:
    design: Design
    targets: dict[str, float]  # by output
    bounds: dict[str, Bounds]  # by parameter
    integer: bool  # whether one whole number is sought
    n: int
    method: str  # as given: `run` checks it, after the options
    arguments: dict[str, Any]


def check(
    design: Design | Model,
    output: str | Sequence[str],
    target: float | Sequence[float],
    vary: str | Sequence[str],
    bounds: Bounds | Sequence[Bounds] | Mapping[str, Bounds],
    n: int,
    method: str,
) -> Question:
    design = as_design(design)
    n = check_n(n)
    names = numeric_parameters(design, vary)
    targets = _targets(output, target, len(names))
    ranges = _bounds(names, bounds)
    integers = [name for name in names if is_whole(design, name)]
    if integers and len(names) > 1:
        raise InputError(
            f"{listing(integers)} is an integer, which can only be sought alone; or use optimize."
        )
    arguments = {"output": output, "target": target, "vary": vary, "bounds": ranges, "n": n, "method": method}
    return Question(design, targets, ranges, bool(integers), n, method, arguments)


def _targets(output: str | Sequence[str], target: Any, parameters: int) -> dict[str, float]:
    outputs = [output] if isinstance(output, str) else list(output)
    given = np.atleast_1d(np.array(target, dtype=object))
    targets = [real("target", value) for value in given]
    if not len(set(outputs)) == len(outputs) == len(targets) == parameters:
        raise InputError(
            f"Give as many different outputs as targets and parameters, not {len(set(outputs))}, "
            f"{len(targets)} and {parameters}."
        )
    return dict(zip(outputs, targets, strict=True))


def _bounds(names: list[str], bounds: Any) -> dict[str, Bounds]:
    try:
        listed = [bounds[name] for name in names] if isinstance(bounds, Mapping) else bounds
        pairs = np.array(listed, dtype=float).reshape(len(names), 2)
    except (KeyError, TypeError, ValueError):
        pairs = np.full((1, 2), np.nan)
    lows, highs = pairs.T
    if not (np.isfinite(pairs).all() and (lows < highs).all()):
        raise InputError(
            f"bounds must give (low, high) for {listing(names)}, with low < high, not {bounds!r}."
        )
    return {name: (low, high) for name, (low, high) in zip(names, pairs.tolist(), strict=True)}
