"""Marking the doubtful rows of a result's tables."""

from collections.abc import Iterator, Sequence

from simverdict.experiments.run_signs import Sign
from simverdict.presentation.page import DOUBT, Row, Table
from simverdict.stats.estimate import Doubt


def doubts_in(tables: Sequence[Table]) -> Iterator[Doubt]:
    return (doubt for table in tables for row in table.rows for doubt in row.get(DOUBT, ()))


def marked(table: Table, signs: Sequence[Sign]) -> Table:
    """With a last column of a word or two for each doubt, if any row has one."""
    marks = [_marks(row, signs) for row in table.rows]
    rows = [{name: cell for name, cell in row.items() if name != DOUBT} for row in table.rows]
    if any(marks):
        name = "doubt" if "doubt" not in table.columns else "doubt about it"
        rows = [row | {name: mark} for row, mark in zip(rows, marks, strict=True)]
    return table._replace(rows=rows)


def _marks(row: Row, signs: Sequence[Sign]) -> str:
    words = [sign.symptom.value for sign in signs if sign.numbers and _concerns(sign, row)]
    return ", ".join(dict.fromkeys(words + [doubt.trouble.value for doubt in row.get(DOUBT, ())]))


def _concerns(sign: Sign, row: Row) -> bool:
    if sign.labels[1:]:
        return row.get("difference") in (" − ".join(sign.labels), " − ".join(sign.labels[::-1]))
    if "design" in row and "output" in row:
        return bool(row["design"] == sign.labels[0])
    return row.get("design") == sign.labels[0] or row.get("output") == f"{sign.subject}.wait"
