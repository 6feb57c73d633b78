"""The page of a goal seek."""

import math

from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Chart, Curve, Curves, Page, Row, Table, interval_cells
from simverdict.procedures.exploring.derivatives.description import derivative_caveats
from simverdict.procedures.exploring.goal_seek.analysis import Findings
from simverdict.procedures.exploring.goal_seek.newton import DAMPING, MOST_ITERATIONS
from simverdict.procedures.exploring.goal_seek.question import Question
from simverdict.procedures.exploring.goal_seek.search import Crossing, Failure, Root, Trial
from simverdict.stats.estimate import figure

FAILURES = {
    Failure.FLAT: (
        "The response is flat: it does not clearly depend on what is varied. Vary something else, or raise n."
    ),
    Failure.OUT_OF_REACH: "The target is out of reach within the bounds; widen them, or change the target.",
    Failure.NOT_MONOTONE: (
        "{output} both falls and rises with {parameter}. Narrow the bounds to one side, or use optimize."
    ),
    Failure.UNSETTLED: (
        f"The search had not settled after {MOST_ITERATIONS} steps; raise n, or narrow the bounds."
    ),
}
FLATTENS = (
    "Within the interval the response levels off, turns back or fails, so the answer may lie well outside "
    "it. Raise n."
)


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"Seeking a mean {_wanted(lab, question)} in {question.design}",
        _conclusion(lab, question, findings),
        _tables(findings),
        _charts(lab, question, findings),
        [*_caveats(question, findings), *_unobserved(question, findings)],
        _method(question, findings),
        about=list(question.targets),
    )


def _wanted(lab: Experiment, question: Question, limit: str = "") -> str:
    """As in "wait of 5 min", or with a limit "wait of at most 5 min"."""
    of = f"of {limit}" if limit else "of"
    goals = [f"{output} {of} {target:g} {lab.unit(output)}" for output, target in question.targets.items()]
    return " and ".join(goal.strip() for goal in goals)


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    match findings.ending:
        case Root():
            answer = " and ".join(f"{name} = {estimate}" for name, estimate in findings.estimates.items())
            return f"With {lab.level} confidence, a mean {_wanted(lab, question)} takes {answer}."
        case Crossing(rising=rising):
            ((name, least),) = findings.estimates.items()
            wanted = _wanted(lab, question, "at least" if rising else "at most")
            doubt = "exactly that" if least.low == least.high else f"from {least.low:g} to {least.high:g}"
            if least.high == math.inf:
                doubt = f"{least.low:g} or more, since no value within the bounds surely does it"
            return (
                f"The least {name} for a mean {wanted} is {least.mean:g}; "
                f"with {lab.level} confidence it is {doubt}."
            )
        case Failure():
            return f"No value was found that gives a mean {_wanted(lab, question)}."


def _tables(findings: Findings) -> list[Table]:
    answer = [{"parameter": name, **interval_cells(e)} for name, e in findings.estimates.items()]
    return [Table("The answer", answer, centre="value"), Table("The search", history(findings))]


def history(findings: Findings) -> list[Row]:
    """A row for each point tried."""
    return [_row(iteration, trial) for iteration, trial in enumerate(findings.trials, 1)]


def _row(iteration: int, trial: Trial) -> Row:
    row: Row = {"iteration": iteration, **trial.point, **trial.means}
    if trial.half_width is not None:
        row["±"] = trial.half_width
    if trial.slope is not None:
        row["slope"] = trial.slope
    return row | {f"step in {name}": step for name, step in trial.step.items()}


def _charts(lab: Experiment, question: Question, findings: Findings) -> list[Chart]:
    """The first output against the first parameter, the second against the second, and so on."""
    pairs = zip(question.targets, question.bounds, strict=True)
    return [_chart(lab, question, findings, output, name) for output, name in pairs]


def _chart(lab: Experiment, question: Question, findings: Findings, output: str, name: str) -> Curves:
    points = sorted((trial.point[name], trial.means[output]) for trial in findings.trials)
    x, y = zip(*points, strict=True)
    curves = [Curve("", x, y, style="faint"), Curve("mean", x, y, style="points")]
    answer = findings.estimates[name]
    if not isinstance(findings.ending, Failure):
        height = dict(points).get(answer.mean, question.targets[output])
        curves.append(Curve("answer", [answer.mean], [height], style="answer"))
    ends = {"interval": answer.low, "": answer.high}
    cuts = {label: end for label, end in ends.items() if math.isfinite(end)}
    levels = {"target": question.targets[output]}
    return Curves("The points tried", name, lab.axis(output), curves, cuts, levels)


def _caveats(question: Question, findings: Findings) -> list[str]:
    match findings.ending:
        case Root(diagnostics=diagnostics):
            return derivative_caveats(diagnostics) + ([FLATTENS] if findings.flattens else [])
        case Crossing():
            return []
        case Failure() as failure:
            return [f"{_reason(question, failure)} The closest it came: {_report(findings.closest)}."]


def _unobserved(question: Question, findings: Findings) -> list[str]:
    if not findings.unobserved:
        return []
    (output,), (name,) = question.targets, question.bounds
    parts = [f"{part[0]} to {part[-1]}" if part[1:] else f"{part[0]}" for part in findings.unobserved]
    return [
        f"{output} was hardly ever observed at {name} = {' and '.join(parts)}, so the search left that out. "
        "Narrow the bounds, or choose an output that always exists."
    ]


def _reason(question: Question, failure: Failure) -> str:
    output, *_ = question.targets
    parameter, *_ = question.bounds
    return FAILURES[failure].format(output=output, parameter=parameter)


def _report(trial: Trial) -> str:
    """As in "wait is 4.2 at nurses = 3"."""
    outputs = ", ".join(f"{output} is {figure(mean)}" for output, mean in trial.means.items())
    point = ", ".join(f"{name} = {figure(value)}" for name, value in trial.point.items())
    return f"{outputs} at {point}"


def _method(question: Question, findings: Findings) -> str:
    newton = f"Newton steps damped by {DAMPING}/({DAMPING} + j), with slopes by {findings.method!r},"
    how = "bisection" if question.integer else newton
    return (
        f"The search used {how} on the same {question.n:,} replications at every point. "
        "The interval is of the sampling error at the answer."
    )
