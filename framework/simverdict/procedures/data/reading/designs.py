"""Designs from a file, one a row."""

import math
import re
from difflib import get_close_matches
from typing import Any, Unpack

from simverdict.errors import InputError, listing, unknown
from simverdict.modeling.model import MOST_DESIGNS, Design, Model, label
from simverdict.modeling.parameters import Parameter
from simverdict.procedures.data.reading.files import Reading, Source, read
from simverdict.tables.cells import Cells
from simverdict.tables.columns.column import IDENTIFIER, Column, plain_name
from simverdict.tables.columns.durations import durations
from simverdict.tables.columns.numbers import TRUTHS, numbers
from simverdict.tables.columns.table import Table
from simverdict.tables.columns.turning import names_on_top
from simverdict.tables.files.frames import with_named_labels
from simverdict.tables.grid import Format
from simverdict.tables.kinds import kind
from simverdict.tables.readers.summaries import is_total
from simverdict.tables.time_units import UNIT_SECONDS

LABEL_HEADER = re.compile(r"(?i)name|label|scenario|experiment|design|case|option")
COUNTER = re.compile(
    r"(?i)|run|trial|number|num|item|line|order|s/?n|(run|trial|row|serial)[\W_]*(no\.?|number|#)"
)
MISSPELT = 0.75  # the likeness to a parameter's name from which a header is taken as a slip


def read_designs(model: Model | Design, path: Source, **format: Unpack[Format]) -> dict[str, Design]:
    """A design for each row of a table, in a dict by label.

    The header names parameters, and a column of names gives the labels.

    Args:
        model: A model or a design. An empty cell keeps the model's default, or the design's value.
        path: A file or a DataFrame.
        **format: The file formats, such as `sheet` and `decimal`, for what the file leaves open.
    """
    return designs_reading(model, path, **format).told()


def designs_reading(
    model: Model | Design, path: Source, **format: Unpack[Format]
) -> Reading[dict[str, Design]]:
    if not isinstance(model, (Model, Design)):
        raise InputError(f"read_designs takes the model first and then the file, not {model!r}.")
    bare = model if isinstance(model, Model) else model.model
    parameters = bare.parameters

    def designs(table: Table) -> dict[str, Design]:
        # A scenario may well be called "average" or "max", so only totals are no designs.
        totals = table.leads.matching(lambda text: is_total(text, table))
        table.keep(~totals, "a total; if it is a design, rename it")
        given, others = _parameter_columns(table, parameters)
        _refuse_misspelt(table, others, parameters)
        labels = _label_column(others)
        _note_ignored(table, others, labels)
        if len(table.rows) > MOST_DESIGNS:
            raise table.grid.error(f"it has more than the limit of {MOST_DESIGNS:,} designs. Use optimize.")
        values = {
            name: _values(table, column, parameters[name], bare.time_unit) for name, column in given.items()
        }
        table.took(listing(given.values()), "parameters")
        if labels:
            table.took(labels, "labels")
            _note_unnamed_total(table, values, labels)
        return _designs(table, model, values, labels)

    return read(
        with_named_labels(path),
        designs,
        format,
        parameters,
        named_rows=True,
        arrange=lambda grid: names_on_top(grid, parameters),
    )


def _parameter_columns(
    table: Table, parameters: dict[str, Parameter]
) -> tuple[dict[str, Column], list[Column]]:
    """The column of each parameter that has one, and the other columns that are not empty."""
    by_plain_name = {plain_name(name): name for name in parameters}
    given: dict[str, Column] = {}
    others = []
    for column in table.columns:
        name = column.name if column.name in parameters else by_plain_name.get(plain_name(column.name))
        if name in given:
            raise table.grid.error(f"two columns set {name}. Remove one.")
        if name:
            given[name] = column
        elif column.sample:
            others.append(column)
    if not given:
        raise table.grid.error(
            f"no header names a parameter. Add a first row with some of {listing(parameters)}."
        )
    return given, others


def _refuse_misspelt(table: Table, others: list[Column], parameters: dict[str, Parameter]) -> None:
    """A column of numbers, or one named nearly as a parameter is, was probably meant to set one."""
    plain_names = [plain_name(name) for name in parameters]
    for column in others:
        if _headed_as_labels(column) or _numbers_the_rows(column):
            continue
        if column.kind == "number" or get_close_matches(
            plain_name(column.name), plain_names, cutoff=MISSPELT
        ):
            mistake = unknown("parameter", column.name, parameters)
            raise table.grid.error(f"{mistake} Rename or remove the column.")


def _numbers_the_rows(column: Column) -> bool:
    """1, 2, 3 is also what a parameter may hold, so the header must agree."""
    return column.counts_rows and bool(IDENTIFIER.fullmatch(column.name) or COUNTER.fullmatch(column.name))


def _label_column(others: list[Column]) -> Column | None:
    headed = [column for column in others if _headed_as_labels(column)]
    distinct = [column for column in others if _is_distinct_text(column)]
    both = [column for column in headed if column in distinct]
    candidates = both or headed or distinct
    return candidates[0] if candidates else None


def _headed_as_labels(column: Column) -> bool:
    return bool(LABEL_HEADER.search(column.name))


def _is_distinct_text(column: Column) -> bool:
    return column.kind == "text" and len(set(column.filled.texts)) == len(column.cells)


def _note_ignored(table: Table, others: list[Column], labels: Column | None) -> None:
    ignored = [column for column in others if column is not labels and not column.counts_rows]
    if ignored:
        table.grid.notes.append(f"{table.grid.name}: {listing(ignored)} is no parameter, and was ignored.")


def _note_unnamed_total(table: Table, values: dict[str, dict[int, Any]], labels: Column) -> None:
    *above, last = table.rows.tolist()
    if len(above) < 2 or labels.filled.rows.tolist() != above:
        return
    columns = [list(by_row.values()) for by_row in values.values() if last in by_row]
    numeric = [column for column in columns if all(isinstance(value, (int, float)) for value in column)]
    if numeric and all(math.isclose(sum(column[:-1]), column[-1]) for column in numeric):
        table.grid.note(f"row {last} is the sum of those above, and was kept. If it is no design, remove it.")


def _values(table: Table, column: Column, parameter: Parameter, time_unit: str) -> dict[int, Any]:
    """By row, in the parameter's own type."""
    filled = column.cells[column.cells.texts != ""]
    choices = {str(choice).casefold(): choice for choice in parameter.choices}
    if choices or parameter.kind in (str, bool):
        words = TRUTHS if parameter.kind is bool else choices
        return {row: words.get(text.casefold(), str(text)) for row, text in filled}
    found: dict[int, Any] = {row: None if text.casefold() == "none" else str(text) for row, text in filled}
    numeric = filled[filled.matching(lambda text: kind(text) == "number")]
    timed = filled[filled.matching(lambda text: kind(text) in ("duration", "clock"))]
    amounts = numbers(table.grid, numeric).tolist() + _in_model_time(table, timed, time_unit)
    for cell, number in zip(numeric + timed, amounts, strict=True):
        is_whole = number.is_integer() and parameter.kind is not float
        found[cell.row] = int(number) if is_whole else number
    return found


def _in_model_time(table: Table, cells: Cells, time_unit: str) -> list[float]:
    if not len(cells):
        return []
    if time_unit.lower() not in UNIT_SECONDS:
        row, text = cells.at(0)
        raise table.grid.error(
            f"{text!r} needs a model with a time_unit such as 'min'. Give it one, or write a plain number.",
            row,
        )
    return [seconds / UNIT_SECONDS[time_unit.lower()] for seconds in durations(table.grid, cells).tolist()]


def _designs(
    table: Table, model: Model | Design, values: dict[str, dict[int, Any]], labels: Column | None
) -> dict[str, Design]:
    designs: dict[str, Design] = {}
    for place, row in enumerate(table.rows.tolist()):
        design = _design(table, model, values, row)
        written = str(labels.cells.texts[place]) if labels else ""
        name = written or label({parameter: design.parameters[parameter] for parameter in values})
        if name in designs:
            raise table.grid.error(f"an earlier row is also {name!r}. Give each its own name.", row)
        designs[name] = design
    return designs


def _design(table: Table, model: Model | Design, values: dict[str, dict[int, Any]], row: int) -> Design:
    chosen = {name: by_row[row] for name, by_row in values.items() if row in by_row}
    try:
        return model(**chosen)
    except InputError as error:
        raise table.grid.error(str(error), row) from None
