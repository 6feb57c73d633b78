"""Samples, schedules and designs from CSV, TSV, text and xlsx files; and replications from a store.

Rows that are skipped are named in a `UserWarning`.
"""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, Unpack

from simverdict.errors import InputError, listing, unknown
from simverdict.execution.store import Store
from simverdict.experiments.result import frame
from simverdict.modeling.model import MOST_DESIGNS, Design, Model, label
from simverdict.modeling.parameters import Parameter
from simverdict.randomness.schedule import Schedule
from simverdict.stats.estimate import Array
from simverdict.tables import cells, periods, samples
from simverdict.tables.grid import Format, read_grid
from simverdict.tables.table import Column, Table, plain_name

if TYPE_CHECKING:
    from pandas import DataFrame

File = str | os.PathLike[str]
TRUTHS = {
    "true": True,
    "yes": True,
    "y": True,
    "1": True,
    "false": False,
    "no": False,
    "n": False,
    "0": False,
}


@contextmanager
def _opened(
    path: File, format: Format, names: list[Any], least_columns: int = 1, named_rows: bool = False
) -> Iterator[Table]:
    table = Table(
        read_grid(path, format, least_columns), [n for n in names if isinstance(n, str)], named_rows
    )
    yield table
    for note in table.grid.notes:
        warnings.warn(note, stacklevel=4)


def read_sample(
    path: File,
    column: str | int | None = None,
    *,
    until: str | int | None = None,
    unit: str = "min",
    **format: Unpack[Format],
) -> Array:
    """The values of a column, chosen by name or by number from 1 if there are several.

    Durations such as 00:12:30 come in `unit`: "s", "min", "h" or "day". Timestamps give the gaps between
    them in order of time; or, with a second column `until`, the stay from one to the other.
    """
    with _opened(path, format, [column, until]) as table:
        return samples.sample(table, column, until, unit)


def read_schedule(
    path: File,
    column: str | int | None = None,
    *,
    time: str | int | None = None,
    meaning: str | None = None,
    unit: str = "min",
    start: str | None = None,
    repeat: float | None = None,
    **format: Unpack[Format],
) -> Schedule:
    """A rota or rates of arrival, from a table of periods or from a log of timestamps.

    `column` has the values and `time` the periods. `meaning` is "as-is", "per-hour", "per-period" or "gaps",
    if the header does not say. Times of day become `unit` since `start`, such as "08:00": by default since
    the first period, or for a log since midnight. A log gives the rate in each hour, repeated daily.
    """
    origin = periods.origin_of(start)
    with _opened(path, format, [column, time], least_columns=2) as table:
        if (points := periods.daily_profile(table, column, time, meaning, unit, origin or 0)) is not None:
            return Schedule(points, repeat or cells.DAY / samples.seconds_in(unit))
        points = periods.periods(table, column, time, meaning, unit, origin)
        return Schedule(points[:-1] if points[-1] == (repeat, 0) else points, repeat)


def read_designs(model: Model | Design, path: File, **format: Unpack[Format]) -> dict[str, Design]:
    """A design for each row. The header names parameters, and a column of names gives the labels.

    An empty cell keeps the default, or the value that a design given as `model` has.
    """
    if not isinstance(model, (Model, Design)):
        raise InputError(f"read_designs takes the model first and then the file, not {model!r}.")
    parameters = (model if isinstance(model, Model) else model.model).parameters
    with _opened(path, format, list(parameters), named_rows=True) as table:
        grid, (given, names) = table.grid, _roles(table, parameters)
        if len(rows := table.columns[0].cells) > MOST_DESIGNS:
            raise grid.error(f"it has more than the limit of {MOST_DESIGNS:,} designs. Use optimize.")
        values = {name: _values(table, column, parameters[name]) for name, column in given.items()}
        designs: dict[str, Design] = {}
        for i, (row, _) in enumerate(rows):
            chosen = {name: by_row[row] for name, by_row in values.items() if row in by_row}
            try:
                design = model(**chosen)
            except InputError as error:
                raise grid.error(str(error), row) from None
            name = (str(names.cells[i].text) if names else "") or label(
                {k: design.parameters[k] for k in given}
            )
            if name in designs:
                raise grid.error(f"an earlier row is also {name!r}. Give each its own name.", row)
            designs[name] = design
        return designs


def _roles(table: Table, parameters: dict[str, Parameter]) -> tuple[dict[str, Column], Column | None]:
    """The column of each parameter and of the labels. What may be a misspelt parameter is refused."""
    known = {plain_name(name): name for name in parameters}
    given: dict[str, Column] = {}
    others = []
    for column in table.columns:
        name = column.name if column.name in parameters else known.get(plain_name(column.name))
        if name in given:
            raise table.grid.error(f"two columns set {name}. Remove one.")
        if name:
            given[name] = column
        elif column.filled:
            others.append(column)
    if not given:
        raise table.grid.error(
            f"no header names a parameter. Add a first row with some of {listing(parameters)}."
        )
    titled = [
        c for c in others if re.search(r"(?i)name|label|scenario|experiment|design|case|option", c.name)
    ]
    for column in (c for c in others if c not in titled and not c.counts_rows):
        if column.kind == "number" or get_close_matches(plain_name(column.name), known, cutoff=0.75):
            raise table.grid.error(
                f"{unknown('parameter', column.name, parameters)} Rename or remove the column."
            )
    unique = [c for c in others if c.kind == "text" and len({x.text for x in c.filled}) == len(c.cells)]
    names = next(iter([c for c in titled if c in unique] or titled or unique), None)
    if ignored := [c for c in others if c is not names and not c.counts_rows]:
        table.grid.notes.append(f"{table.grid.name}: {listing(ignored)} is no parameter, and was ignored.")
    return given, names


def _values(table: Table, column: Column, parameter: Parameter) -> dict[int, Any]:
    """By row, in the parameter's own type."""
    filled = [cell for cell in column.cells if cell.text]
    choices = {str(choice).casefold(): choice for choice in parameter.choices}
    if choices or parameter.kind in (str, bool):
        words = TRUTHS if parameter.kind is bool else choices
        return {row: words.get(text.casefold(), str(text)) for row, text in filled}
    found: dict[int, Any] = {row: None if text.casefold() == "none" else str(text) for row, text in filled}
    numeric = [cell for cell in filled if cells.kind(cell.text) == "number"]
    for cell, x in zip(numeric, cells.numbers(table.grid, numeric).tolist(), strict=True):
        found[cell.row] = int(x) if x.is_integer() and parameter.kind is not float else x
    return found


def read_store(path: File) -> "DataFrame":
    """One row for each stored replication, with its model, parameters, seed and window.

    `code` tells versions of a model apart, and `stale` marks what failed the check on resuming.
    """
    with closing(Store(path, create=False)) as store:
        return frame(list(store.rows()))
