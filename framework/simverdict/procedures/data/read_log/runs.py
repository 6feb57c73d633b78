"""Reading the log."""

from simverdict.procedures.data.read_log.question import Question
from simverdict.procedures.data.reading.files import Reading, read
from simverdict.tables.activities import Activities, activities
from simverdict.tables.table import Table


def run(question: Question) -> Reading[Activities]:
    def interpret(table: Table) -> Activities:
        return activities(table, question.columns, question.unit, question.keep_duplicates)

    return read(
        question.source, interpret, question.format, question.columns, question.where, least_columns=3
    )
