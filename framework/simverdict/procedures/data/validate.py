"""A model's output beside what was observed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import listing, positive
from simverdict.execution.samples import Samples
from simverdict.experiments import estimation, wording
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Chart, Intervals, Page, Table, interval_cells
from simverdict.procedures.data.observed import observed_in
from simverdict.procedures.data.reading import File
from simverdict.randomness.streams import Key
from simverdict.stats import covering, few_values
from simverdict.stats.estimate import Array, Estimate, Trouble
from simverdict.stats.intervals import is_binary
from simverdict.tables.grid import Format

LEAST_TO_JUDGE_SPREAD, LEAST_TO_LEND = 8, 30  # observed values; or replications, which then lend their shape
MOST_TO_BORROW = 200  # observed values; more show their own shape


@dataclass(repr=False, eq=False)
class Validation(Result):
    """`r["model"]` and `r["observed"]` are the two means.

    Attributes:
        difference: The model's mean less the observed one, as an `Estimate`.
    """

    difference: Estimate
    _KEYS = "mean"
    _IN_DICT = ("difference",)


class OptionsAndReading(Options, Format, total=False):
    """The options of every procedure, and the arguments of `read_sample`."""

    until: str | int
    unit: str
    where: Mapping[str, Any]


@recorded
def validate(
    design: Design | Model,
    output: str,
    observed: ArrayLike | File,
    column: str | int | None = None,
    *,
    n: int = 200,
    indifference: float | None = None,
    **options: Unpack[OptionsAndReading],
) -> Validation:
    """Estimate by how much the model's mean `output` differs from that of `observed`.

    Each observed value must be what one replication gives, such as one day's mean wait, not one patient's
    wait.

    Args:
        design: A design, or a model, which stands for its defaults.
        output: The name of the output to check.
        observed: The real values; or a file or a DataFrame, which `read_sample` reads.
        column: For a file or a DataFrame, the column, by name or by number from 1. None will do if there is
            no choice.
        n: How many replications to run.
        indifference: The largest error that does not matter; the conclusion says whether the model is surely
            that close. None does not ask that.
        **options: The options that every procedure takes, and arguments for `read_sample` such as `where`.
    """
    for_reader = OptionsAndReading.__annotations__.keys() - Options.__annotations__.keys()
    reading = {name: value for name, value in options.items() if name in for_reader}
    running = {name: value for name, value in options.items() if name not in for_reader}
    question = _check(design, output, observed, column, reading, n, indifference)
    with Experiment("validate", question.design, running, **question.arguments) as lab:
        samples = _run(lab, question)
    findings = _analyse(question, samples, lab.confidence, lab.seed)
    return Validation(_describe(lab, question, findings), findings.means, findings.difference)


@dataclass(frozen=True)
class Question:
    """`zone` is `indifference`, checked."""

    design: Design
    output: str
    observed: Array
    n: int
    indifference: float | None
    zone: float | None
    notes: list[str]  # the reader's warnings
    understood: str  # how a file was read

    @property
    def arguments(self) -> dict[str, Any]:
        observed = self.observed.tolist()
        return {"output": self.output, "observed": observed, "n": self.n, "indifference": self.indifference}


def _check(
    design: Design | Model,
    output: str,
    source: ArrayLike | File,
    column: str | int | None,
    reading: dict[str, Any],
    n: int,
    indifference: float | None,
) -> Question:
    design = as_design(design)
    n = estimation.check_n(n)
    data = observed_in(source, column, reading, least=2, name="observed")
    zone = None if indifference is None else positive("indifference", indifference)
    return Question(design, output, data.values, n, indifference, zone, data.notes, data.understood)


def _run(lab: Experiment, question: Question) -> Samples:
    (samples,) = lab.run([(lab.job(question.design), range(question.n))], [question.output])
    return samples


class Verdict(Enum):
    CLOSE = auto()
    TOO_HIGH = auto()
    TOO_LOW = auto()
    UNDECIDED = auto()


@dataclass(frozen=True)
class Findings:
    means: dict[str, Estimate]
    difference: Estimate
    verdict: Verdict
    observed_vary_more: bool
    borrowed: bool  # whether the observed values were given the skew of the replications


def _analyse(question: Question, samples: Samples, confidence: float, seed: int) -> Findings:
    days, simulated = question.observed, estimation.observed(samples[question.output], question.output)
    is_share = is_binary(days) and is_binary(simulated)
    model = estimation.mean_of(samples[question.output], confidence, question.output, share=is_share)
    observed = estimation.mean_of(days, confidence, "observed", share=is_share)
    difference = estimation.independent_difference(simulated, days, confidence, question.output)
    alike = few_values.like_samples(simulated, min(len(days), MOST_TO_BORROW), Key(seed).generator("days"))
    borrowed = not is_share and len(days) <= MOST_TO_BORROW and bool(covering.shape_of_mean(simulated).skew)
    if borrowed:
        observed = _holding(observed, few_values.borrowed_interval(days, simulated, alike, confidence))
        difference = _holding(difference, _less(model, observed))
    means = {"model": model, "observed": _marked_only(observed)}
    vary_more = _vary_more(days, simulated, alike)
    return Findings(means, difference, _verdict(difference, question.zone), vary_more, borrowed)


def _holding(estimate: Estimate, other: Estimate) -> Estimate:
    return replace(estimate, low=min(estimate.low, other.low), high=max(estimate.high, other.high))


def _less(a: Estimate, b: Estimate) -> Estimate:
    """a − b for independent estimates, each side from the two sides that bear on it."""
    mean = a.mean - b.mean
    below, above = math.hypot(a.mean - a.low, b.high - b.mean), math.hypot(a.high - a.mean, b.mean - b.low)
    return replace(a, mean=mean, low=mean - below, high=mean + above)


def _marked_only(observed: Estimate) -> Estimate:
    """The shared caveats ask for more replications, which is no mend for too few observed values."""
    return replace(observed, _doubts=tuple(doubt._replace(is_mild=True) for doubt in observed._doubts))


def _vary_more(days: Array, simulated: Array, alike: Array) -> bool:
    """Over twice as much as the replications, and more than as few of those would by chance."""
    if len(days) < LEAST_TO_JUDGE_SPREAD and len(simulated) < LEAST_TO_LEND:
        return False
    return bool(days.std() > max(2 * simulated.std(), np.quantile(alike.std(axis=1), 0.99)))


def _verdict(difference: Estimate, zone: float | None) -> Verdict:
    if zone and -zone <= difference.low <= difference.high <= zone:
        return Verdict.CLOSE
    if 0 in difference:
        return Verdict.UNDECIDED
    return Verdict.TOO_HIGH if difference.mean > 0 else Verdict.TOO_LOW


def _describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    page = lab.page(
        f"Validation of {question.design}",
        _conclusion(lab, question, findings),
        _tables(lab, question.output, findings),
        _charts(lab, question.output, findings),
        _caveats(question, findings),
        _method(question, findings),
    )
    return replace(page, understood=question.understood)


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    output = question.output
    value = wording.amount(findings.difference, lab.unit(output))
    verdict = _in_words(findings.verdict, question.zone)
    return f"With {lab.level} confidence, the model's mean {output} less the observed is {value}. {verdict}"


def _in_words(verdict: Verdict, zone: float | None) -> str:
    if verdict is Verdict.CLOSE:
        return f"The model is within {zone:g} of reality."
    if verdict is Verdict.UNDECIDED:
        return "No error is shown, but one as large as the ends of that interval is not ruled out."
    return f"The model is too {'high' if verdict is Verdict.TOO_HIGH else 'low'}."


def _tables(lab: Experiment, output: str, findings: Findings) -> list[Table]:
    estimates = findings.means | {"model − observed": findings.difference}
    rows = [{"of": name, **interval_cells(estimate), "n": estimate.n} for name, estimate in estimates.items()]
    return [Table(f"Mean {lab.axis(output)}", rows)]


def _charts(lab: Experiment, output: str, findings: Findings) -> list[Chart]:
    return [Intervals(f"{lab.level} intervals", lab.axis(output), findings.means)]


def _caveats(question: Question, findings: Findings) -> list[str]:
    found = [*question.notes, *_of_codes(question.observed)]
    if findings.observed_vary_more:
        found.append(
            "The observed values vary over twice as much as replications do. Give one value for each "
            "period as long as a replication; if they are so, the model lacks a source of variation in "
            f"{question.output}."
        )
    troubles = {doubt.trouble for doubt in findings.means["observed"]._doubts}
    if troubles - ({Trouble.FEW, Trouble.SKEWED} if findings.borrowed else set()):
        shape = "are all the same" if Trouble.CONSTANT in troubles else "are dominated by a few"
        found.append(
            f"The {len(question.observed)} observed values {shape}, so they cannot show how large "
            f"{question.output} may get, and the interval may miss. Observe more periods."
        )
    return found


def _of_codes(days: Array) -> list[str]:
    from simverdict.randomness.oddities import codes

    found = np.unique(days[codes(days, 0.0)])
    if not len(found):
        return []
    names = listing(f"{code:g}" for code in found)
    return [f'The observed values include {names}, which may be a code for "unknown". If so, remove it.']


def _method(question: Question, findings: Findings) -> str:
    shape = ", which the observed values are taken to share with the model" if findings.borrowed else ""
    return (
        f"Welch's interval comes from {question.n:,} replications and {len(question.observed):,} observed "
        f"values, taken as independent. It is lengthened on the side of any skew{shape}."
    )
