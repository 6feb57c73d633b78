"""The signs that a derivative is not what it seems, and the test by which they are seen."""

from collections.abc import Sequence
from dataclasses import dataclass

from simverdict.stats.estimate import Array
from simverdict.stats.intervals import mean_interval

ALARM_CONFIDENCE = 0.999  # so that a false alarm is rare


@dataclass(frozen=True)
class IntegerStep:
    """The parameter is whole, so its slope is the average change from `low` to `high`."""

    parameter: str
    low: float
    high: float


@dataclass(frozen=True)
class RareEffect:
    """A step changed the output in only `changed` of `n` replications."""

    output: str
    parameter: str
    changed: int
    n: int


@dataclass(frozen=True)
class Jump:
    """Paths jump too seldom for the step to show how often. `wide` has differences from `low` to `high`."""

    output: str
    parameter: str
    low: float
    high: float
    wide: Array


@dataclass(frozen=True)
class SharpBend:
    """The bias of a central difference is above its standard error."""

    output: str
    parameter: str


@dataclass(frozen=True)
class LongMemory:
    """The score gives another slope when it looks back twice as far."""

    parameters: Sequence[str]


@dataclass(frozen=True)
class PathwiseBias:
    """Differences disagree with the derivative along the paths, by `correction`."""

    parameter: str
    pathwise: float
    correction: float


@dataclass(frozen=True)
class PhaseLag:
    """The output follows an oscillation so late that its gain understates the slope."""

    output: str
    parameters: Sequence[str]


Diagnostic = IntegerStep | RareEffect | Jump | SharpBend | LongMemory | PathwiseBias | PhaseLag


def clearly_not_zero(values: Array) -> bool:
    return 0 not in mean_interval(values, ALARM_CONFIDENCE)
