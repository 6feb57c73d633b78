"""The charts of a scorecard."""

import math

from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Chart, HeatMap, Intervals
from simverdict.procedures.choosing.compare import grids
from simverdict.procedures.choosing.compare.question import Question
from simverdict.procedures.choosing.compare.scorecard.analysis import BETTER, UNCLEAR, WORSE, Card, Score

MOST_OUTPUTS, MOST_UNASKED = 12, 4
KEY = ("better", "worse", "lower or higher", "no clear change")
KINDS = {BETTER: 0, WORSE: 1, UNCLEAR: 3}
CHANGED = 2


def charts(lab: Experiment, question: Question, card: Card) -> list[Chart]:
    """Over a grid, each output's curve or heat map leads. Otherwise all the changes at a glance do."""
    grid = grids.grid_of(question.designs)
    most = MOST_OUTPUTS if question.outputs else MOST_UNASKED
    overview: list[Chart] = [_overview(card)] if any(s.changes for s in card.scores.values()) else []
    scores = [(output, score) for output, score in card.scores.items() if score.means][:most]
    if grid:
        return [*(grids.chart(lab, grid, output, score.means) for output, score in scores), *overview]
    return [*overview, *(_changes(lab, card, output) for output, score in scores if score.changes)]


def _changes(lab: Experiment, card: Card, output: str) -> Intervals:
    title = f"{output} against {card.baseline}: {lab.level} intervals that hold together"
    return Intervals(title, f"change in {lab.axis(output)}", card.scores[output].changes, reference=0)


def _overview(card: Card) -> HeatMap:
    """The longer of the two lists runs down the page."""
    rows, columns = card.others, [output for output, score in card.scores.items() if score.changes]
    cells = [[_cell(card.scores[output], label, card.baseline) for output in columns] for label in rows]
    if len(columns) > len(rows):
        rows, columns, cells = columns, rows, [list(column) for column in zip(*cells, strict=True)]
    kinds, texts = [[kind for kind, _ in row] for row in cells], [[text for _, text in row] for row in cells]
    return HeatMap(f"Changes from {card.baseline}", "", "", columns, rows, kinds, texts, key=KEY)


def _cell(score: Score, label: str, baseline: str) -> tuple[float, str]:
    if label not in score.changes:
        return math.nan, ""
    arrow, base = {-1: "↓", 0: "", 1: "↑"}[score.direction(label)], score.means[baseline]
    if arrow and base.low > 0:  # a percentage of what may be 0 says nothing
        share = abs(score.changes[label].mean) / base.mean
        arrow += "<1%" if share < 0.01 else f"{share:.0%}" if share < 9 else f"×{share + 1:.0f}"
    return KINDS.get(score.verdict(label), CHANGED), arrow
