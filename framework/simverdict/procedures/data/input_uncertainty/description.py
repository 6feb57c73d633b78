"""The page of `input_uncertainty`."""

from simverdict.errors import listing
from simverdict.experiments import wording
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Chart, Intervals, Page, Table, interval_cells
from simverdict.procedures.data.input_uncertainty.analysis import Findings
from simverdict.procedures.data.input_uncertainty.question import Question
from simverdict.stats.estimate import Estimate


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    output = question.output
    page = lab.page(
        f"Input uncertainty in {question.design}",
        _conclusion(lab, output, findings),
        _tables(lab, output, findings),
        _charts(lab, output, findings),
        _caveats(question, findings),
        _method(question, findings),
    )
    page.command = page.command.replace("output=", "inputs=inputs, output=", 1)  # the data are not on record
    return page


def _conclusion(lab: Experiment, output: str, findings: Findings) -> str:
    value = wording.amount(findings.both, lab.unit(output))
    scarcer = "data" if findings.data_share > 0.5 else "replications"
    return (
        f"Allowing for limited data, with {lab.level} confidence the mean {output} is {value}. "
        f"The data cause {findings.data_share:.0%} of its variance, so collect more {scarcer} first."
    )


def _by_source(findings: Findings) -> dict[str, Estimate]:
    return {
        "replications only": findings.replications_only,
        "data only": findings.data_only,
        "both": findings.both,
    }


def _tables(lab: Experiment, output: str, findings: Findings) -> list[Table]:
    estimates = _by_source(findings)
    rows = [{"doubt from": source, **interval_cells(estimate)} for source, estimate in estimates.items()]
    return [Table(f"Mean {lab.axis(output)}", rows)]


def _charts(lab: Experiment, output: str, findings: Findings) -> list[Chart]:
    title = f"{lab.level} intervals, by the source of doubt"
    return [Intervals(title, lab.axis(output), _by_source(findings), highlight="both")]


def _caveats(question: Question, findings: Findings) -> list[str]:
    found = []
    rejected = [name for name, source in question.inputs.items() if source.is_rejected]
    if rejected:
        found.append(
            f"The fit of {listing(rejected, 4)} was rejected, and the interval does not allow for a wrong "
            "family, so it may miss. Pass the values themselves in place of the fit."
        )
    if findings.thin_inputs:
        found.append(
            f"The data on {listing(findings.thin_inputs, 4)} are too few or too uneven for resamples to show "
            "what other data might have been, so the interval may miss. Collect more."
        )
    brief = [name for name, source in question.inputs.items() if source.lacks_days]
    if brief:
        found.append(
            f"The log behind {listing(brief, 4)} has too few days to show how days differ, so its counts are "
            "taken as Poisson. If some days are busier than others, the interval may miss. Read a longer log."
        )
    return found


def _method(question: Question, findings: Findings) -> str:
    return (
        f"There were {len(findings.nominal):,} replications with the fitted {', '.join(question.inputs)}, "
        f"and {question.each} for each of {question.resamples} bootstrap resamples. "
        "The choice of each family is taken as right."
    )
