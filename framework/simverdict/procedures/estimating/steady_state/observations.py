"""What is kept of the runs: the readings of one long run, or the sums over groups of cycles."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simverdict.modeling.run import Run
from simverdict.probes.recording import CycleRecording, Recording, ValueRecording
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.randomness.summing import SummingStream
from simverdict.stats.estimate import Array
from simverdict.stats.series import Series
from simverdict.stats.steady import SteadyEstimate

CLOCK, EXTRAS = 2, 3  # columns of a recording's marks


class Readings:
    """An output followed through a run, with what variance reduction needs as the extras of each mark.

    First come the total and weight of the output that gives this one by Little's law, if any does.
    Then comes the sum of each control stream.
    """

    def __init__(self, question: Question, run: Run, output: str) -> None:
        self.output = output
        self._little = question.reduction.indirect(output)
        read_source = run.reader(self._little[0]) if self._little else tuple
        controls = _control_streams(question, run)

        def extras() -> tuple[float, ...]:
            return (*read_source(), *(stream.sums[0] for stream in controls))

        self.recording = _kind_of_recording(question)(run, output, extras)

    @property
    def times(self) -> Array:
        return self.recording.marks[:, CLOCK]

    def direct(self) -> Series:
        return Series.between(self.recording.marks)

    def indirect(self) -> Series | None:
        if not self._little:
            return None
        _, factor = self._little
        source = self.recording.marks[:, EXTRAS : EXTRAS + 2]
        return Series.between(source * [factor, 1])

    def control_sums(self) -> Array:
        """By slice and stream."""
        first = EXTRAS + 2 if self._little else EXTRAS
        return np.diff(self.recording.marks[:, first:], axis=0)

    def stretch_means(self, about: int) -> tuple[Array, Array]:
        """The run in `about` stretches: the end and the mean of each that had an observation."""
        marks = self.recording.marks
        marks = marks[:: max(1, len(marks) // about)]
        totals, weights = Series.between(marks)
        seen = weights > 0
        return marks[1:, CLOCK][seen], totals[seen] / weights[seen]


def _control_streams(question: Question, run: Run) -> list[SummingStream]:
    names = question.reduction.controls or run.streams
    chosen = [stream for name, stream in run.streams.items() if name in names]
    return [stream for stream in chosen if isinstance(stream, SummingStream)]


def _kind_of_recording(question: Question) -> type[Recording]:
    if question.quantile:
        return ValueRecording
    return CycleRecording if question.by_cycles else Recording


class Effect(NamedTuple):
    """What came of variance reduction."""

    gain: float = 1.0
    little_fails: bool = False


@dataclass(frozen=True)
class LongRun:
    """A run that has ended, and the `estimate` on which its stopping rule ended it."""

    readings: Readings
    estimate: SteadyEstimate
    effect: Effect
    unit: str
    start: float
    end: float
    events: int
    mser: bool  # whether MSER may cut more than the warm-up before `start`
    ran_out: bool  # of events
    interrupted: bool


@dataclass(frozen=True)
class CycleGroups:
    """Sums over each group of the conjugate process's cycles, which were tilted to `depth`."""

    depth: float
    hits: Array  # observations above the threshold in tilted cycles, weighted by their likelihood ratios
    observations: Array  # in plain cycles
    squared_hits: Array  # weighted likewise
