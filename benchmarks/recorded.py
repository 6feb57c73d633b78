"""Runs recorded event by event, so that a race can be replayed thousands of times.

The job shop is recorded by a compiled twin that takes the model's own streams; `racing.py` checks
that the twin and the SimPy model give the same race.
"""

import numpy as np
from numpy.typing import NDArray

from recursions import njit
from simverdict.modeling.run import Run
from simverdict.randomness.streams import Key
from simverdict_models import job_shop
from simverdict_models.job_shop import ROUTES

MACHINES = (3, 2, 4, 3, 1)
STATIONS = np.array([[group - 1 for group, _ in route] + [-1] * (6 - len(route)) for route in ROUTES])


class Replay:
    """A lane over rows of (time, total, weight), one an event."""

    def __init__(self, rows: NDArray) -> None:
        self._rows, self._at = rows, 0

    def advance(self, events: int) -> list[float]:
        self._at += events
        return self._rows[self._at].tolist()


def jobs(key: Key, count: int) -> tuple[NDArray, NDArray, NDArray]:
    """The arrival times, types and work of the model's first jobs."""
    streams = Run(job_shop(), key).streams

    def first(name: str, n: int) -> NDArray:
        return streams[name].distribution.ppf(streams[name].uniforms(key.bits(name), n))

    kinds, work = first("type", count).astype(int), np.zeros((count, 5))
    for kind, route in enumerate(ROUTES):
        mine = np.flatnonzero(kinds == kind)
        for step, (group, _) in enumerate(route):
            work[mine, step] = first(f"type{kind + 1}_group{group}", len(mine))
    return np.cumsum(first("arrivals", count)), kinds, work


@njit(cache=True)
def _shop(arrivals: NDArray, kinds: NDArray, work: NDArray, machines: NDArray, events: int) -> NDArray:
    rows, size = np.zeros((events + 1, 3)), 2**14
    group_of = np.repeat(np.arange(5), machines)
    firsts = np.cumsum(machines) - machines
    ends, holds = np.full(len(group_of), np.inf), np.zeros(len(group_of), np.int64)
    lines, heads, tails = np.zeros((5, size), np.int64), np.zeros(5, np.int64), np.zeros(5, np.int64)
    steps, arrived, total, done = np.zeros(len(kinds), np.int64), 0, 0.0, 0
    for event in range(1, events + 1):
        machine, now = -1, arrivals[arrived]
        for m in range(len(ends)):
            if ends[m] < now:
                machine, now = m, ends[m]
        if machine < 0:
            job, arrived = arrived, arrived + 1
        else:
            job, group = holds[machine], group_of[machine]
            steps[job] += 1
            ends[machine] = np.inf
            if heads[group] < tails[group]:
                holds[machine] = following = lines[group, heads[group] % size]
                ends[machine] = now + work[following, steps[following]]
                heads[group] += 1
        group = STATIONS[kinds[job], steps[job]]
        if group < 0:
            total, done = total + (now - arrivals[job]), done + 1
        else:
            for m in range(firsts[group], firsts[group] + machines[group]):
                if ends[m] == np.inf:
                    ends[m], holds[m] = now + work[job, steps[job]], job
                    break
            else:
                lines[group, tails[group] % size] = job
                tails[group] += 1
        rows[event, 0], rows[event, 1], rows[event, 2] = now, total, done
    return rows


def job_shops(seed: int, events: int, crn: bool = True) -> list[NDArray]:
    """The five designs with one more machine."""
    count, designs = events // 4 + 1000, np.array(MACHINES) + np.eye(5, dtype=int)
    common = jobs(Key(seed), count)
    own = (common if crn or not i else jobs(Key(seed, f"estimation {i}"), count) for i in range(5))
    return [_shop(*inputs, machines, events) for inputs, machines in zip(own, designs, strict=True)]
