"""Where cases go next, and which of them the ends of the log cut off."""

from dataclasses import dataclass, replace

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.tables.cells import Mask, Places
from simverdict.tables.readers.activities import Activities, Visits
from simverdict.tables.readers.sorting import order_by

CLEAR_P = 0.001
NOTABLE_SHARE, NOTABLE_CASES = 0.02, 3  # of an activity's visits, for cut cases to matter
USUAL_STEP = 0.95  # the quantile of the time between activities, within which an end of the log is near


@dataclass(frozen=True)
class Routing:
    """`counts` has a first row for the start and a last column for the end, beside one for each activity.

    `begun_before` and `unfinished` mark the cases that the log shows to be cut off, which are not counted
    as starting or as ending. `false_starts` and `false_ends` are how many more seem to be, by activity.
    `position` is how far into its case an activity comes, on average. `tied` counts steps of unknown order.
    """

    counts: Places
    position: Array
    begun_before: Mask
    unfinished: Mask
    false_starts: Places
    false_ends: Places
    tied: int

    def reordered(self, order: Places) -> "Routing":
        return replace(
            self,
            counts=self.counts[np.ix_([0, *(order + 1)], [*order, len(order)])],
            position=self.position[order],
            false_starts=self.false_starts[order],
            false_ends=self.false_ends[order],
        )


def routing(log: Activities) -> Routing:
    visits, tied = _in_order(log.visits)
    size, case, activity = len(log.names), visits.case, visits.activity
    began, ended = np.fmin(visits.start, visits.end), np.fmax(visits.start, visits.end)
    is_first, is_last = np.diff(case, prepend=-1) != 0, np.diff(case, append=-1) != 0

    # An activity with half of its times, too far from the edge to have been cut by it, is only a bad row.
    reach = 2 * (ended[is_last] - began[is_first]).max()
    lasts = np.bincount(activity, np.isfinite(visits.duration))[activity] > 0
    begun_before, unfinished = np.zeros(len(log.arrived), bool), log.waiting.copy()
    begun_before[case[is_first & lasts & np.isnan(visits.start) & (began - log.span[0] <= reach)]] = True
    unfinished[case[is_last & lasts & np.isnan(visits.end) & (log.span[1] - ended <= reach)]] = True
    unfinished &= np.isfinite(log.arrived)
    starts, ends = is_first & ~begun_before[case], is_last & ~unfinished[case]

    counts = np.zeros((size + 1, size + 1), int)
    np.add.at(counts, (activity[~is_last] + 1, activity[~is_first]), 1)
    counts[0, :-1] = np.bincount(activity[starts], minlength=size)
    counts[1:, -1] = np.bincount(activity[ends], minlength=size)
    did_nothing = np.isfinite(log.arrived) & (np.bincount(case, minlength=len(log.arrived)) == 0)
    counts[0, -1] = (did_nothing & ~unfinished).sum()

    steps = np.abs(ended[~is_first] - ended[~is_last])
    near = np.quantile(steps, USUAL_STEP) if len(steps) else 0.0
    false_starts = _surplus(activity, starts, began - log.span[0] <= near)
    false_ends = _surplus(activity, ends, log.span[1] - ended <= near)
    return Routing(
        counts, _position(activity, is_first), begun_before, unfinished, false_starts, false_ends, tied
    )


def _position(activity: Places, is_first: Mask) -> Array:
    firsts = np.flatnonzero(is_first)
    lengths = np.diff(firsts, append=len(activity))
    done = (np.arange(len(activity)) - np.repeat(firsts, lengths)) / np.repeat(
        np.maximum(lengths - 1, 1), lengths
    )
    return np.asarray(np.bincount(activity, done) / np.bincount(activity))


def _in_order(visits: Visits) -> tuple[Visits, int]:
    """By case and start. The file settles ties if it is in order of time; otherwise the earlier end does."""
    began = np.where(np.isnan(visits.start), visits.end, visits.start)
    order = order_by(visits.case, began, visits.row)
    same_case = np.diff(visits.case[order]) == 0
    is_tie = same_case & (np.diff(began[order]) == 0)
    goes_back = np.diff(visits.row[order])[same_case & ~is_tie] < 0
    tied = 0
    if is_tie.any() and goes_back.any():
        is_newest_first = goes_back.all()
        ties = (-visits.row,) if is_newest_first else (visits.end, visits.row)
        order = order_by(visits.case, began, *ties)
        undecided = is_tie & (np.diff(visits.end[order]) == 0) & (np.diff(visits.activity[order]) != 0)
        tied = 0 if is_newest_first else int(undecided.sum())
    return Visits._make(field[order] for field in visits), tied


def _surplus(activity: Places, is_outermost: Mask, is_near: Mask) -> Places:
    """How many more cases stop at each activity near an edge of the log than its other visits suggest."""
    from scipy.special import bdtrc

    visits = np.bincount(activity)
    near, stopped_near, stopped_far = (
        np.bincount(activity[rows], minlength=len(visits))
        for rows in (is_near, is_near & is_outermost, ~is_near & is_outermost)
    )
    usual = (stopped_far + 0.5) / (visits - near + 1)
    surplus = np.round(stopped_near - near * usual).astype(int)
    is_clear = bdtrc(stopped_near - 1, near, usual) < CLEAR_P
    return np.where(is_clear & (surplus >= np.maximum(NOTABLE_CASES, NOTABLE_SHARE * visits)), surplus, 0)
