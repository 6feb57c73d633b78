"""The mean of every output, from its replications."""

from dataclasses import dataclass

from simverdict.errors import InputError
from simverdict.execution.samples import Samples
from simverdict.experiments import per_observation
from simverdict.experiments.estimation import mean_of
from simverdict.experiments.variance_reduction import Reduced, effective_size
from simverdict.modeling import signs
from simverdict.procedures.estimating.replicate.question import Question
from simverdict.stats.estimate import Array, Estimate


@dataclass(frozen=True)
class Findings:
    """`output` is the one that the conclusion is on. An output seen fewer than twice has no estimate."""

    output: str
    samples: Samples
    reduced: dict[str, Reduced]
    estimates: dict[str, Estimate]
    effective_sizes: dict[str, float]  # under importance sampling only
    pooled: frozenset[str]  # the outputs that are estimated over all observations
    shortfall: float  # how many times as many replications the precision would take

    @property
    def estimate(self) -> Estimate | None:
        return self.estimates.get(self.output)

    @property
    def gain(self) -> float:
        return self.reduced[self.output].gain


def analyse(question: Question, samples: Samples, confidence: float) -> Findings:
    if not samples.outputs:
        advice = question.design.model._why_no_output("") or "Add a sim.tally, resource, level or counter."
        raise InputError(f"{question.design} has no outputs. {advice}")
    reduced = {name: independent_values(question, samples, name) for name in samples.outputs}
    seen = [name for name, (values, _) in reduced.items() if len(values) > 1]
    varied = [name for name in seen if (reduced[name].values != reduced[name].values[0]).any()]
    is_script = question.design.model._is_script  # whose author did not put its outputs in order
    output = _main_output(question, (is_script and _most_telling(samples, varied)) or seen or list(reduced))
    values = {name: reduced[name].values if question.reduction else samples[name] for name in seen}
    estimates = {name: _estimate(samples, name, x, confidence, name == output) for name, x in values.items()}
    pooled = frozenset(name for name in reduced if per_observation.is_pooled(samples, name))
    effective_sizes = _effective_sizes(reduced) if question.reduction.sampling else {}
    shortfall = _shortfall(question, estimates.get(output))
    return Findings(output, samples, reduced, estimates, effective_sizes, pooled, shortfall)


def _estimate(samples: Samples, output: str, values: Array, confidence: float, asked: bool) -> Estimate:
    if pooled := per_observation.pooled(samples, output):
        return pooled.estimate(confidence, output, asked=asked)
    return mean_of(values, confidence, output, asked=asked)


def independent_values(question: Question, samples: Samples, output: str) -> Reduced:
    """Little's law gives a queue's length; a wait only if asked about, since that way round seldom gains."""
    reduction = question.reduction
    may_be_indirect = output == question.output or output.endswith(".queue_length")
    column = reduction.column(samples, output) if may_be_indirect else samples[output]
    return reduction.reduce(samples, column, samples[output])


def _most_telling(samples: Samples, outputs: list[str]) -> list[str]:
    """The waits at resources; or else the means of observations; or else them all."""
    means = [name for name in outputs if signs.COUNT + name in samples.columns]
    lines = [name.removeprefix(signs.LEFT_OUT) for name in samples.columns if name.startswith(signs.LEFT_OUT)]
    return [f"{line}.wait" for line in lines if f"{line}.wait" in outputs] or means or outputs


def _main_output(question: Question, candidates: list[str]) -> str:
    if question.output:
        return question.output
    queues = [f"{resource}.queue_length" for resource in question.reduction.little]
    return (queues or candidates)[0]


def _effective_sizes(reduced: dict[str, Reduced]) -> dict[str, float]:
    return {name: effective_size(values) for name, (values, _) in reduced.items()}


def _shortfall(question: Question, estimate: Estimate | None) -> float:
    return question.target.shortfall(estimate) if question.target and estimate else 0.0
