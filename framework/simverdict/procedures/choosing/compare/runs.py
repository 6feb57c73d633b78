"""The same replications of every design."""

from dataclasses import dataclass

from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import purposes
from simverdict.experiments.experiment import Experiment
from simverdict.procedures.choosing.compare.common_numbers import CommonNumbers, assess
from simverdict.procedures.choosing.compare.question import Question


@dataclass(frozen=True)
class Runs:
    samples: dict[str, Samples]
    common_numbers: CommonNumbers


def run(lab: Experiment, question: Question) -> Runs:
    samples = _replicate(lab, question)
    if not question.crn:
        return Runs(samples, CommonNumbers())
    return Runs(samples, assess(lab, samples, question.output, question.pairs))


def _replicate(lab: Experiment, question: Question) -> dict[str, Samples]:
    designs, probe = question.designs, question.reduction.probe
    with_purposes = zip(designs.values(), purposes(len(designs), question.crn), strict=True)
    jobs = (lab.job(design, purpose, probe) for design, purpose in with_purposes)
    found = lab.run_all(jobs, range(question.n), [question.output])
    return dict(zip(designs, found, strict=True))
