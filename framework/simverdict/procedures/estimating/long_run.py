"""One run, extended and judged until its interval will do."""

import math
from dataclasses import replace

import numpy as np

from simverdict.errors import InputError
from simverdict.execution.interrupts import deferred_interrupt
from simverdict.execution.progress import Progress
from simverdict.experiments import wording
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.variance_reduction import Reduction, little_fails
from simverdict.modeling.run import Run
from simverdict.presentation.page import Curve, Curves
from simverdict.probes.recording import CycleRecording, Recording, ValueRecording
from simverdict.randomness.summing import SummingStream
from simverdict.stats import sequential, steady
from simverdict.stats.controls import VALUES_A_CONTROL, controlled, variance_ratio
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import mean_interval, skewed_mean
from simverdict.stats.series import Series
from simverdict.stats.steady import SteadyEstimate
from simverdict.stats.stopping import Precision

STRIDE = 20_000  # events between updates of the progress bar
BATCHES = 32  # for control variates, and for measuring a gain


class LongRun:
    """With `delete`, MSER may cut more than the warm-up that the run has had."""

    def __init__(self, lab: Experiment, run: Run, output: str, reduction: Reduction, delete: bool) -> None:
        self.lab, self.run, self.reduction, self.delete = lab, run, reduction, delete
        self.method, self.quantile = lab.arguments["method"], lab.arguments["quantile"]
        self.interrupted, self.gain = False, 1.0
        self.warnings: list[str] = []
        self._indirect = reduction.indirect(output)
        other = run.reader(self._indirect[0]) if self._indirect else tuple
        streams = [
            s
            for k, s in run.streams.items()
            if isinstance(s, SummingStream) and k in (reduction.controls or [k])
        ]
        kind = (
            ValueRecording
            if self.quantile
            else CycleRecording
            if self.method == "regenerative"
            else Recording
        )
        self.recording = kind(run, output, lambda: (*other(), *(stream.sums[0] for stream in streams)))

    def finish(self, target: Precision | None) -> SteadyEstimate:
        lab, run = self.lab, self.run
        until, before = lab.window.warmup + (lab.window.length or math.inf), run.events
        most, progress = (
            sequential.MOST if until == math.inf else 2**62,
            Progress(lab.settings.progress, "events"),
        )

        def extend_to(events: int) -> int:
            while (done := run.events - before) < events and run.now < until:
                if run.finished or pressed.is_set():
                    break
                progress.total = events if target else round(done * until / (run.now or until))
                self.recording.extend(min(before + events, run.events + STRIDE), until)
                progress.advance(run.events - before - done)
                if run.events - before >= STRIDE:
                    self._check()
            return done

        try:
            with deferred_interrupt() as pressed:
                if target:
                    estimate = sequential.settle(
                        extend_to, self._look, target, most, self.method == "regenerative"
                    )
                else:
                    extend_to(most)
                    estimate = self._look()
        finally:
            progress.close()
        self.interrupted = pressed.is_set()
        self._check()
        if run.finished and run.now < until:
            return replace(estimate, problem="the model ran out of events", lengthen=math.inf)
        return estimate

    def _check(self) -> None:
        """Outputs and cycles may first appear during a run, so their absence shows only after a while."""
        self.run.check_output(self.recording.output)
        if not len(self.recording.marks) and not self.run.sim._regenerated:
            raise InputError(
                f"{self.run.design} marked no cycle in {self.run.events:,} events. "
                "Call sim.regenerate() where the future is independent of the past, or use 'batch-means'."
            )

    def _look(self) -> SteadyEstimate:
        settings, marks = (self.method, self.lab.confidence, self.delete), self.recording.marks
        if isinstance(self.recording, ValueRecording):
            return steady.judge_quantile(self.recording.values.items, self.quantile, *settings)
        direct = series = Series.between(marks)
        if self._indirect:
            series = Series.between(marks[:, 3:5] * [self._indirect[1], 1])
        estimate = steady.judge(series, *settings)
        if not self.reduction or estimate.half_width == math.inf:
            return estimate
        # Whether the run can be trusted is judged before controls, whose noise would mask correlation.
        cut, sums = (
            round(estimate.deleted * series.size),
            np.diff(marks[:, 5 if self._indirect else 3 :], axis=0),
        )
        count = max(BATCHES * (8 if self.method == "regenerative" else 1), VALUES_A_CONTROL * sums.shape[1])
        plain, values = (_batch_values(s.after(cut), count) for s in (direct, series))
        self.warnings = [little_fails(self.recording.output)] * (
            0 not in mean_interval(values - plain, 0.999)
        )
        if sums.size:
            controls = [Series(column[cut:], column[cut:]).merged(count).totals for column in sums.T]
            values = controlled(values, np.column_stack(controls))
            found = skewed_mean(values, self.lab.confidence)
            estimate = replace(estimate, mean=found.mean, low=found.low, high=found.high)
        self.gain = variance_ratio(plain.var(), values.var())
        return estimate

    def warmup(self, estimate: SteadyEstimate) -> float:
        times = self.recording.marks[:, 2]
        cut = self.delete and len(times)
        return float(times[round(estimate.deleted * (len(times) - 1))]) if cut else self.lab.window.warmup

    def chart(self, estimate: SteadyEstimate, axis: str) -> Curves:
        marks, warmup = self.recording.marks, self.warmup(estimate)
        marks = marks[:: max(1, len(marks) // 150)]
        totals, weights = Series.between(marks)
        seen = weights > 0
        curves = [Curve("mean of a stretch", marks[1:, 2][seen], totals[seen] / weights[seen], style="faint")]
        if math.isfinite(estimate.half_width):
            mean, low, high = ([x, x] for x in (estimate.mean, estimate.low, estimate.high))
            curves.append(Curve("estimate and interval", [warmup, self.run.now], mean, low, high))
        return Curves(
            "The run", wording.with_unit("time", self.lab.time_unit), axis, curves, {"warm-up": warmup}
        )


def _batch_values(series: Series, count: int) -> Array:
    return series.mean + series.merged(count).deviations()
