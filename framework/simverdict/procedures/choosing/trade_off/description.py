"""The page of a trade-off."""

from itertools import combinations

from simverdict.errors import listing
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.objective import Goal
from simverdict.experiments.wording import amount
from simverdict.presentation.fronts import Front, Mark, Place
from simverdict.presentation.page import DOUBT, Page, Row, Table
from simverdict.procedures.choosing.trade_off.analysis import Findings, Step
from simverdict.procedures.choosing.trade_off.question import Question
from simverdict.procedures.choosing.trade_off.runs import Runs
from simverdict.stats.estimate import Estimate, figure

MOST_STEPS, MOST_NAMED, MOST_FOR_ALL_PAIRS, LONGEST_NAME, MOST_LABELLED = 4, 5, 3, 16, 8


def describe(lab: Experiment, question: Question, runs: Runs, findings: Findings) -> Page:
    noisy = [goal.output for goal in findings.goals if goal.output not in findings.exact]
    page = lab.page(
        f"Trade-off among {len(runs.designs):,} designs",
        _conclusion(lab, runs, findings),
        [_places(lab, findings), *_steps(lab, findings)],
        _charts(lab, findings),
        _caveats(runs),
        _method(question, runs, findings),
        about=noisy,
    )
    page.data = [_numbers(findings, page.tables[0])]
    return page


def _conclusion(lab: Experiment, runs: Runs, findings: Findings) -> str:
    steps = [_step(lab, findings, step) for step in _worth_telling(findings)]
    if len(findings.steps) > MOST_STEPS:
        steps.append(f"The table of steps has the other {len(findings.steps) - MOST_STEPS}.")
    searched = f", with a search of {runs.shortlist.points:,} points" if runs.shortlist.points else ""
    spent = f"It took {runs.replications:,} replications{searched}."
    is_numbered = len(findings.front) > 1 and _named(findings, findings.front[0]) != findings.front[0]
    key = ["Designs go by their number in the table."] if is_numbered else []
    return " ".join([_verdict(lab, runs, findings), *key, *steps, *_doubt(findings), spent])


def _worth_telling(findings: Findings) -> list[Step]:
    """In order along the front. Of too many, those that join sure designs, and then those that are clear."""

    def doubt(step: Step) -> tuple[int, int]:
        undecided = len({step.start, step.end} - set(findings.sure))
        return undecided, sum(0 in change for change in step.changes.values())

    chosen = sorted(findings.steps, key=doubt)[:MOST_STEPS]
    return [step for step in findings.steps if step in chosen]


def _named(findings: Findings, label: str) -> str:
    """Long or many labels would drown a sentence or a plot, so those go by their number in the table."""
    front = findings.front
    if len(front) <= MOST_LABELLED and all(len(name) <= LONGEST_NAME and "," not in name for name in front):
        return label
    return f"#{list(findings.estimates).index(label) + 1}"


def _all_named(findings: Findings, labels: list[str]) -> str:
    return listing((_named(findings, label) for label in labels), MOST_NAMED)


def _verdict(lab: Experiment, runs: Runs, findings: Findings) -> str:
    front, sure, opening = findings.front, findings.sure, f"With {lab.level} confidence,"
    among = f"the {len(runs.designs)} designs{' examined' if runs.shortlist.points else ''}"
    if len(front) == 1:
        return f"{opening} there is nothing to trade: of {among}, none beats {front[0]} in any objective."
    if len(sure) == len(runs.designs):
        return f"{opening} each of {among} is on the front."
    if front == sure:
        return f"{opening} {len(front)} of {among} make up the front: {_all_named(findings, front)}."
    surely = f"{len(sure)} surely on it: {_all_named(findings, sure)}" if sure else "none surely on it"
    return f"{opening} {len(front)} of {among} may be on the front, with {surely}."


def _step(lab: Experiment, findings: Findings, step: Step) -> str:
    gains: list[str] = []
    losses: list[str] = []
    unclear: list[str] = []
    for goal in findings.goals:
        change = step.changes[goal.output]
        if 0 not in change:
            size = _size(change if change.mean > 0 else -change, lab.unit(goal.output))
            phrase = f"{'raises' if change.mean > 0 else 'lowers'} {goal.output} by {size}"
            (gains if goal.sign * change.mean < 0 else losses).append(phrase)
        elif change.half_width:
            unclear.append(goal.output)
    effect = ", but ".join(" and ".join(phrases) for phrases in (gains, losses) if phrases)
    if unclear:
        effect = f"{effect}, with" if effect else "makes"
        effect += f" no clear change in {' or '.join(unclear)}"
    start, end = _named(findings, step.start), _named(findings, step.end)
    return f"Going from {start} to {end} {effect or 'changes nothing'}."


def _size(estimate: Estimate, unit: str = "") -> str:
    is_exact = estimate.half_width <= 1e-9 * abs(estimate.mean)
    return f"{figure(estimate.mean)} {unit}".strip() if is_exact else amount(estimate, unit)


def _doubt(findings: Findings) -> list[str]:
    tied = list(findings.tied_with)
    close = [label for label in findings.front if label not in findings.sure and label not in tied]
    sentences = [f"A larger budget may settle {_all_named(findings, close)}."] if close else []
    if tied:
        sentences.append(
            f"No replication showed any gain from {_all_named(findings, tied)} over the rival in the table, "
            "though a rare one may exist."
        )
    return sentences


def _place(findings: Findings, label: str) -> Place:
    if label in findings.sure:
        return Place.SURE
    return Place.UNDECIDED if label in findings.front else Place.OUT


def _rival(findings: Findings, label: str) -> str | None:
    return findings.beaten_by.get(label) or findings.tied_with.get(label)


def _heading(lab: Experiment, goal: Goal) -> str:
    return f"{lab.axis(goal.output)} {'↓' if goal.sign > 0 else '↑'}"


def _cells(lab: Experiment, findings: Findings, estimates: dict[str, Estimate]) -> Row:
    return {_heading(lab, goal): _size(estimates[goal.output]) for goal in findings.goals}


def _places(lab: Experiment, findings: Findings) -> Table:
    numbers = {label: number for number, label in enumerate(findings.estimates, 1)}
    rows = []
    for label, estimates in findings.estimates.items():
        rival = _rival(findings, label)
        place = _place(findings, label).value
        if rival:
            place = f"{'beaten by' if label in findings.beaten_by else 'no better than'} #{numbers[rival]}"
        row = {"#": numbers[label], "design": label, "place": place, **_cells(lab, findings, estimates)}
        doubts = tuple(doubt for estimate in estimates.values() for doubt in estimate._doubts)
        rows.append(row | {"n": next(iter(estimates.values())).n, DOUBT: doubts})
    return Table(
        f"Means, with {lab.level} intervals that hold together; an arrow shows which way is better", rows
    )


def _steps(lab: Experiment, findings: Findings) -> list[Table]:
    rows = [
        {"from": _named(findings, step.start), "to": _named(findings, step.end)}
        | _cells(lab, findings, step.changes)
        for step in findings.steps
    ]
    title = "What each step changes in the replications that both designs share; the means above may use more"
    return [Table(title, rows)] if rows else []


def _numbers(findings: Findings, marked: Table) -> Table:
    """A row for each design, with plain numbers in place of the cells that are made for reading."""
    rows = []
    for (label, estimates), shown in zip(findings.estimates.items(), marked.rows, strict=True):
        row: Row = {"design": label, "place": _place(findings, label).value, "rival": _rival(findings, label)}
        for name, estimate in estimates.items():
            row |= {f"{name}_{part}": getattr(estimate, part) for part in ("mean", "low", "high")}
        rows.append(row | {name: shown[name] for name in ("n", "doubt") if name in shown})
    return Table("Each design's place and means", rows)


def _charts(lab: Experiment, findings: Findings) -> list[Front]:
    goals = findings.goals
    pairs = list(combinations(goals, 2))
    if len(goals) > MOST_FOR_ALL_PAIRS:
        pairs = [(goals[0], goal) for goal in goals[1:]]
    return [_chart(lab, findings, x, y) for x, y in pairs]


def _chart(lab: Experiment, findings: Findings, x: Goal, y: Goal) -> Front:
    marks = [
        Mark(_named(findings, label), _place(findings, label), row[x.output], row[y.output])
        for label, row in findings.estimates.items()
    ]
    count = len(findings.goals)
    path = [findings.front.index(label) for label in findings.path] if count == 2 else []
    title = "The front" if count == 2 else f"The front, seen in 2 of its {count} objectives"
    axes = (f"{lab.axis(goal.output)}: {'less' if goal.sign > 0 else 'more'} is better" for goal in (x, y))
    return Front(f"{title}, with {lab.level} intervals", next(axes), next(axes), marks, path)


def _caveats(runs: Runs) -> list[str]:
    failures = runs.shortlist.failures
    if not failures:
        return []
    return [
        f"{len(failures):,} of the points searched failed, and were left out. The first was {failures[0]}"
    ]


def _method(question: Question, runs: Runs, findings: Findings) -> str:
    sentences = [
        "Designs are compared in pairs on common random numbers, and replications go to the places that look "
        "cheapest to settle, until none is in doubt or the budget ends. Steps are paired over the "
        "replications that both designs have, so they need not equal the differences of the means."
    ]
    if taken := [name for name in findings.exact if name not in runs.parameters]:
        sentences.append(f"An output that varied within no design was taken as exact: {listing(taken)}.")
    if runs.shortlist.points:
        sentences.append(
            f"An evolutionary search with {runs.shortlist.replications:,} replications chose the designs, "
            "which were then examined on fresh numbers. The confidence is about them, not the whole space."
        )
    elif question.space:
        sentences.append("The space is small, so every allowed design in it was examined.")
    return " ".join(sentences)
