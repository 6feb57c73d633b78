"""Replications with the inputs as fitted, and the same ones with the inputs of each bootstrap resample."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simverdict.execution.jobs import Job
from simverdict.execution.samples import Samples
from simverdict.experiments.experiment import Experiment
from simverdict.probes.sensitivity import Frozen
from simverdict.procedures.data.input_uncertainty.question import Question
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array


@dataclass(frozen=True)
class Runs:
    """The resamples share out the replication numbers of `nominal`, in order."""

    nominal: Samples
    resampled: list[Samples]
    input_means: Array  # as [resample, input]


def run(lab: Experiment, question: Question) -> Runs:
    rng = Key(lab.seed).generator("resamples")
    replications = range(question.resamples * question.each)
    pieces, means = [], []
    for first in replications[:: question.each]:
        drawn = {name: source.draw(rng) for name, source in question.inputs.items()}
        resample = {name: given for name, (given, _) in drawn.items()}
        means.append([mean for _, mean in drawn.values()])
        pieces.append((_job(lab, question, resample), range(first, first + question.each)))
    fitted = {name: source.nominal for name, source in question.inputs.items()}
    job = _job(lab, question, fitted)
    lab.at_stake = {str(question.design): job.design}
    nominal, *resampled = lab.run([(job, replications), *pieces], [question.output])
    return Runs(nominal, resampled, np.array(means, float))


def _job(lab: Experiment, question: Question, inputs: dict[str, Any]) -> Job:
    design = question.design(**{name: inputs[name] for name in question.parameters})
    streams = {name: given for name, given in inputs.items() if name not in question.parameters}
    return lab.job(design, probe=Frozen(streams)) if streams else lab.job(design)
