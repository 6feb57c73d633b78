"""Whether the surface misses what is really there, or only noise."""

from typing import NamedTuple

import numpy as np

from simverdict.procedures.optimizing.methods.default.evidence import Evidence
from simverdict.stats.estimate import Array

BAD_SHARE = 0.35  # of the variance within blocks, left unexplained
REAL = 3  # times the variance of the noise, for the misses that recur
REST = 3  # rounds with no audit, after one that found only noise
MOST_FAULTS = 2


class Round(NamedTuple):
    """Points as they were dealt out to blocks, and their `values`; then what the surface said beforehand."""

    points: Array
    blocks: list[range]
    values: Array
    predicted: Array
    path_variance: float

    def within_blocks(self, values: Array) -> Array:
        """Less the mean of each block; 0 where the model failed."""
        ran = np.isfinite(values)
        block_of, kept = np.arange(len(values)) % len(self.blocks), np.where(ran, values, 0)
        means = np.bincount(block_of, kept) / np.maximum(np.bincount(block_of, ran), 1)
        return np.where(ran, kept - means[block_of], 0)


class Audit:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._faults = 0
        self._resting = 1  # the first round is predicted from afar

    @property
    def has_failed(self) -> bool:
        return self._faults >= MOST_FAULTS

    def finds_fault(self, seen: Round) -> bool:
        self._resting -= 1
        if self._resting >= 0 or not _predicts_badly(seen):
            return False
        is_real = self._misses_recur(seen)
        self._faults += is_real
        self._resting = 0 if is_real else REST
        return is_real

    def _misses_recur(self, seen: Round) -> bool:
        """Run the same points on other random numbers, and see whether the surface misses them alike.

        Two sets of numbers may both lack a rare event, so the noise is at least what the surface has seen.
        """
        blocks = [self._evidence.fresh_block(len(block)) for block in seen.blocks]
        again = self._evidence.observe(seen.points, blocks)
        first, second = (seen.within_blocks(values - seen.predicted) for values in (seen.values, again))
        noise = max(np.mean((first - second) ** 2) / 2, seen.path_variance / REAL)
        return bool(np.mean(first * second) > REAL * noise)


def _predicts_badly(seen: Round) -> bool:
    misses, variation = seen.within_blocks(seen.values - seen.predicted), seen.within_blocks(seen.values)
    return bool(misses @ misses > BAD_SHARE * (variation @ variation))
