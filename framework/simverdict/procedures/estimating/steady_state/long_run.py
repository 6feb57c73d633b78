"""One run, extended and judged until its interval will do."""

import math
from contextlib import closing
from threading import Event

from simverdict.errors import InputError
from simverdict.execution.interrupts import deferred_interrupt
from simverdict.execution.progress import Progress
from simverdict.experiments.experiment import Experiment
from simverdict.modeling.run import Run
from simverdict.probes.recording import Recording
from simverdict.procedures.estimating.steady_state.analysis import judge
from simverdict.procedures.estimating.steady_state.observations import Effect, LongRun, Readings
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.stats import sequential
from simverdict.stats.steady import SteadyEstimate

STRIDE = 20_000  # events between updates of the progress bar
NO_CAP = 2**62  # on events, for a run that has a length


def long_run(lab: Experiment, question: Question, run: Run, output: str) -> LongRun:
    lab.in_one_run()
    run.warm_up(lab.window.warmup)
    readings = Readings(question, run, output)
    with closing(Progress(lab.settings.progress, "events")) as progress, deferred_interrupt() as pressed:
        extension = _Extension(lab, question, readings, progress, pressed)
        estimate = extension.finish()
    _check_recorded(readings.recording)
    return LongRun(
        readings,
        estimate,
        extension.effect,
        unit=run.rate_unit(output),
        start=lab.window.warmup,
        end=run.now,
        events=run.events,
        mser=extension.mser,
        ran_out=run.finished and run.now < extension.until,
        interrupted=pressed.is_set(),
    )


class _Extension:
    """The two things that the stopping rule asks of a run: to go on, and to be looked at."""

    def __init__(
        self, lab: Experiment, question: Question, readings: Readings, progress: Progress, pressed: Event
    ) -> None:
        self.until = lab.window.warmup + (lab.window.length or math.inf)
        self.mser = lab.settings.window.get("warmup", "mser") == "mser"
        self.effect = Effect()
        self._question = question
        self._confidence = lab.confidence
        self._readings = readings
        self._progress = progress
        self._pressed = pressed
        self._run = readings.recording.run
        self._warmup_events = self._run.events

    def finish(self) -> SteadyEstimate:
        question = self._question
        most = sequential.MOST if self.until == math.inf else NO_CAP
        if question.target:
            return sequential.settle(self._extend_to, self._look, question.target, most, question.by_cycles)
        self._extend_to(most)
        return self._look()

    def _look(self) -> SteadyEstimate:
        estimate, effect = judge(self._question, self._readings, self._confidence, self.mser)
        if effect is not None:
            self.effect = effect
        return estimate

    @property
    def _done(self) -> int:
        return self._run.events - self._warmup_events

    def _extend_to(self, events: int) -> int:
        while self._done < events and self._may_go_on():
            self._progress.total = events if self._question.target else self._forecast()
            self._advance_to(min(events, self._done + STRIDE))
            if self._done >= STRIDE:
                _check_recorded(self._readings.recording)
        return self._done

    def _may_go_on(self) -> bool:
        return self._run.now < self.until and not self._run.finished and not self._pressed.is_set()

    def _forecast(self) -> int:
        """The events that a run of fixed length will have, at its pace so far."""
        return round(self._done * self.until / (self._run.now or self.until))

    def _advance_to(self, events: int) -> None:
        before = self._done
        self._readings.recording.extend(self._warmup_events + events, self.until)
        self._progress.advance(self._done - before)


def _check_recorded(recording: Recording) -> None:
    """Outputs and cycles may first appear during a run, so their absence shows only after a while."""
    run = recording.run
    run.check_output(recording.output)
    if not len(recording.marks) and not run.sim._regenerated:
        raise InputError(
            f"{run.design} marked no cycle in {run.events:,} events. "
            "Call sim.regenerate() where the future is independent of the past, or use 'batch-means'."
        )
