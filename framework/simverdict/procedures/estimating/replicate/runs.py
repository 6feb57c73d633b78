"""Replicating a set number of times, for a set time, or to a precision."""

import math

import numpy as np

from simverdict.execution.jobs import Job
from simverdict.execution.samples import Samples
from simverdict.experiments.experiment import Experiment
from simverdict.probes.logs import Logged
from simverdict.procedures.estimating.replicate.analysis import independent_values
from simverdict.procedures.estimating.replicate.question import Question
from simverdict.stats import stopping
from simverdict.stats.stopping import Precision


def run(lab: Experiment, question: Question) -> Samples:
    probe = question.reduction.probe
    job = lab.job(question.design, probe=Logged(probe) if question.logs else probe)
    if question.target and question.output:
        return _to_precision(lab, question, job, question.output, question.target)
    needs = [question.output] if question.output else []
    (samples,) = lab.run([(job, range(question.n))], needs, question.seconds or math.inf)
    if question.seconds:  # a store may hold later ones, which need not be a fair sample
        samples = samples.unbroken()
        lab.arguments["n"] = len(samples)
    return samples


def _to_precision(lab: Experiment, question: Question, job: Job, output: str, target: Precision) -> Samples:
    samples = Samples()
    values = np.empty(0)
    while lacking := stopping.wanted(values, target, lab.confidence) - len(values):
        done = len(samples)
        more = _replications_for(lacking, done, len(values), question.reduction.antithetic)
        replications = range(done, min(done + more, question.n))
        if not replications:
            break
        needs = [] if done else [output]
        samples = Samples.join([samples, *lab.run([(job, replications)], needs)])
        values = independent_values(question, samples, output).values
        lab.known = {output: values}.copy
    return samples


def _replications_for(lacking: int, done: int, values: int, antithetic: bool) -> int:
    """How many should give the `lacking` values, when `done` gave `values`: some may lack the output."""
    runs_a_trial = 2 if antithetic else 1
    trials = max(done / runs_a_trial, 1)
    return runs_a_trial * math.ceil(lacking * trials / max(values, 1))
