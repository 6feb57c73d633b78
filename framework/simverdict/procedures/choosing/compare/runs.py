"""The same replications of every design."""

from dataclasses import dataclass

from simverdict.execution.samples import Samples
from simverdict.experiments import per_observation
from simverdict.experiments.estimation import purposes
from simverdict.experiments.experiment import Experiment
from simverdict.procedures.choosing.compare.common_numbers import CommonNumbers, assess
from simverdict.procedures.choosing.compare.question import Question


@dataclass(frozen=True)
class Runs:
    samples: dict[str, Samples]
    common_numbers: CommonNumbers


def run(lab: Experiment, question: Question) -> Runs:
    samples = replicate_all(lab, question)
    if not question.crn:
        return Runs(samples, CommonNumbers())
    return Runs(samples, assess(lab, samples, question.outputs[0], question.pairs))


def replicate_all(lab: Experiment, question: Question) -> dict[str, Samples]:
    designs = question.designs
    probe = per_observation.PROBE if question.is_per_observation else question.reduction.probe
    with_purposes = zip(designs.values(), purposes(len(designs), question.crn), strict=True)
    jobs = (lab.job(design, purpose, probe) for design, purpose in with_purposes)
    found = lab.run_all(jobs, range(question.n), [*question.outputs, *question.aims])
    return dict(zip(designs, found, strict=True))
