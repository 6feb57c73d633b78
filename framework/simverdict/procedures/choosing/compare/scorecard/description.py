"""The page of a scorecard: one row a number for programs, and designs by outputs for people."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Page, Row, Table, interval_cells
from simverdict.procedures.choosing.compare.description import method, t_intervals
from simverdict.procedures.choosing.compare.question import Question
from simverdict.procedures.choosing.compare.scorecard import sentence
from simverdict.procedures.choosing.compare.scorecard.analysis import UNCLEAR, Card, Score
from simverdict.procedures.choosing.compare.scorecard.charts import charts
from simverdict.stats.estimate import Doubt, Estimate, Trouble, figure

ACROSS = 3  # columns of intervals that fit a page
MARK = "doubt"
Cells = Mapping[tuple[str, str], str]


def describe(lab: Experiment, question: Question, card: Card) -> Page:
    at_stake = question.outputs or sentence.leading(card)
    rows = [
        _row(score, label, asked=output in at_stake)
        for output, score in card.scores.items()
        for label in card.samples
    ]
    outputs = "1 output" if len(card.scores) == 1 else f"{len(card.scores)} outputs"
    page = lab.page(
        f"Scorecard of {len(card.samples)} designs by {outputs}",
        sentence.conclusion(lab, card),
        [Table("Scorecard", rows)],
        charts(lab, question, card),
        [caveat for output in at_stake for caveat in card.scores[output].estimator.caveats()],
        _method(question, card),
        about=at_stake,
    )
    (data,) = page.tables
    return replace(page, tables=_for_reading(lab, card, data.rows), data=[data])


def _method(question: Question, card: Card) -> str:
    estimators = [score.estimator for score in card.scores.values()]
    are_shares = {estimator.compares_shares(*pair) for estimator in estimators for pair in question.pairs}
    kind = "paired" if question.method == "paired" else "independent"
    of_shares = f"intervals for the difference of {kind} shares"
    intervals = f"{t_intervals(question)}, lengthened where the values are skewed"
    if are_shares == {True}:
        intervals = f"The values are 0 or 1, so these are {of_shares}"
    elif True in are_shares:
        intervals += f", or {of_shares} where they are 0 or 1"
    family, reserve = estimators[0].family, estimators[0].reserve
    spared = f" To allow for skew, the differences share only 1/{reserve} of the allowed error."
    return method(question, intervals, family) + (spared if reserve > 1 else "")


def _row(score: Score, label: str, asked: bool) -> Row:
    """An output that is not `asked` about is marked for its doubts, but brings no caveat."""
    mean, change, estimator = score.means.get(label), score.changes.get(label), score.estimator
    of_change = _doubts_of_change(change, is_named=bool(estimator.question.outputs))
    doubts = [*(mean._doubts if mean else ()), *estimator.missing(label), *of_change]
    toned = [doubt._replace(is_mild=doubt.is_mild or not asked) for doubt in dict.fromkeys(doubts)]
    return {
        "design": label,
        "output": estimator.output,
        **interval_cells(mean and replace(mean, _doubts=()), *toned),
        "n": mean.n if mean else 0,
        "change": change.mean if change else math.nan,
        "change_low": change.low if change else math.nan,
        "change_high": change.high if change else math.nan,
        "verdict": score.verdict(label) if change else "",
        **estimator.per(label),
    }


def _doubts_of_change(change: Estimate | None, is_named: bool) -> list[Doubt]:
    """Under common random numbers, it is no surprise that some of all the outputs are alike in every run."""
    doubts = change._doubts if change else ()
    return [doubt for doubt in doubts if is_named or doubt.trouble is not Trouble.CONSTANT]


def _for_reading(lab: Experiment, card: Card, rows: Sequence[Row]) -> list[Table]:
    means, changes = {}, {}
    for row in rows:
        label, score = row["design"], card.scores[row["output"]]
        place = label, lab.axis(row["output"])
        of_mean, of_change = _stars(row, score)
        means[place] = _text(score.means.get(label)) + of_mean
        if label != card.baseline:
            verdict = "" if row["verdict"] == UNCLEAR else row["verdict"]
            changes[place] = f"{_text(score.changes.get(label))} {verdict}".rstrip() + of_change
    is_turned = len(card.scores) > len(card.samples)
    doubts = dict.fromkeys(word for row in rows if row.get(MARK) for word in row[MARK].split(", "))
    starred = f"; * marks a doubt: {', '.join(doubts)}" if doubts else ""
    return [
        *_blocks(f"Each design, with {lab.level} intervals{starred}", means, is_turned),
        *_blocks(
            f"Changes from {card.baseline}, with {lab.level} intervals that hold together", changes, is_turned
        ),
    ]


def _stars(row: Row, score: Score) -> tuple[str, str]:
    """For the mean and for the change. A doubt about the change alone leaves the mean unmarked."""
    marks = set(row[MARK].split(", ")) if row.get(MARK) else set()
    of_mean, of_change = (
        {doubt.trouble.value for doubt in estimate._doubts} if estimate else set()
        for estimate in (score.means.get(row["design"]), score.changes.get(row["design"]))
    )
    return " *" if marks - (of_change - of_mean) else "", " *" if marks & of_change else ""


def _text(estimate: Estimate | None) -> str:
    if estimate is None:
        return "–"
    if estimate.half_width <= 1e-9 * abs(estimate.mean):
        return figure(estimate.mean)
    margin = estimate.half_width
    if 0 not in estimate:  # then neither end may be rounded to 0
        margin = min(margin, 10 * abs(estimate.low), 10 * abs(estimate.high))
    mean, low, high = (figure(x, margin) for x in (estimate.mean, estimate.low, estimate.high))
    return f"{mean} ({low} to {high})"


def _blocks(title: str, cells: Cells, is_turned: bool) -> list[Table]:
    """Designs run down the page, or outputs if it `is_turned`, and the others across it, a few at a time."""
    if is_turned:
        cells = {(output, label): text for (label, output), text in cells.items()}
    down, across = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
    blocks = [across[start : start + ACROSS] for start in range(0, len(across), ACROSS)]
    return [
        Table(
            title if len(blocks) == 1 else f"{title} ({number} of {len(blocks)})",
            [{"": row} | {column: cells[row, column] for column in block} for row in down],
        )
        for number, block in enumerate(blocks, 1)
    ]
