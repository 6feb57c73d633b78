"""The page of a race."""

from simverdict.experiments import wording
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import DOUBT, Curve, Curves, Page, Table
from simverdict.procedures.choosing.race import leaderboard
from simverdict.procedures.choosing.race.analysis import Findings
from simverdict.procedures.choosing.race.question import Question
from simverdict.stats.racing import BATCHES

MOST_CURVES, MOST_NAMED_CURVES = 50, 7
DESCRIPTIONS = {
    "paired": "Each rival is measured against the leader over the same stretch, "
    "and runs as far as it is in doubt.",
    "equal": "Every design gets the same number of events.",
    "time-dilation": "Events go at random in proportion to V/D², by Hyden and Schruben's time dilation.",
}


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    axis = wording.with_unit(question.goal.output, findings.unit)
    page = lab.page(
        f"Race of {len(question.designs):,} designs",
        _conclusion(question, findings),
        _tables(axis, findings),
        _charts(axis, question, findings),
        _caveats(question, findings),
        _method(question),
    )
    page.interrupted = findings.interrupted
    return page


def _conclusion(question: Question, findings: Findings) -> str:
    return (
        f"{findings.best} leads for the {question.goal} after {findings.events:,} events. "
        f"{_lead(findings)}. A race gives no guarantee."
    )


def _lead(findings: Findings) -> str:
    if findings.unobserved:
        return "That means nothing yet"
    rival = findings.closest
    margin = wording.amount(rival.behind, findings.unit)
    if findings.unclear:
        return f"Its lead is not yet clear: {rival.label} is behind by {margin}"
    return f"Its lead looks clear: the closest, {rival.label}, is behind by {margin}"


def _tables(axis: str, findings: Findings) -> list[Table]:
    title = f"Mean {axis} over its own time, and lag behind the leader over that same time"
    table = leaderboard.table(title, findings.standings)
    rows = [row | {DOUBT: findings.estimates[row["design"]]._doubts} for row in table.rows]
    return [table._replace(rows=rows)]


def _charts(axis: str, question: Question, findings: Findings) -> list[Curves]:
    events = "thousands of events, all designs together"
    labels = list(question.designs)
    return [
        Curves("Estimates as the race went on", events, axis, _curves("mean", labels, findings)),
        Curves("Effort as the race went on", events, "share of events", _curves("share", labels, findings)),
    ]


def _curves(column: str, labels: list[str], findings: Findings) -> list[Curve]:
    curves = []
    for place, standing in enumerate(findings.standings[:MOST_CURVES]):
        rows = findings.history[labels.index(standing.label) :: len(labels)]
        x = [row["events"] / 1000 for row in rows]
        y = [row[column] for row in rows]
        named = place < MOST_NAMED_CURVES
        curves.append(Curve(standing.label, x, y) if named else Curve("", x, y, style="faint"))
    return curves


def _caveats(question: Question, findings: Findings) -> list[str]:
    warnings = []
    if findings.unobserved:
        warnings.append(
            f"{findings.unobserved[0]} has no observation of {question.goal.output} after the warm-up. "
            "Race for longer."
        )
    elif findings.problem:
        warnings.append(
            f"The means and margins are rough, because {findings.problem}. Race for longer to be surer."
        )
    return warnings


def _method(question: Question) -> str:
    numbers = "common" if question.crn else "independent"
    return (
        f"Each design had one run, with {numbers} random numbers. {DESCRIPTIONS[question.method]} "
        f"Margins come from {BATCHES} paired batch means, lengthened on the side of any skew."
    )
