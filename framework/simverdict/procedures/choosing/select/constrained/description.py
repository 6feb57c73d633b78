"""The page of a selection under limits."""

from itertools import groupby

from simverdict.errors import listing
from simverdict.experiments import wording
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Intervals, Page, Row, Table, interval_cells
from simverdict.procedures.choosing.select.constrained.analysis import Findings
from simverdict.procedures.choosing.select.constrained.question import Question
from simverdict.stats.feasibility import Limit


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    sentences = [_choice(lab, question, findings), *_verdicts(findings)]
    conclusion = f"{' '.join(sentences)} It took {findings.replications:,} replications."
    return lab.page(
        f"Selection among {len(question.designs):,} designs, under limits",
        conclusion,
        [_table(lab, question, findings)],
        _charts(lab, question, findings),
        _caveats(question, findings),
        _method(question),
    )


def _amount(lab: Experiment, output: str, number: float) -> str:
    return f"{number:g} {lab.unit(output)}".strip()


def _in_words(lab: Experiment, limits: list[Limit]) -> str:
    """Of the limits on one output, the low one first."""
    output, _, sign, tolerance = limits[0]
    bounds = " and ".join(_amount(lab, output, limit.bound) for limit in limits)
    side = "between" if len(limits) == 2 else "at most" if sign > 0 else "at least"
    return f"{output} {side} {bounds} (tolerance {_amount(lab, output, tolerance)})"


def _choice(lab: Experiment, question: Question, findings: Findings) -> str:
    by_output = groupby(question.limits, key=lambda limit: limit.output)
    limits = " and ".join(f"the mean {_in_words(lab, list(ends))}" for _, ends in by_output)
    goal, best = question.goal, findings.best
    if best is None and findings.guaranteed:
        return f"No design is feasible: with {lab.level} confidence, none keeps {limits} with that to spare."
    if best is None:
        return f"No design was shown to keep {limits}, but it is not guaranteed that none does."
    aim = wording.aim(goal, is_a_parameter=bool(question.known))
    among = f"of the designs {'shown to' if findings.undecided else 'that'} keep {limits}"
    rivals = [label for label in findings.subset if label != best]
    if not findings.guaranteed:
        return f"{best} leads for the {aim} {among}, but that is not guaranteed."
    zone = question.indifference
    near = f", or is within {_amount(lab, goal.output, zone)} of it" if zone else ""
    tied = f" It ties exactly with {listing(rivals, 4)}." if rivals else ""
    return f"Choose {best}: with {lab.level} confidence it has the {aim}{near}, {among}.{tied}"


def _verdicts(findings: Findings) -> list[str]:
    kinds = {
        "Feasible, but may miss a limit by less than its tolerance": findings.within_tolerance,
        "Ruled out, but may meet a limit by less than its tolerance": findings.near_misses,
        "Undecided": findings.undecided,
    }
    return [f"{kind}: {listing(labels, 4)}." for kind, labels in kinds.items() if labels]


def _table(lab: Experiment, question: Question, findings: Findings) -> Table:
    verdicts = dict.fromkeys(findings.feasible, "feasible")
    verdicts |= dict.fromkeys(findings.within_tolerance, "within tolerance")
    verdicts |= dict.fromkeys(findings.infeasible, "infeasible")

    def row(label: str, output: str) -> Row:
        mean, verdict = findings.means[output][label], verdicts.get(label, "undecided")
        return {"design": label, "verdict": verdict, "output": output, **interval_cells(mean), "n": mean.n}

    rows = [row(label, output) for label in question.designs for output in question.outputs]
    return Table(f"Means, with {lab.level} intervals that hold together", rows)


def _charts(lab: Experiment, question: Question, findings: Findings) -> list[Intervals]:
    def chart(title: str, output: str, bound: float | None = None) -> Intervals:
        return Intervals(title, lab.axis(output), findings.means[output], bound, findings.best)

    charts = [
        chart(f"Limit: {_in_words(lab, [limit])}", limit.output, limit.bound) for limit in question.limits
    ]
    return charts if question.known else [*charts, chart(f"Goal: the {question.goal}", question.goal.output)]


def _caveats(question: Question, findings: Findings) -> list[str]:
    warnings = []
    if findings.budget_ended:
        wider = "tolerance" if findings.undecided else "indifference"
        warnings.append(
            f"The budget of {question.budget:,} replications ended first. Raise it, or widen the {wider}."
        )
    if findings.too_uneven:
        warnings.append(
            f"{question.goal.output} is too skewed, or differs too rarely, for a guarantee from these "
            "replications. Give a larger budget, or widen the indifference."
        )
    if findings.in_doubt:
        warnings.append(
            f"The verdicts on {listing(findings.in_doubt, 4)} rest on a few extreme replications, and are "
            "not guaranteed. Check them with compare and a large n."
        )
    return warnings


def _method(question: Question) -> str:
    then = "" if question.known else " Kim and Nelson's procedure then chose among the feasible designs."
    return (
        "The limits were checked sequentially, after Andradóttir and Kim, with common random numbers and a "
        f"first stage of {question.first_stage:,}.{then} After sequential sampling the intervals are "
        "approximate."
    )
