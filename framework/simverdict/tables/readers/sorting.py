"""Putting a million rows in order by their groups, several times as fast as numpy's lexsort."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simverdict.tables.spans import Places


def order_by(groups: Places, *within: NDArray[Any]) -> Places:
    """The rows by group, and within a group by each key in turn. Groups are numbered from 0.

    The keys of a log are mostly in order already, and cost little. Its groups are not; but with a row's place
    in the low bits of its group, plain numbers can be sorted, and that is numpy's fastest sort.
    """
    order = np.lexsort(within[::-1])
    bits = len(order).bit_length()
    if int(groups.max(initial=0)).bit_length() + bits > 63:
        return order[np.argsort(groups[order], kind="stable")]
    marks = groups[order].astype(np.int64, copy=False) << bits | np.arange(len(order))
    marks.sort()
    return order[marks & ((1 << bits) - 1)]
