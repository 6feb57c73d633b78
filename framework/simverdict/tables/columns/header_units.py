"""The unit of time that a header names."""

import re

from simverdict.tables.columns.column import Column
from simverdict.tables.time_units import UNIT_SECONDS

HEADER_UNIT = re.compile(
    r"(?i)[(\[]\s*(?:in )?([a-z]+)\.?\s*[)\]]|[\W_]([a-z]+)$|^(seconds|minutes|hours|days)(?![a-z])"
)
NOT_SURELY_TIME = {"m", "w", "d", "day", "hour", "week", "minute", "second"}  # metres, watts, "start hour"
RATE = re.compile(r"(?i)(?<![a-z])(per|of)(?![a-z])|/|\d[\W_]*[a-z]+\W*$")
TIME_OVER_UNIT = re.compile(r"(?i)^(t|time|duration)\s*/")  # as physicists write "time/s"


def unit_of(column: Column) -> str:
    """The unit of time that its header names, as "wait (s)" and "WaitSeconds" do; or nothing."""
    name = TIME_OVER_UNIT.sub("time ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", column.name))
    words = [found[found.lastindex or 0].lower() for found in HEADER_UNIT.finditer(name)]
    units = [word for word in words if word in UNIT_SECONDS and word not in NOT_SURELY_TIME]
    return units[-1] if units and not RATE.search(name) else ""
