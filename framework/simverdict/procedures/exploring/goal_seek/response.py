"""The mean output at each value of a whole number, simulated when it is first asked for."""

from dataclasses import replace

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import mean_of
from simverdict.experiments.experiment import Experiment
from simverdict.procedures.exploring.combinations import holding
from simverdict.procedures.exploring.goal_seek.question import Question
from simverdict.procedures.exploring.goal_seek.search import Trial
from simverdict.stats.estimate import Array, Estimate, Trouble
from simverdict.stats.intervals import is_binary, proportion_interval

ENOUGH = 10  # replications that have the output, or in which it is not 0, to judge its size
OPENING = 20  # replications at each bound that come first, to show whether the output exists at either


class Response:
    """The values tried also tell what kind of output it is, which a value where it is rare cannot."""

    def __init__(self, lab: Experiment, question: Question, values: range) -> None:
        self._lab = lab
        self._question = question
        (self.name,) = question.bounds
        (self.output,) = question.targets
        self._columns = self._at_bounds(values[0], values[-1])

    def _at_bounds(self, low: int, high: int) -> dict[int, Array]:
        n = self._question.n
        opening = min(OPENING, n // 2)
        jobs = [self._lab.job(self._question.design(**{self.name: value})) for value in (low, high)]
        parts = self._lab.run(
            [(job, part) for part in (range(opening), range(opening, n)) for job in jobs], [self.output]
        )
        return {value: Samples.join(parts[i::2]).column(self.output) for i, value in enumerate((low, high))}

    def _column(self, value: int) -> Array:
        if value not in self._columns:
            job = self._lab.job(self._question.design(**{self.name: value}))
            (samples,) = self._lab.run([(job, range(self._question.n))])
            self._columns[value] = samples.column(self.output)
        return self._columns[value]

    def _seen(self, value: int) -> Array:
        column = self._column(value)
        return column[~np.isnan(column)]

    def is_observed(self, value: int) -> bool:
        return len(self._seen(value)) >= max(min(ENOUGH, self._question.n / 2), 2)

    @property
    def observed(self) -> list[int]:
        """The values tried at which the output was observed, in the order of trying."""
        return [value for value in self._columns if self.is_observed(value)]

    def at(self, value: int) -> Estimate:
        column, name = self._column(value), f"{self.output} at {self.name} = {value}"
        is_share = all(is_binary(self._seen(tried)) for tried in self._columns)
        estimate = mean_of(column, self._lab.confidence, name, share=is_share)
        if is_share:  # whose interval holds also if it never varied
            return replace(
                estimate, _doubts=tuple(d for d in estimate._doubts if d.trouble is not Trouble.CONSTANT)
            )
        return self._allowing_for_the_unseen(estimate, value)

    def _allowing_for_the_unseen(self, estimate: Estimate, value: int) -> Estimate:
        """An output that is nearly always 0 here is, when it is not, taken to be as at the nearest value that
        shows its size. It may occur as often as the interval for a share allows."""
        seen = self._seen(value)
        showing = [
            tried
            for tried in self._columns
            if ENOUGH <= np.count_nonzero(self._seen(tried)) < len(self._seen(tried))
        ]
        if np.count_nonzero(seen) >= min(ENOUGH, len(seen) / 2) or not showing:
            return estimate
        nearest = self._seen(min(showing, key=lambda tried: abs(tried - value)))
        most_often = proportion_interval(int(np.count_nonzero(seen)), len(seen), self._lab.confidence).high
        return holding(estimate, most_often * nearest[nearest != 0].mean())

    @property
    def trials(self) -> list[Trial]:
        estimates = {value: self.at(value) for value in self.observed}
        return [
            Trial({self.name: value}, {self.output: estimate.mean}, half_width=estimate.half_width)
            for value, estimate in estimates.items()
        ]
