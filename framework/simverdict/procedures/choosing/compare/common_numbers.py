"""What common random numbers gained; and if that was little, why."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.experiments.experiment import Experiment
from simverdict.probes.trace import out_of_step
from simverdict.procedures.choosing.compare.question import Pair
from simverdict.stats.estimate import Array

POOR_GAIN, POOR_CORRELATION = 1.25, 0.3
ROUNDING = 1e-20  # a share of the variance that is only rounding error


class Cause(Enum):
    BLACK_BOX = auto()
    OUT_OF_STEP = auto()
    DIFFERENT_RESPONSES = auto()


@dataclass(frozen=True)
class Diagnosis:
    """Why the outputs of a pair do not move together. `stream` is the one that is out of step, if any is."""

    pair: Pair
    cause: Cause
    stream: str | None = None


@dataclass(frozen=True)
class CommonNumbers:
    """`gain` is the variance that the differences would have from independent runs, over what they have."""

    gain: float = 1.0
    diagnosis: Diagnosis | None = None


def assess(lab: Experiment, samples: Mapping[str, Samples], output: str, pairs: list[Pair]) -> CommonNumbers:
    """The gain in one output. A poor one is diagnosed, by a traced run of two of the designs."""
    paired = {(a, b): _in_both(samples[a].column(output), samples[b].column(output)) for a, b in pairs}
    gain = _gain(list(paired.values()))
    suspect = _uncorrelated_pair(paired) if gain < POOR_GAIN else None
    return CommonNumbers(gain, _diagnose(lab, suspect) if suspect else None)


def _in_both(x: Array, y: Array) -> tuple[Array, Array]:
    observed = ~np.isnan(x - y)
    return x[observed], y[observed]


def _gain(paired: list[tuple[Array, Array]]) -> float:
    if not all(len(x) for x, _ in paired):  # no variance to measure, and so nothing to diagnose
        return math.inf
    apart = sum(x.var() + y.var() for x, y in paired)
    together = sum((x - y).var() for x, y in paired)
    return float(apart / together) if together > ROUNDING * apart else math.inf


def _uncorrelated_pair(paired: Mapping[Pair, tuple[Array, Array]]) -> Pair | None:
    """The pair with the most to gain; or None, if unequal variances are why it gained little."""
    possible_covariance = {pair: x.std() * y.std() for pair, (x, y) in paired.items()}
    pair = max(paired, key=possible_covariance.__getitem__)
    if not possible_covariance[pair]:
        return None
    correlation = np.corrcoef(*paired[pair])[0, 1]
    return None if correlation > POOR_CORRELATION else pair


def _diagnose(lab: Experiment, pair: Pair) -> Diagnosis | None:
    first, second = (lab.designs[label] for label in pair)
    if first.model._is_script or second.model._is_script:
        return None  # a script's draws are kept in step for it, so there is nothing to mend
    if first.model.black_box or second.model.black_box:
        return Diagnosis(pair, Cause.BLACK_BOX)
    if stream := out_of_step(first, second, lab.window, lab.seed):
        return Diagnosis(pair, Cause.OUT_OF_STEP, stream)
    return Diagnosis(pair, Cause.DIFFERENT_RESPONSES)
