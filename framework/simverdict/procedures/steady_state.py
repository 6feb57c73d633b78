"""The long-run mean or quantile of an output, from one long run."""

import math
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from simverdict.errors import InputError
from simverdict.execution.interrupts import deferred_interrupt
from simverdict.execution.jobs import GlobalGenerators
from simverdict.execution.progress import Progress
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.recording import CycleRecording, Recording, ValueRecording
from simverdict.modeling.run import Run, Window
from simverdict.presentation.page import Curve, Curves, Table, interval_cells
from simverdict.procedures import wording
from simverdict.procedures.experiment import Experiment
from simverdict.procedures.options import Options
from simverdict.procedures.result import Result
from simverdict.procedures.windows import abate_whitt_time
from simverdict.randomness.streams import Key
from simverdict.stats import sequential, steady
from simverdict.stats.estimate import figure
from simverdict.stats.series import Series
from simverdict.stats.steady import SteadyEstimate
from simverdict.stats.stopping import Precision

DESCRIPTIONS = {
    "batch-means": "Batch means, grown to pass von Neumann's test; adjusted for skew and correlation.",
    "area": "Schruben's area estimator on standardized time series; adjusted for skew.",
    "regenerative": "The ratio estimator over the model's regenerative cycles; adjusted for skew.",
}
STRIDE = 20_000  # events between updates of the progress bar


@dataclass(repr=False, eq=False)
class SteadyState(Result):
    """`r[output]` is the long-run mean or quantile; `warmup` is the time deleted, `length` the time kept."""

    warmup: float
    length: float
    _IN_DICT = ("warmup", "length")


def steady_state(
    design: Design | Model,
    output: str,
    *,
    method: str = "batch-means",
    precision: float | None = None,
    absolute: bool = False,
    quantile: float | None = None,
    **options: Unpack[Options],
) -> SteadyState:
    """Estimate the long-run mean of `output`, or its `quantile`. A count is given per unit of time.

    The run is extended until the interval can be trusted and is within `precision` (0.05 if left out)
    of the estimate, relatively or `absolute`ly, up to 20 million events. With `length` alone the run is
    fixed; with both, `length` is the cap. `method` is "batch-means", "area" or "regenerative".
    MSER finds the warm-up, beyond the model's own, unless `warmup` is given.
    """
    design = as_design(design)
    sequential.check_method(method, quantile)
    if precision is None and options.get("length") is None:
        precision = 0.05
    target = None if precision is None else Precision.checked(precision, absolute)
    arguments = {"method": method, "precision": precision, "absolute": absolute or None, "quantile": quantile}
    lab = Experiment("steady_state", design, options, output=output, **arguments)
    given, watch = lab.settings.window, GlobalGenerators()
    run = Run(design, Key(lab.seed))
    lab.in_one_run()
    rule = given.get("warmup", design.model.warmup)
    if rule == "abate-whitt" or run.sim._loads:  # which also refuses an overloaded queue
        settled = abate_whitt_time(design, lab.seed)
        rule = settled if rule == "abate-whitt" else rule
    lab.window = Window(0.0 if rule == "mser" else rule, given.get("length"))
    run.warm_up(lab.window.warmup)
    kind = ValueRecording if quantile else CycleRecording if method == "regenerative" else Recording
    long_run = _LongRun(lab, kind(run, output), delete=given.get("warmup", "mser") == "mser")
    estimate = long_run.finish(target)

    times = long_run.recording.marks[:, 2].tolist() or [0.0]
    warmup = times[round(estimate.deleted * (len(times) - 1))] if long_run.delete else lab.window.warmup
    length, unit = run.now - warmup, run.rate_unit(output)
    what = f"{wording.percent(quantile)} quantile of {output}" if quantile else f"mean {output}"
    if estimate.problem:
        sentence = (
            f"This interval cannot be trusted: the {what} came out at {wording.amount(estimate, unit)}."
        )
    else:
        sentence = f"With {lab.level} confidence, the long-run {what} is {wording.amount(estimate, unit)}."
    row = {"output": output, **interval_cells(estimate), "n": estimate.n, "warmup": warmup, "length": length}
    page = lab.page(
        f"Steady state of {design}",
        sentence,
        [Table(f"Long-run {wording.with_unit(what, unit)}, with a {lab.level} interval", [row])],
        [long_run.chart(estimate, warmup, wording.with_unit(output, unit))],
        _caveats(run, estimate, target, length) + watch.warnings(design),
        f"One run of {run.events:,} events. {DESCRIPTIONS[method]}",
    )
    page.interrupted = long_run.interrupted
    return SteadyState(page, {output: estimate}, warmup, length)


@dataclass
class _LongRun:
    lab: Experiment
    recording: Recording
    delete: bool
    interrupted: bool = False

    def finish(self, target: Precision | None) -> SteadyEstimate:
        lab, recording, run = self.lab, self.recording, self.recording.run
        until, before = lab.window.warmup + (lab.window.length or math.inf), run.events
        most = sequential.MOST if until == math.inf else 2**62
        cycles = isinstance(recording, CycleRecording)
        progress = Progress(lab.settings.progress, "events")

        def extend_to(events: int) -> int:
            while (done := run.events - before) < events and run.now < until and not run.finished:
                if pressed.is_set():
                    break
                progress.total = events if target else round(done * until / (run.now or until))
                recording.extend(min(before + events, run.events + STRIDE), until)
                progress.advance(run.events - before - done)
                self._check(run.events - before >= STRIDE)
            return done

        try:
            with deferred_interrupt() as pressed:
                if target is None:
                    extend_to(most)
            estimate = (
                sequential.settle(extend_to, self._look, target, most, cycles) if target else self._look()
            )
        finally:
            progress.close()
        self.interrupted = pressed.is_set()
        self._check(True)
        if run.finished and run.now < until:
            return replace(estimate, problem="the model ran out of events", lengthen=math.inf)
        return estimate

    def _check(self, due: bool) -> None:
        """Outputs and cycles may first appear during a run, so their absence shows only after a while."""
        if due:
            self.recording.run.check_output(self.recording.output)
        if due and not len(self.recording.marks) and not self.recording.run.sim._regenerated:
            raise InputError(
                f"{self.recording.run.design} marked no cycle in {self.recording.run.events:,} events. "
                "Call sim.regenerate() where the future is independent of the past, or use 'batch-means'."
            )

    def _series(self) -> Series:
        return Series.between(self.recording.marks)

    def _look(self) -> SteadyEstimate:
        method, confidence = self.lab.arguments["method"], self.lab.confidence
        if isinstance(self.recording, ValueRecording):
            values, p = self.recording.values.items, self.lab.arguments["quantile"]
            return steady.judge_quantile(values, p, method, confidence, self.delete)
        return steady.judge(self._series(), method, confidence, self.delete)

    def chart(self, estimate: SteadyEstimate, warmup: float, axis: str) -> Curves:
        marks = self.recording.marks
        marks = marks[:: max(1, len(marks) // 150)]
        totals, weights, _ = np.diff(marks, axis=0).T
        times, ends = marks[1:, 2][weights > 0], marks[[0, -1], 2] if len(marks) else np.zeros(2)
        curves = [
            Curve("mean of a stretch", times, totals[weights > 0] / weights[weights > 0], style="faint")
        ]
        if math.isfinite(estimate.half_width):
            band = ([x, x] for x in (estimate.mean, estimate.low, estimate.high))
            curves.append(Curve("estimate and interval", [warmup, ends[1]], *band))  # type: ignore[arg-type]
        return Curves(
            "The run", wording.with_unit("time", self.lab.time_unit), axis, curves, {"warm-up": warmup}
        )


def _caveats(run: Run, estimate: SteadyEstimate, target: Precision | None, length: float) -> list[str]:
    def longer(factor: float) -> str:
        return figure(float(f"{length * factor:.2g}"))

    if estimate.problem:
        advice = {
            steady.DRIFTING: f"The system may be overloaded; if not, try a length of {longer(10)} or more.",
            steady.CONSTANT: "If it is constant, this is its value; a rare event needs a longer run.",
            steady.UNSETTLED: f"Leave the warm-up to MSER, and try a length of about {longer(4)}.",
        }.get(estimate.problem, f"A length of about {longer(estimate.lengthen)} or more should do.")
        if estimate.lengthen == math.inf:
            advice = "A model that ends has no steady state; use replicate."
        return [f"The interval cannot be trusted, because {estimate.problem}. {advice}"]
    if target and (shortfall := target.shortfall(estimate)) > 1:
        advice = f"That takes a length of about {longer(shortfall)}; give it as length=."
        if 0 in estimate and not target.absolute:
            advice = "The estimate is near 0, so ask for an absolute precision."
        return [
            f"The run reached its cap or was stopped, at {run.events:,} events, "
            f"before a precision of {target}. {advice}"
        ]
    return []
