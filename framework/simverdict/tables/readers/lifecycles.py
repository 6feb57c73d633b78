"""Rows that say when an activity starts, pauses and completes, paired into its instances."""

import re
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Mask, Places
from simverdict.tables.columns.column import plain_name
from simverdict.tables.readers.sorting import order_by


class Step(IntEnum):
    """In the order in which they are taken to happen within one instant."""

    ARRIVE = 0
    WAIT = 1
    START = 2
    SUSPEND = 3
    RESUME = 4
    COMPLETE = 5
    ABORT = 6
    DEPART = 7
    OTHER = 8


SPELLINGS = {
    Step.WAIT: "schedule scheduled queue queued enqueue enable enabled",
    Step.START: "start starts started begin begins began resourceuse",
    Step.SUSPEND: "suspend suspended pause paused",
    Step.RESUME: "resume resumed",
    Step.COMPLETE: "complete completed end ends ended finish finished stop stopped done resourceuseend",
    Step.ABORT: "abort aborted abortactivity abortcase ateabort piabort withdraw cancel cancelled canceled",
    Step.OTHER: "assign assigned reassign autoskip manualskip unknown queueend arrivaldeparture",
}
STEPS = {word: step for step, words in SPELLINGS.items() for word in words.split()}
VIDIGI_DOORS = {"arrival": Step.ARRIVE, "depart": Step.DEPART}
VIDIGI_ENDING = re.compile(r"(?i)(?<=.)[_ ](start(s|ed)?|begins?|end(s|ed)?|completed?|finish(ed)?)$")


class Instances(NamedTuple):
    """The places of each one's first and last row, of which one may be -1, and how long it was suspended."""

    first: Places
    last: Places
    paused: Array
    overlapping: int  # how many began while another of their group was going on

    @property
    def paired(self) -> int:
        return int(((self.first >= 0) & (self.last >= 0)).sum())


def step_of(text: str) -> Step | None:
    return STEPS.get(plain_name(text))


def instances(groups: Places, steps: Places, times: Array) -> Instances:
    """Within a group, the first to start is the first to end. An abort with no start is no instance."""
    steps = steps.astype(np.int8)  # which numpy sorts in one pass
    order = order_by(groups, times, steps)
    groups, steps, times = groups[order], steps[order], times[order]
    is_start, is_complete = steps == Step.START, steps == Step.COMPLETE
    starts, ends = _pairs(groups, is_start, is_complete | (steps == Step.ABORT))
    follows = groups[starts[1:]] == groups[starts[:-1]]
    overlapping = follows & (times[starts[1:]] < times[ends[:-1]]) & (times[starts[1:]] > times[starts[:-1]])
    paused = _paused(groups, steps, times, starts, ends)

    is_start[starts] = is_complete[ends] = False
    lone_starts, lone_ends = order[is_start], order[is_complete]
    return Instances(
        np.concatenate([order[starts], lone_starts, np.full(len(lone_ends), -1)]),
        np.concatenate([order[ends], np.full(len(lone_starts), -1), lone_ends]),
        np.concatenate([paused, np.zeros(len(lone_starts) + len(lone_ends))]),
        int(overlapping.sum()),
    )


def _paused(groups: Places, steps: Places, times: Array, starts: Places, ends: Places) -> Array:
    """A pause belongs to the instance that began last before it, and ends with that at the latest."""
    is_suspend = steps == Step.SUSPEND
    if not is_suspend.any() or not len(starts):
        return np.zeros(len(starts))
    resumed = np.full(len(times), np.inf)
    suspends, resumes = _pairs(groups, is_suspend, steps == Step.RESUME)
    resumed[suspends] = times[resumes]
    pauses = np.flatnonzero(is_suspend)
    owners = np.searchsorted(starts, pauses) - 1
    lengths = np.minimum(resumed[pauses], times[ends[owners]]) - times[pauses]
    within = (owners >= 0) & (pauses < ends[owners])
    return np.bincount(owners[within], lengths[within], len(starts)).astype(float)


def _pairs(groups: Places, opens: Mask, closes: Mask) -> tuple[Places, Places]:
    """The places of openings and of their closings, among sorted rows.

    Seen from the end, an opening that nothing closes is a closing that nothing opened.
    """
    closes = closes & ~_unopened(groups, opens, closes)
    opens = opens & ~_unopened(groups[::-1], closes[::-1], opens[::-1])[::-1]
    return np.flatnonzero(opens), np.flatnonzero(closes)


def _unopened(groups: Places, opens: Mask, closes: Mask) -> Mask:
    """The closings that take their group's balance to a new low."""
    change = opens.astype(np.int64) - closes
    # Each group begins below all that came before, so one running minimum serves them all.
    is_first = np.append(True, groups[1:] != groups[:-1])
    before = np.cumsum(change) - change - np.cumsum(is_first) * (len(groups) + 1)
    return np.asarray(closes & (before == np.minimum.accumulate(before)))
