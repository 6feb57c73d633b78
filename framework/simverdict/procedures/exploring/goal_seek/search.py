"""The record of a search: the points that it tried, and how it ended."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from simverdict.procedures.exploring.derivatives.diagnostics import Diagnostic
from simverdict.stats.estimate import Array, Doubt


@dataclass(frozen=True)
class Trial:
    """One point tried, and its mean outputs."""

    point: Mapping[str, float]
    means: Mapping[str, float]
    half_width: float | None = None  # of the mean, in a bisection
    slope: float | None = None  # in a Newton iteration on one parameter
    step: Mapping[str, float] = field(default_factory=dict)  # that Newton took from here


@dataclass(frozen=True)
class Root:
    """Newton's answer: where each replication alone would put the root, as [replication, parameter].

    `stretches` say how many times as steep the tangent is as the response, below the root and above it.
    """

    by_replication: Array
    fieller_g: Array
    diagnostics: Sequence[Diagnostic]
    stretches: tuple[float, ...] = (1.0, 1.0)


@dataclass(frozen=True)
class Crossing:
    """Bisection's answer: the least values at which the mean meets the target, may do so, and surely does."""

    least: float
    possibly: float
    surely: float
    rising: bool
    doubts: Sequence[Doubt]  # about the means that decide those


class Failure(Enum):
    FLAT = auto()
    OUT_OF_REACH = auto()
    NOT_MONOTONE = auto()
    UNSETTLED = auto()


Ending = Root | Crossing | Failure


@dataclass(frozen=True)
class Search:
    trials: Sequence[Trial]
    ending: Ending
    method: str | None = None  # that gave the slopes, if any were needed
    unobserved: Sequence[range] = ()  # whole values that were left out for want of the output
