"""The page of `steady_state`."""

import math

from simverdict.experiments import wording
from simverdict.experiments.caveats import Grave, Minor, runs
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.run_signs import Sign, Symptom
from simverdict.experiments.variance_reduction import LEAST_EFFECTIVE, little_fails
from simverdict.presentation.page import Chart, Curve, Curves, Histogram, Page, Table, interval_cells
from simverdict.procedures.estimating.steady_state.analysis import CHANGING, Findings, Tail
from simverdict.procedures.estimating.steady_state.batching import kept_run
from simverdict.procedures.estimating.steady_state.observations import LongRun
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.procedures.estimating.steady_state.rare_tails import GROUP
from simverdict.stats import steady
from simverdict.stats.estimate import Doubt, Trouble, figure

STRETCHES = 150  # in the chart of a run
METHODS = {
    "batch-means": "The interval is from batch means, grown to pass von Neumann's test, and is adjusted for "
    "skew and correlation.",
    "area": "The interval is from Schruben's area estimator on standardized time series, and is adjusted for "
    "skew.",
    "regenerative": "The interval is from the ratio estimator over the model's regenerative cycles, and is "
    "adjusted for skew.",
}
FEW_BATCHES = "Each period is a batch, and the interval is adjusted for skew and correlation."
MARKS = {steady.RARE: Trouble.SKEWED, steady.CONSTANT: Trouble.CONSTANT}  # any other problem is too few


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    if isinstance(findings.evidence, LongRun):
        lab.conduct.long_run = kept_run(question, findings, findings.evidence)
    page = lab.page(
        f"Steady state of {question.design}",
        _conclusion(lab, question, findings),
        _tables(lab, question, findings),
        _charts(lab, question, findings),
        _caveats(question, findings),
        _method(question, findings),
    )
    page.interrupted = findings.interrupted
    return page


def _quantity(question: Question) -> str:
    if question.above is not None:
        return f"share of {question.output} above {question.above:g}"
    if question.quantile:
        return f"{wording.percent(question.quantile)} quantile of {question.output}"
    return f"mean {question.output}"


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    quantity = _quantity(question)
    value = wording.amount(findings.estimate, findings.unit)
    if findings.problem:
        return f"This interval cannot be trusted: the {quantity} came out at {value}."
    gain = question.reduction.sentence(findings.gain)
    return f"With {lab.level} confidence, the long-run {quantity} is {value}.{gain}"


def _tables(lab: Experiment, question: Question, findings: Findings) -> list[Table]:
    interval = interval_cells(findings.estimate, *_marks(question, findings))
    row = {"output": question.output, **interval, "n": findings.estimate.n}
    if isinstance(findings.evidence, Tail):
        row["effective n"] = findings.evidence.effective
    else:
        row |= {"warmup": findings.warmup, "length": findings.length}
    quantity = wording.with_unit(_quantity(question), findings.unit)
    title = f"Long-run {quantity}, with a {lab.level} interval{_further_warmup(lab, question, findings)}"
    return [Table(title, [row])]


def _further_warmup(lab: Experiment, question: Question, findings: Findings) -> str:
    """Why less was kept than the length that was asked for."""
    length, further = lab.window.length, findings.warmup - lab.window.warmup
    if question.target or not length or not further > 0:
        return ""
    return f"; further warm-up took {figure(further)} of the length of {figure(length)}"


def _marks(question: Question, findings: Findings) -> list[Doubt]:
    """Mild, since the caveat about one long run is worded here."""
    if not findings.problem:
        return []
    return [Doubt(MARKS.get(findings.problem, Trouble.FEW), question.output, 0, 1, is_mild=True)]


def _charts(lab: Experiment, question: Question, findings: Findings) -> list[Chart]:
    if isinstance(findings.evidence, Tail):
        title = "The estimate from each group of cycles"
        return [Histogram(title, _quantity(question), findings.evidence.groups, findings.estimate)]
    return [_run_chart(lab, findings, findings.evidence)]


def _run_chart(lab: Experiment, findings: Findings, run: LongRun) -> Curves:
    estimate = findings.estimate
    curves = [Curve("mean of a stretch", *run.readings.stretch_means(STRETCHES), style="faint")]
    if math.isfinite(estimate.half_width):
        mean, low, high = ([level, level] for level in (estimate.mean, estimate.low, estimate.high))
        curves.append(Curve("estimate and interval", [findings.warmup, run.end], mean, low, high))
    time_axis = wording.with_unit("time", lab.time_unit)
    output_axis = wording.with_unit(run.readings.output, findings.unit)
    return Curves("The run", time_axis, output_axis, curves, {"warm-up": findings.warmup})


def _caveats(question: Question, findings: Findings) -> list[str]:
    evidence = findings.evidence
    if isinstance(evidence, Tail):
        if evidence.effective < LEAST_EFFECTIVE:
            return [Grave(_degenerate(question, findings, evidence))]
        return [_degenerate(question, findings, evidence)] if findings.shortfall > 1 else []
    found = []
    if findings.problem:
        advice = _advice(findings, evidence)
        found.append(f"The interval cannot be trusted, because {findings.problem}. {advice}")
    elif findings.shortfall > 1:
        found.append(_imprecise(question, findings, evidence))
    if evidence.effect.little_fails:
        found.append(little_fails(evidence.readings.output))
    if evidence.readings.method != question.method:
        found.append(Minor("Under a repeating Schedule no moment regenerates, so whole periods were used."))
    growing = [Sign(Symptom.GROWING, ("",), resource, ends) for resource, ends in findings.growing.items()]
    return found + runs.caveats(growing, labelled=False)


def _degenerate(question: Question, findings: Findings, tail: Tail) -> str:
    return (
        f"The weights have degenerated: {findings.estimate.n:,} groups of cycles are worth "
        f"{tail.effective:.0f}, too few for a precision of {question.target}. "
        "Choose other sampling distributions."
    )


def _advice(findings: Findings, run: LongRun) -> str:
    if findings.lengthen == math.inf:
        return "A model that ends has no steady state; use replicate."
    if findings.problem == CHANGING:
        return (
            f"That comes at time {figure(run.rhythm.last_change)}, and the long run is what follows. Give a "
            "length well beyond it, or give the Schedule a repeat; for the time before it, use replicate."
        )
    if findings.problem == steady.FEW_PERIODS:
        enough = run.rhythm.rounded_up(max(1.4 * run.least_length, 2 * findings.warmup + run.least_length))
        period = figure(run.rhythm.period)
        return f"The period is {period}, and a length of about {enough:,.12g} or more should do."
    if findings.problem == steady.DRIFTING:
        return f"The system may be overloaded; if not, try a length of {_longer(findings, 10)} or more."
    if findings.problem == steady.CONSTANT:
        return "If it is constant, this is its value; a rare event needs a longer run."
    if findings.problem == steady.UNSETTLED:
        return f"Leave the warm-up to MSER, and try a length of about {_longer(findings, 4)}."
    return f"A length of about {_longer(findings, findings.lengthen)} or more should do."


def _imprecise(question: Question, findings: Findings, run: LongRun) -> str:
    if 0 in findings.estimate and not question.absolute:
        advice = "The estimate is near 0, so ask for an absolute precision."
    else:
        advice = f"That takes a length of about {_longer(findings, findings.shortfall)}; give it as length=."
    return (
        f"The run reached its cap or was stopped, at {run.events:,} events, "
        f"before a precision of {question.target}. {advice}"
    )


def _longer(findings: Findings, factor: float) -> str:
    return figure(wording.roughly(findings.length * factor))


def _method_of_run(findings: Findings, run: LongRun) -> str:
    method, period = METHODS[run.readings.method], run.readings.recording.period
    if not period:
        return f"There was one run of {run.events:,} events. {method}"
    periods = math.floor(findings.length / period + 1e-6)
    if periods < steady.PROBE_BATCHES:
        method = FEW_BATCHES
    kept = f"{wording.counted(periods, 'whole period')} of {figure(period)}"
    return f"There was one run of {run.events:,} events, which kept {kept}. {method}"


def _method(question: Question, findings: Findings) -> str:
    evidence = findings.evidence
    if isinstance(evidence, LongRun):
        return _method_of_run(findings, evidence)
    return (
        f"The conjugate process had {findings.estimate.n:,} groups of {GROUP} plain and {GROUP} tilted "
        f"regenerative cycles, tilted until the likelihood ratio is exp(−{evidence.depth:g}). "
        "The gain is for equal numbers of cycles."
    )
