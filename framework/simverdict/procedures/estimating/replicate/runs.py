"""Replicating a set number of times, for a set time, or to a precision."""

import math
from dataclasses import replace

import numpy as np

from simverdict.execution.jobs import Job
from simverdict.execution.samples import Samples
from simverdict.experiments import per_observation
from simverdict.experiments.experiment import Experiment
from simverdict.probes.logs import Logged
from simverdict.procedures.estimating.replicate.analysis import independent_values
from simverdict.procedures.estimating.replicate.question import Question
from simverdict.stats import stopping
from simverdict.stats.estimate import Estimate
from simverdict.stats.stopping import Precision

FURTHER_SHARE = 0.2  # of the replications so far


def run(lab: Experiment, question: Question) -> Samples:
    probe = question.probe
    job = lab.job(question.design, probe=Logged(probe) if question.logs else probe)
    if question.target and question.output:
        return _to_precision(lab, question, job, question.output, question.target)
    needs = [question.output] if question.output else []
    (samples,) = lab.run([(job, range(question.n))], needs, question.seconds or math.inf)
    if question.seconds:  # a store may hold later ones, which need not be a fair sample
        samples = samples.unbroken()
        if question.reduction.antithetic and len(samples) % 2:  # the last has no partner
            samples = replace(samples, replications=samples.replications[:-1]).unbroken()
        lab.settle(n=len(samples))
    return samples


def _to_precision(lab: Experiment, question: Question, job: Job, output: str, target: Precision) -> Samples:
    samples = Samples()
    values = np.empty(0)
    lacking = stopping.FIRST
    while lacking:
        done = len(samples)
        more = _replications_for(lacking, done, len(values), question.reduction.antithetic)
        replications = range(done, min(done + more, question.n))
        if not replications:
            break
        needs = [] if done else [output]
        samples = Samples.join([samples, *lab.run([(job, replications)], needs)])
        pooled = per_observation.pooled(samples, output)
        if pooled:
            values = pooled.values[pooled.counts > 0]
        else:
            values = independent_values(question, samples, output).values
        lab.known = {output: values}.copy
        lacking = stopping.wanted(values, target, lab.confidence) - len(values)
        if pooled and not lacking and _is_still_wide(pooled.estimate(lab.confidence, output), target):
            lacking = math.ceil(FURTHER_SHARE * len(values))
    return samples


def _is_still_wide(estimate: Estimate, target: Precision) -> bool:
    """The rule judges pseudo-values, and a quantile's own interval may be wider than theirs."""
    return target.shortfall(estimate) > 1 and (target.absolute or 0 not in estimate)


def _replications_for(lacking: int, done: int, values: int, antithetic: bool) -> int:
    """How many should give the `lacking` values, when `done` gave `values`: some may lack the output."""
    runs_a_trial = 2 if antithetic else 1
    trials = max(done / runs_a_trial, 1)
    return runs_a_trial * math.ceil(lacking * trials / max(values, 1))
