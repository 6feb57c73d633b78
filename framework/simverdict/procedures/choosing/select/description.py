"""The page of a selection."""

from simverdict.errors import listing
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Intervals, Page, Row, Table, interval_cells
from simverdict.procedures.choosing.select.analysis import Findings
from simverdict.procedures.choosing.select.question import Question
from simverdict.stats.estimate import Estimate

DESCRIPTIONS = {
    "kn": "Kim and Nelson's fully sequential procedure",
    "two-stage": "The two-stage Bonferroni procedure",
    "ocba": "Optimal computing budget allocation on paired differences",
    "subset": "Subset selection in one stage",
}


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    output = question.goal.output
    return lab.page(
        f"Selection among {len(question.designs):,} designs",
        _conclusion(lab, question, findings),
        _tables(lab, output, findings),
        _charts(lab, output, findings),
        _caveats(question, findings),
        _method(question, findings),
    )


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    goal, best, subset = question.goal, findings.best, findings.subset
    rivals = [label for label in subset if label != best]
    if findings.guaranteed:
        verdict = _guarantee(lab, question, best, ties=rivals)
    elif question.method == "subset" and not findings.variation_unseen:
        among = f"these {len(subset)}: {listing(subset, 6)}"
        verdict = f"With {lab.level} confidence, the {goal} is among {among}."
    else:
        rest = listing(rivals, 4) or "none"
        verdict = f"{best} leads for the {goal}, but that is not guaranteed. Others not ruled out: {rest}."
    return f"{verdict} It took {findings.replications:,} replications."


def _guarantee(lab: Experiment, question: Question, best: str, ties: list[str]) -> str:
    zone = f"{question.indifference:g} {lab.unit(question.goal.output)}".strip()
    near = "" if question.method == "subset" else f", or is within {zone} of it"
    tied = f" It ties exactly with {listing(ties, 4)}." if ties else ""
    return f"Choose {best}: with {lab.level} confidence it has the {question.goal}{near}.{tied}"


def _tables(lab: Experiment, output: str, findings: Findings) -> list[Table]:
    rows = [_row(label, findings.estimates[label], gap) for label, gap in findings.gaps.items()]
    half_widths = [gap.half_width for gap in findings.gaps.values()]
    margins = dict.fromkeys(("gap", "gap_low", "gap_high"), half_widths)
    return [Table(f"Mean {lab.axis(output)}, and the gap to the best of the others", rows, margins=margins)]


def _row(label: str, estimate: Estimate, gap: Estimate) -> Row:
    gap_cells = {"gap": gap.mean, "gap_low": gap.low, "gap_high": gap.high}
    return {"design": label, **interval_cells(estimate), "n": estimate.n, **gap_cells}


def _charts(lab: Experiment, output: str, findings: Findings) -> list[Intervals]:
    title = f"Each design less the best of the others: {lab.level} intervals that hold together"
    axis = f"gap in {lab.axis(output)}"
    return [Intervals(title, axis, findings.gaps, reference=0, highlight=findings.best)]


def _caveats(question: Question, findings: Findings) -> list[str]:
    warnings = []
    if findings.budget_ended:
        warnings.append(
            f"The budget of {question.budget:,} replications ended first. "
            "Raise it, or widen the indifference."
        )
    if findings.too_uneven:
        warnings.append(
            f"{question.goal.output} is too skewed, or differs too rarely, for a guarantee from a first "
            f"stage of {findings.first_stage:,}, and that could grow no further. Give a larger budget, or "
            "widen the indifference."
        )
    return warnings


def _method(question: Question, findings: Findings) -> str:
    has_grown = findings.first_stage > question.first_stage
    grown = f", grown to {findings.first_stage:,} for close designs with uneven outputs" if has_grown else ""
    return (
        f"{DESCRIPTIONS[question.method]} was used, with common random numbers and a first stage of "
        f"{question.first_stage:,}{grown}. Gaps are paired over the replications that both designs have, "
        "so they need not equal the differences of the means."
    )
