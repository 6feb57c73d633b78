"""One run, extended and judged until its interval will do."""

import math
from contextlib import closing
from dataclasses import replace
from threading import Event

from simverdict.errors import InputError
from simverdict.execution.interrupts import deferred_interrupt
from simverdict.execution.progress import Progress
from simverdict.execution.samples import Samples
from simverdict.experiments.experiment import Experiment
from simverdict.modeling import signs
from simverdict.modeling.run import Run
from simverdict.probes.recording import Recording
from simverdict.probes.rhythm import ScheduleWatch
from simverdict.procedures.estimating.steady_state.analysis import CHANGING, judge
from simverdict.procedures.estimating.steady_state.observations import Effect, LongRun, Readings
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.stats import sequential
from simverdict.stats.steady import FEW_PERIODS, LEAST_PERIODS, SteadyEstimate

STRIDE = 20_000  # events between updates of the progress bar
NO_CAP = 2**62  # on events, for a run that has a length
LEAST_EVENTS = 10_000  # of a run to a precision: an observation takes several events
LEAST_BEATS = 2


def long_run(lab: Experiment, question: Question, run: Run, output: str, schedules: ScheduleWatch) -> LongRun:
    lab.in_one_run()
    run.warm_up(lab.window.warmup)
    readings = Readings(question, run, output)
    with closing(Progress(lab.settings.progress, "events")) as progress, deferred_interrupt() as pressed:
        extension = _Extension(lab, question, readings, schedules, progress, pressed)
        estimate = extension.finish()
    _check_recorded(readings.recording)
    lab.evidence.add(question.design, "estimation", Samples.of([0], [run.outcome()]))
    return LongRun(
        readings,
        estimate,
        extension.effect,
        unit=run.rate_unit(output),
        start=readings.recording.began,
        end=float(readings.times[-1]) if readings.periodic else run.now,
        events=run.events,
        mser=extension.mser,
        ran_out=run.finished and run.now < extension.until,
        interrupted=pressed.is_set(),
        rhythm=extension.rhythm,
        least_length=extension.start + extension.least_length - lab.window.warmup,
    )


class _Extension:
    """The two things that the stopping rule asks of a run: to go on, and to be looked at.

    The recording begins anew at `start` if the schedules were still changing, or if a new period turns up.
    """

    def __init__(
        self,
        lab: Experiment,
        question: Question,
        readings: Readings,
        schedules: ScheduleWatch,
        progress: Progress,
        pressed: Event,
    ) -> None:
        self.start = self._origin = lab.window.warmup
        self.until = lab.window.warmup + (lab.window.length or math.inf)
        self.mser = lab.settings.window.get("warmup", "mser") == "mser"
        self.effect = Effect()
        self.rhythm = schedules.rhythm()
        self._question = question
        self._confidence = lab.confidence
        self._readings, self._recording, self._run = readings, readings.recording, readings.recording.run
        self._schedules = schedules
        self._progress = progress
        self._pressed = pressed
        self._most = sequential.MOST if self.until == math.inf else NO_CAP
        self._warmup_events = self._events_unrecorded = self._run.events
        self._is_deadlocked = False
        self._recording.begin(self.rhythm.period)
        self._follow_schedules()

    def finish(self) -> SteadyEstimate:
        target, by_cycles = self._question.target, self._readings.method == "regenerative"
        if target:
            return sequential.settle(self._extend_to, self._look, target, self._most, by_cycles)
        self._extend_to(self._most)
        return self._look()

    @property
    def least_length(self) -> float:
        """That the schedules call for, with one period to delete."""
        return max((LEAST_PERIODS + 1) * self.rhythm.period, LEAST_BEATS * self.rhythm.beat)

    @property
    def _is_before_start(self) -> bool:
        return self.start > self._recording.began

    def _look(self) -> SteadyEstimate:
        estimate, effect = judge(self._question, self._readings, self._confidence, self.mser)
        if effect is not None:
            self.effect = effect
        if estimate.problem and self._recorded > STRIDE:  # no length would mend that
            self._is_deadlocked = any(name.startswith(signs.DEADLOCK) for name in self._run.outcome().outputs)
        if self._is_before_start and self.rhythm.last_change > self._recording.began:
            return replace(estimate, problem=CHANGING)
        if self._is_before_start or self._run.now - self.start < LEAST_BEATS * self.rhythm.beat:
            return replace(estimate, problem=FEW_PERIODS)
        return estimate

    @property
    def _done(self) -> int:
        return self._run.events - self._warmup_events

    @property
    def _recorded(self) -> int:
        return self._run.events - self._events_unrecorded

    def _extend_to(self, events: int) -> int:
        events = max(events, LEAST_EVENTS)
        while (self._recorded < events or self._run.now < self._earliest_end) and self._may_go_on():
            stride = min(events - self._recorded, STRIDE) if self._recorded < events else STRIDE
            expected = self._done + max(events - self._recorded, stride)
            self._progress.total = expected if self._question.target else self._forecast()
            self._advance(stride)
            self._follow_schedules()
            if self._done >= STRIDE:
                _check_recorded(self._recording)
        return self._recorded

    @property
    def _earliest_end(self) -> float:
        """The model's own length counts too, as it may hold a pattern that no Schedule tells of."""
        return max(self.start + self.least_length, self._origin + (self._question.design.model.length or 0))

    def _may_go_on(self) -> bool:
        is_over = self._run.finished or self._is_deadlocked or self._pressed.is_set()
        return self._run.now < self.until and self._done < self._most and not is_over

    def _forecast(self) -> int:
        """The events that a run of fixed length will have, at its pace so far."""
        return round(self._done * self.until / (self._run.now or self.until))

    def _advance(self, events: int) -> None:
        before = self._run.events
        until = min(self.start, self.until) if self._is_before_start else self.until
        self._recording.extend(before + events, until)
        self._progress.advance(self._run.events - before)

    def _follow_schedules(self) -> None:
        recording, now = self._recording, self._run.now
        self.rhythm = rhythm = self._schedules.rhythm()
        if rhythm.period == recording.period and rhythm.last_change <= recording.began:
            return
        earliest = max(now, rhythm.last_change)
        self.start = self._origin + rhythm.rounded_up(earliest - self._origin) if rhythm.period else earliest
        is_due = self.start <= now or math.isclose(self.start, now)
        if is_due and now < self.until:
            self.start, self.mser = now, True  # a warm-up that was given did not allow for this
            self._events_unrecorded = self._run.events
            self._run.warm_up(now)
            recording.begin(rhythm.period)


def _check_recorded(recording: Recording) -> None:
    """Outputs and cycles may first appear during a run, so their absence shows only after a while."""
    run = recording.run
    run.check_output(recording.output)
    if not len(recording.marks) and not run.sim._regenerated:
        raise InputError(
            f"{run.design} marked no cycle in {run.events:,} events. "
            "Call sim.regenerate() where the future is independent of the past, or use 'batch-means'."
        )
