"""The replications in a store, as a table."""

from contextlib import closing
from typing import TYPE_CHECKING

from simverdict.execution.storing.store import Store
from simverdict.experiments.result import frame
from simverdict.procedures.data.reading.files import File

if TYPE_CHECKING:
    from pandas import DataFrame


def read_store(path: File) -> "DataFrame":
    """One row for each stored replication, with its model, parameters, seed and window.

    `code` tells versions of a model apart, and `stale` marks what failed the check on resuming.

    Args:
        path: The SQLite file that was given as `store`.
    """
    with closing(Store(path, create=False)) as store:
        return frame(list(store.rows()))
