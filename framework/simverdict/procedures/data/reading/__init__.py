"""Samples, schedules and designs from CSV, TSV, text, .gz and xlsx files and from frames; and a store's rows.

Rows that are skipped are named in a `UserWarning`.
"""

from simverdict.procedures.data.reading.designs import designs_reading, read_designs
from simverdict.procedures.data.reading.files import File, Reading, Source
from simverdict.procedures.data.reading.inputs import (
    read_sample,
    read_schedule,
    sample_reading,
    schedule_reading,
)
from simverdict.procedures.data.reading.store import read_store

__all__ = [
    "File",
    "Reading",
    "Source",
    "designs_reading",
    "read_designs",
    "read_sample",
    "read_schedule",
    "read_store",
    "sample_reading",
    "schedule_reading",
]
