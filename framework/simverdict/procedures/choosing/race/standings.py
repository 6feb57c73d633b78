"""Who leads a race, and how far each of the others is behind."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simverdict.stats import covering, racing
from simverdict.stats.estimate import Estimate
from simverdict.stats.intervals import t_interval


@dataclass(frozen=True)
class Standing:
    """`mean` is over the design's own `time`, and `behind` over the stretch shared with the leader."""

    label: str
    mean: float
    behind: Estimate
    events: int
    time: float


def standings(labels: Sequence[str], contest: racing.Contest, sign: int, confidence: float) -> list[Standing]:
    """The leader first; then those that ran furthest, and among them the closest."""
    leader = contest.leader()
    leading = contest.tracks[leader]
    found = [
        Standing(label, mean(track, sign), _behind(track, leading, confidence), track.events, track.time)
        for label, track in zip(labels, contest.tracks, strict=True)
    ]
    first = found.pop(leader)
    return [first, *sorted(found, key=lambda rival: _place(rival, first))]


def mean(track: racing.Track, sign: int) -> float:
    """The mean of the output itself, or NaN before its first observation."""
    return sign * track.mean if track.weight else math.nan


def _behind(track: racing.Track, leading: racing.Track, confidence: float) -> Estimate:
    gap, error = racing.gap(track, leading)
    plain = t_interval(gap, error, racing.BATCHES - 1, confidence, n=0)
    shape = covering.shape_of(np.nan_to_num(racing.gap_deviations(track, leading)) / racing.BATCHES)
    return covering.lengthened(plain, shape, racing.BATCHES - 1)


def _place(rival: Standing, leader: Standing) -> tuple[int, float]:
    halvings = int(math.log2((leader.time + 1) / (rival.time + 1)))
    return halvings, np.nan_to_num(rival.behind.mean)
