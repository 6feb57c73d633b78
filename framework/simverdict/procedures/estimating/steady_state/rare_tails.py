"""Cycles of the conjugate process, for a tail probability too small to see."""

from collections.abc import Callable

import numpy as np

from simverdict.errors import InputError
from simverdict.experiments.experiment import Experiment
from simverdict.probes.conjugate import CYCLES, Conjugate
from simverdict.procedures.estimating.steady_state.analysis import group_estimates
from simverdict.procedures.estimating.steady_state.observations import CycleGroups
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.stats import stopping
from simverdict.stats.estimate import Array
from simverdict.stats.stopping import Precision

GROUP = 50  # cycles of each kind in one replication
PILOT_GROUPS, MOST_GROUPS = 4, 20_000
FINE_STEP, COARSE_STEP, MOST_DEPTH = 0.5, 2, 100
ENOUGH_HITS = 0.4  # the share of deep cycles that get above the threshold
LEAST_DEEP = 5  # cycles, from which to judge that share

Sampler = Callable[[float, str, range], Array]
"""From a depth, a purpose and the numbers of some groups, to a row of sums for each group."""


def conjugate_cycles(lab: Experiment, question: Question, above: float, target: Precision) -> CycleGroups:
    """Tilted cycles count the observations above the threshold, and plain ones all the observations."""
    sampling = question.reduction.sampling

    def sample(depth: float, purpose: str, groups: range) -> Array:
        probe = Conjugate(question.output, above, sampling, depth, GROUP)
        (samples,) = lab.run([(lab.job(question.design, purpose, probe), groups)])
        return samples.columns[CYCLES]

    depth = _find_depth(sample)
    if depth is None:
        raise InputError(
            f"Sampling from {dict(sampling)} did not drive {question.output} above {above:g}. "
            "Make the system overloaded; for M/M/1, swap the rates of arrival and of service."
        )
    return _to_precision(sample, depth, target, lab.confidence)


def _find_depth(sample: Sampler) -> float | None:
    """Any depth is unbiased. But too shallow, few cycles get above; too deep, the rest are never sampled."""
    depth = hit_share = 0.0
    while hit_share < ENOUGH_HITS:
        depth += FINE_STEP if hit_share else COARSE_STEP
        if depth > MOST_DEPTH:
            return None
        *_, deep, hits = sample(depth, "pilot", range(PILOT_GROUPS)).sum(axis=0)
        hit_share = hits / max(deep, LEAST_DEEP)
    return depth


def _to_precision(sample: Sampler, depth: float, target: Precision, confidence: float) -> CycleGroups:
    sums = sample(depth, "estimation", range(stopping.FIRST))
    while True:
        groups = CycleGroups(depth, hits=sums[:, 0], observations=sums[:, 1], squared_hits=sums[:, 2])
        wanted = stopping.wanted(group_estimates(groups), target, confidence)
        more = range(len(sums), min(wanted, MOST_GROUPS))
        if not more:
            return groups
        sums = np.vstack([sums, sample(depth, "estimation", more)])
