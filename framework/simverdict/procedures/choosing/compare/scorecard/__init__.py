"""Several outputs of several designs, from one set of runs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from simverdict.errors import InputError, one_of
from simverdict.experiments.result import Result, frame
from simverdict.presentation.files import plain
from simverdict.procedures.choosing.compare.analysis import Estimator
from simverdict.procedures.choosing.compare.scorecard.analysis import Card
from simverdict.stats.estimate import Estimate

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class Scorecard(Result):
    """For several outputs: `r[label, output]` is a design's mean, with an interval that holds singly."""

    _card: Card
    _IN_DICT = ("baseline", "outputs")

    @property
    def baseline(self) -> str:
        """The design from which the changes are measured."""
        return self._card.baseline

    @property
    def outputs(self) -> list[str]:
        """As they were named, or else led by those that differ most clearly."""
        return list(self._card.scores)

    def __getitem__(self, key: str | tuple[str, str]) -> Estimate:
        if not isinstance(key, tuple) or len(key) != 2:
            example = f"r[{self.baseline!r}, {self.outputs[0]!r}]"
            raise InputError(f"A scorecard is read by design and output, as in {example}, not by {key!r}.")
        label, output = key
        return self._estimator(output).mean(self._label(label))

    def __iter__(self) -> Iterator[Any]:
        return ((label, output) for output, score in self._card.scores.items() for label in score.means)

    def difference(self, a: str, b: str, output: str) -> Estimate:
        """a − b. Its confidence is raised so that the differences hold together, over all the outputs.

        Args:
            a: The label of a design.
            b: The label of the design whose mean is subtracted.
            output: The name of the output.
        """
        return self._estimator(output).difference(self._label(a), self._label(b))

    @property
    def samples(self) -> DataFrame:
        """One row for each design and replication, and one column an output. They are unadjusted."""
        import pandas

        parts = {}
        for label, samples in self._card.samples.items():
            part = frame({output: samples.column(output) for output in self.outputs})
            if self._card.reduction.sampling:
                weights = self._card.reduction.weights(samples)
                part.insert(len(part.columns), "weight", weights, allow_duplicates=True)
            parts[label] = part
        return pandas.concat(parts, names=["design", "replication"])

    def to_dict(self) -> dict[str, Any]:
        """The result and its record, in the types of JSON. Estimates are by design, then by output."""
        scores = self._card.scores.items()
        estimates = {
            label: {output: score.means[label] for output, score in scores if label in score.means}
            for label in self._card.samples
        }
        return super().to_dict() | {"estimates": plain(estimates)}

    def _estimator(self, output: str) -> Estimator:
        return self._card.scores[one_of("output", output, self.outputs)].estimator

    def _label(self, label: str) -> str:
        return one_of("design", label, self._card.samples)
