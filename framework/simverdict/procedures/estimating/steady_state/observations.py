"""What is kept of the runs: the readings of one long run, or the sums over groups of cycles."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simverdict.modeling.run import Run
from simverdict.probes.recording import CLOCK, EXTRAS, CycleRecording, Extras, Recording, value_recording
from simverdict.probes.rhythm import Rhythm
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.randomness.summing import SummingStream
from simverdict.stats.estimate import Array
from simverdict.stats.series import Series
from simverdict.stats.steady import SteadyEstimate

LINE = ".queue_length"


class Readings:
    """An output followed through a run, with what variance reduction needs as the extras of each mark.

    First come the total and weight of the output that gives this one by Little's law, if any does.
    Then comes the sum of each control stream, and last the area under the length of each resource's line.
    """

    def __init__(self, question: Question, run: Run, output: str) -> None:
        self.output = output
        self._little = question.reduction.indirect(output)
        read_source = run.reader(self._little[0]) if self._little else tuple
        controls = _control_streams(question, run)
        self._resources = [name for name in run.sim._monitors if name + LINE in run.gauges()]
        lines = [run.reader(name + LINE) for name in self._resources]
        self._first_control = EXTRAS + len(read_source())
        self._first_line = self._first_control + len(controls)
        self._method = question.method

        def extras() -> tuple[float, ...]:
            return (*read_source(), *(stream.sums[0] for stream in controls), *(line()[0] for line in lines))

        self.recording = _recording(question, run, output, extras)

    @property
    def periodic(self) -> bool:
        return bool(self.recording.period)

    @property
    def method(self) -> str:
        """The one asked for, unless that needs cycles and a repeating schedule leaves none."""
        return "batch-means" if self.periodic and self._method == "regenerative" else self._method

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
        return np.diff(self.recording.marks[:, self._first_control : self._first_line], axis=0)

    def lines(self) -> dict[str, Series]:
        """The length of each resource's line."""
        marks = self.recording.marks
        columns = enumerate(self._resources, self._first_line)
        return {resource: Series.between(marks[:, [column, CLOCK]]) for column, resource in columns}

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


def _recording(question: Question, run: Run, output: str, extras: Extras) -> Recording:
    if question.quantile:
        return value_recording(run, output, extras)
    return (CycleRecording if question.by_cycles else Recording)(run, output, extras)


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
    rhythm: Rhythm
    least_length: float  # that the schedules call for, after the warm-up that was set


@dataclass(frozen=True)
class CycleGroups:
    """Sums over each group of the conjugate process's cycles, which were tilted to `depth`."""

    depth: float
    hits: Array  # observations above the threshold in tilted cycles, weighted by their likelihood ratios
    observations: Array  # in plain cycles
    squared_hits: Array  # weighted likewise
