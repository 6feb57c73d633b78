"""The page of `replicate`."""

from simverdict.experiments import per_observation, wording
from simverdict.experiments.estimation import missing
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Chart, Histogram, Page, Row, Table, interval_cells
from simverdict.procedures.estimating.replicate.analysis import Findings
from simverdict.procedures.estimating.replicate.question import Question
from simverdict.procedures.estimating.replicate.time_charts import time_charts
from simverdict.stats.estimate import Estimate
from simverdict.stats.stopping import Precision


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"{len(findings.samples):,} replications of {question.design}",
        _conclusion(lab, question, findings),
        _tables(lab, question, findings),
        [*_charts(lab, question, findings), *_time_charts(question, findings)],
        _caveats(question, findings),
        _method(question),
        about=[findings.output],
    )


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    output = findings.output
    if findings.estimate is None:
        return f"Nothing can be said of {output}: too few replications observed it."
    value = wording.amount(findings.estimate, lab.unit(output))
    if output in findings.pooled:
        subject = output if per_observation.is_quantile(findings.samples, output) else f"the mean {output}"
        return f"With {lab.level} confidence, {subject} over all observations is {value}."
    gain = question.reduction.sentence(findings.gain)
    unpooled = " It has one value a replication, so each counts once." if question.per_observation else ""
    return f"With {lab.level} confidence, the mean {output} is {value}.{gain}{unpooled}"


def _tables(lab: Experiment, question: Question, findings: Findings) -> list[Table]:
    rows = [_row(lab, question, findings, output) for output in findings.reduced]
    centre = "estimate" if question.per_observation else "mean"
    return [Table(f"{centre.capitalize()}s, with {lab.level} intervals", rows, centre)]


def _row(lab: Experiment, question: Question, findings: Findings, output: str) -> Row:
    values, gain = findings.reduced[output]
    estimate, is_pooled = findings.estimates.get(output), output in findings.pooled
    left_out = [] if is_pooled and estimate else missing(findings.samples[output], output)
    interval = interval_cells(estimate, *left_out)
    row = {"output": output, **interval, "n": len(values), "unit": lab.unit(output)}
    if question.per_observation:
        row["per"] = per_observation.OBSERVATION if is_pooled else per_observation.REPLICATION
    if question.reduction:
        row["gain"] = gain
    if question.reduction.sampling:
        row["effective n"] = findings.effective_sizes[output]
    return row


def _charts(lab: Experiment, question: Question, findings: Findings) -> list[Chart]:
    if findings.estimate is None:
        return []
    output = findings.output
    title = f"{output} in each replication{', adjusted' if question.reduction else ''}"
    chart = Histogram(title, lab.axis(output), findings.reduced[output].values, findings.estimate)
    return [chart._replace(centre="over all observations") if output in findings.pooled else chart]


def _time_charts(question: Question, findings: Findings) -> list[Chart]:
    """None under importance sampling, whose runs are not typical of the model."""
    return [] if question.reduction.sampling else time_charts(findings.samples)


def _caveats(question: Question, findings: Findings) -> list[str]:
    found = question.reduction.doubts(findings.samples, findings.output)
    if question.target and findings.estimate:
        found += _imprecise(findings.estimate, question.target, findings.shortfall)
    return found


def _imprecise(estimate: Estimate, target: Precision, shortfall: float) -> list[str]:
    if shortfall <= 1:
        return []
    if 0 in estimate and not target.absolute:
        return [f"The mean is too near 0 to be known to {target}. Ask for an amount, with absolute=True."]
    needed = wording.roughly(estimate.n * shortfall)
    return [
        f"The cap on n came before the precision of {target}, which takes about {needed:,.0f} replications."
    ]


def _method(question: Question) -> str:
    trials = "antithetic pairs" if question.reduction.antithetic else "replications"
    method = (
        f"The {trials} are independent. They give t intervals that hold singly, lengthened on the side of "
        "any skew, and Clopper–Pearson intervals for outputs that were always 0 or 1."
    )
    return f"{method} {per_observation.METHOD}" if question.per_observation else method
