"""Reading the log."""

from simverdict.procedures.data.read_log.question import Question
from simverdict.procedures.data.reading.files import Reading, read
from simverdict.tables.columns.table import Table
from simverdict.tables.readers.activities import Activities, activities


def run(question: Question) -> Reading[Activities]:
    def interpret(table: Table) -> Activities:
        return activities(table, question.columns, question.unit, question.keep_duplicates)

    return read(
        question.source, interpret, question.format, question.columns, question.where, least_columns=3
    )
