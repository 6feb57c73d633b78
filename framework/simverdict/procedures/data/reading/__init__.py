"""Samples, schedules and designs from CSV, TSV, text and xlsx files; and replications from a store.

Rows that are skipped are named in a `UserWarning`.
"""

from simverdict.procedures.data.reading.designs import read_designs
from simverdict.procedures.data.reading.files import File
from simverdict.procedures.data.reading.inputs import read_sample, read_schedule
from simverdict.procedures.data.reading.store import read_store

__all__ = ["File", "read_designs", "read_sample", "read_schedule", "read_store"]
