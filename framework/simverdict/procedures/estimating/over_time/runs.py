"""Replications that are read at every step of time."""

from dataclasses import dataclass

from simverdict.experiments.experiment import Experiment
from simverdict.probes.slices import SLICED, TimeSlices
from simverdict.procedures.estimating.over_time.question import Division, Question, divide
from simverdict.stats.estimate import Array


@dataclass(frozen=True)
class Runs:
    division: Division
    slices: Array  # (total, weight), by replication, day and step


def run(lab: Experiment, question: Question) -> Runs:
    output = question.output
    lab.needs_length = True
    division = divide(question, lab.window)
    days, steps = division.days, len(division.starts)
    job = lab.job(question.design, probe=TimeSlices((output,), days * steps))
    (samples,) = lab.run([(job, range(question.n))], [output])
    return Runs(division, samples.columns[SLICED + output].reshape(question.n, days, steps, 2))
