"""A model's output beside what was observed."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Unpack

from numpy.typing import ArrayLike

from simverdict.errors import positive
from simverdict.execution.samples import Samples
from simverdict.experiments import estimation, wording
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Chart, Intervals, Page, Table, interval_cells
from simverdict.stats.estimate import Array, Estimate, observations
from simverdict.stats.intervals import mean_interval, welch_interval

MOST_SKEW = 0.6
LEAST_TO_JUDGE_SPREAD = 8


@dataclass(repr=False, eq=False)
class Validation(Result):
    """`r["model"]` and `r["observed"]` are the two means, and `difference` is the first less the second."""

    difference: Estimate
    _KEYS = "mean"
    _IN_DICT = ("difference",)


def validate(
    design: Design | Model,
    output: str,
    observed: ArrayLike,
    *,
    n: int = 200,
    indifference: float | None = None,
    **options: Unpack[Options],
) -> Validation:
    """Estimate by how much the model's mean `output` differs from that of `observed`.

    Each observed value must be what one replication gives, such as one day's mean wait, not one patient's
    wait. With `indifference`, the sentence says whether the model is surely that close.
    """
    question = _check(design, output, observed, n, indifference)
    with Experiment("validate", question.design, options, **question.arguments) as lab:
        samples = _run(lab, question)
    findings = _analyse(question, samples, lab.confidence)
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

    @property
    def arguments(self) -> dict[str, Any]:
        observed = self.observed.tolist()
        return {"output": self.output, "observed": observed, "n": self.n, "indifference": self.indifference}


def _check(
    design: Design | Model, output: str, observed: ArrayLike, n: int, indifference: float | None
) -> Question:
    design = as_design(design)
    n = estimation.check_n(n)
    observed = observations(observed, 2, "observed")
    zone = None if indifference is None else positive("indifference", indifference)
    return Question(design, output, observed, n, indifference, zone)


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
    samples: Samples
    means: dict[str, Estimate]
    difference: Estimate
    verdict: Verdict
    observed_vary_more: bool


def _analyse(question: Question, samples: Samples, confidence: float) -> Findings:
    observed = question.observed
    simulated = estimation.observed(samples[question.output], question.output)
    means = {"model": mean_interval(simulated, confidence), "observed": mean_interval(observed, confidence)}
    difference = welch_interval(simulated, observed, confidence)
    vary_more = len(observed) >= LEAST_TO_JUDGE_SPREAD and observed.std() > 2 * simulated.std()
    return Findings(samples, means, difference, _verdict(difference, question.zone), vary_more)


def _verdict(difference: Estimate, zone: float | None) -> Verdict:
    if zone and -zone <= difference.low <= difference.high <= zone:
        return Verdict.CLOSE
    if 0 in difference:
        return Verdict.UNDECIDED
    return Verdict.TOO_HIGH if difference.mean > 0 else Verdict.TOO_LOW


def _describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"Validation of {question.design}",
        _conclusion(lab, question, findings),
        _tables(lab, question.output, findings),
        _charts(lab, question.output, findings),
        _caveats(question, findings),
        _method(question),
    )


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
    found = []
    if findings.observed_vary_more:
        found.append(
            "The observed values vary over twice as much as replications do. Give one value for each "
            "period as long as a replication; if they are so, the model lacks a source of variation in "
            f"{question.output}."
        )
    return found


def _method(question: Question) -> str:
    return (
        f"Welch's interval from {question.n:,} replications and {len(question.observed):,} observed values, "
        "taken as independent."
    )
