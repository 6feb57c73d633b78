"""The command that reads an event log."""

import warnings
from typing import TYPE_CHECKING, Annotated

from typer import Option

import simverdict as sv
from simverdict.cli import flags
from simverdict.cli.arguments import given
from simverdict.cli.command import assignments, command
from simverdict.cli.estimating import DataFile, Rows

if TYPE_CHECKING:
    from simverdict import Result


@command
def log(
    file: DataFile,
    case: Annotated[str | None, Option(help="The column that says whose row it is.")] = None,
    activity: Annotated[str | None, Option(help="The column that says what was done.")] = None,
    start: Annotated[str | None, Option(help="The column of starts or of all times; or DATE+TIME.")] = None,
    end: Annotated[str | None, Option(help="The column of ends; or DATE+TIME.")] = None,
    lifecycle: Annotated[str | None, Option(help="The column that says start or complete.")] = None,
    unit: Annotated[str | None, Option(help="Of durations and rates: s, min, h or day.")] = None,
    duplicates: Annotated[str | None, Option(help="drop or keep rows that repeat another.")] = None,
    where: Rows = None,
    format: flags.Format = None,
) -> "Result":
    """Find arrivals, durations and routing in an event log."""
    columns = given(case=case, activity=activity, start=start, end=end, lifecycle=lifecycle)
    reading = given(unit=unit, duplicates=duplicates, where=assignments("--where", where, "ward=A") or None)
    reading |= assignments("--format", format, "decimal=,")
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the result shows them
        return sv.read_log(file, **columns | reading)
