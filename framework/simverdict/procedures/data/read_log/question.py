"""The checked arguments of `read_log`."""

from dataclasses import dataclass
from typing import Any

from simverdict.errors import InputError, one_of
from simverdict.procedures.data.observed import is_file
from simverdict.procedures.data.reading import Source
from simverdict.tables.columns.table import Where, check_where
from simverdict.tables.grid import Format
from simverdict.tables.readers.log_columns import Asked
from simverdict.tables.time_units import seconds_in


@dataclass(frozen=True)
class Question:
    """`seconds` are those in one `unit`. `arguments` are for the record."""

    source: Source
    columns: Asked
    unit: str
    seconds: float
    keep_duplicates: bool
    where: Where
    format: Format
    arguments: dict[str, Any]


def check(
    source: Source, columns: Asked, unit: str, duplicates: str, where: Where | None, format: Format
) -> Question:
    for role, name in columns._asdict().items():
        if not isinstance(name, str | int | None):
            raise InputError(f"{role}= takes the name or the number of one column, not {name!r}.")
    path = str(source) if is_file(source) else None
    arguments = {
        "data": path,
        **columns._asdict(),
        "unit": unit,
        "duplicates": duplicates,
        "where": where,
        **format,
    }
    keep_duplicates = one_of("rule for duplicates", duplicates, ("drop", "keep")) == "keep"
    return Question(
        source, columns, unit, seconds_in(unit), keep_duplicates, check_where(where), format, arguments
    )
