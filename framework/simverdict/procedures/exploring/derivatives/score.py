"""The score function, as differences of an output reweighted by likelihood ratios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.probes.sensitivity import SENSED, Reweighted
from simverdict.procedures.exploring.derivatives.diagnostics import LongMemory, clearly_not_zero
from simverdict.procedures.exploring.derivatives.task import INFINITESIMAL, Slopes, Task
from simverdict.randomness.perturbation import Distributions, Nudge
from simverdict.stats.estimate import Array


@dataclass(frozen=True)
class Reweighting:
    """The output under other distributions, by replication; and the share of them that it is worth."""

    values: Array
    effective_share: float


def by_score(task: Task) -> Slopes:
    slopes, _ = reweigh(task, score_nudges(task))
    return slopes


def score_nudges(task: Task) -> list[Nudge]:
    """Each parameter a little lower and a little higher, if the score applies."""
    task.require_smooth()
    nudges = task.nudges(INFINITESIMAL)
    for name, (lower, higher, _) in zip(task.names, nudges, strict=True):
        task.influence.require_same_support(name, lower)
        task.influence.require_same_support(name, higher)
    task.require_inside_streams()
    return nudges


def reweigh(
    task: Task, nudges: Sequence[Nudge], distant: Sequence[Distributions] = ()
) -> tuple[Slopes, list[Reweighting]]:
    """From one set of runs: the slopes, and the output under each of the `distant` distributions."""
    near: list[Distributions] = [{}]  # the design itself
    for lower, higher, _ in nudges:
        near += [lower, higher]
    samples = task.sense(Reweighted(task.output, [*near, *distant], task.influence.nominal))
    values, shares = _ratio_estimates(samples.columns[SENSED])
    slopes = _slopes(task, samples, values[..., : len(near)], nudges)
    return slopes, [Reweighting(values[:, 0, i], shares[i]) for i in range(len(near), len(shares))]


def _ratio_estimates(sums: Array) -> tuple[Array, Array]:
    """The linearised output [replication, memory, alternative], and each alternative's effective share."""
    totals, weights, ratios, squares = np.moveaxis(sums, 1, 0)
    with np.errstate(all="ignore"):  # far away, every ratio may be 0
        means = totals.sum(axis=0) / weights.sum(axis=0)
        values = means + (totals - means * weights) / weights.mean(axis=0)
        ratio_sums = ratios.sum(axis=0)[0]
        effective_sizes = ratio_sums**2 / squares.sum(axis=0)[0]
        shares = effective_sizes / ratio_sums[0]  # the design's own ratios are all 1
    return values, np.nan_to_num(shares)


def _slopes(task: Task, samples: Samples, values: Array, nudges: Sequence[Nudge]) -> Slopes:
    """Differences of the reweighted output. As the step shrinks they are equations 11 and 12, centred."""
    steps = np.array([distance / 2 for _, _, distance in nudges])
    centre, below, above = values[..., :1], values[..., 1::2], values[..., 2::2]
    first = (above - below) / (2 * steps)
    second = (above - 2 * centre + below) / steps**2
    forgotten = first[:, -1] - first[:, 0]  # what a longer memory would add
    lasting = [name for name, gap in zip(task.names, forgotten.T, strict=True) if clearly_not_zero(gap)]
    diagnostics = [LongMemory(lasting)] if lasting else []
    return Slopes(samples, first[:, 0], second[:, 0], diagnostics, weighted=True)
