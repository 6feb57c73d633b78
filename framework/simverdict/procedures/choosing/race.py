"""Choosing the best long-run design, with all of them alive at once."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from simverdict.errors import InputError, one_of, positive, real, whole
from simverdict.execution.interrupts import deferred_interrupt
from simverdict.execution.jobs import GlobalGenerators
from simverdict.execution.progress import Board
from simverdict.execution.samples import Samples
from simverdict.experiments import caveats, wording
from simverdict.experiments.estimation import purposes
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.objective import Goal
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result, frame
from simverdict.modeling.model import Designs, as_designs
from simverdict.modeling.run import Run, Window
from simverdict.presentation.page import Curve, Curves, Row, Table
from simverdict.presentation.text import table_text
from simverdict.probes.lanes import RunLane
from simverdict.randomness.streams import Key
from simverdict.stats import racing, steady
from simverdict.stats.estimate import Estimate
from simverdict.stats.intervals import t_interval
from simverdict.stats.series import Series

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_DESIGNS, MOST_CURVES, LONGEST_STEP = 1000, 7, 20_000
DESCRIPTIONS = {
    "paired": "Each rival is measured against the leader over the same stretch, "
    "and runs as far as it is in doubt.",
    "equal": "Every design gets the same number of events.",
    "time-dilation": "Hyden and Schruben's time dilation: events go at random, in proportion to V/D².",
}


@dataclass(repr=False, eq=False)
class Race(Result):
    """`best` leads after `events` events. `r[label]` is a design's mean over its own stretch."""

    best: str
    events: int
    _live: _LiveRace
    _KEYS = "design"
    _IN_DICT = ("best", "events")

    @property
    def history(self) -> DataFrame:
        """By events spent: each design's mean, its share of the events, and whether it led."""
        return frame(self._live.history)

    def extend(self, *, events: int | None = None, seconds: float | None = None) -> Race:
        """Race on for that many more events or seconds. This result is updated, and returned."""
        vars(self).update(vars(self._live.go(*_limits(events, seconds))))
        return self


def race(
    designs: Designs,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    events: int | None = None,
    seconds: float | None = None,
    method: str = "paired",
    indifference: float = 0.0,
    crn: bool = True,
    **options: Unpack[Options],
) -> Race:
    """Run all designs side by side, and give the effort to those that may be best in the long run.

    It stops after `events` events in all, after `seconds`, or at Ctrl-C, with the leader so far and no
    guarantee. `method` is "paired", "equal" or "time-dilation". Little effort is spent on telling apart
    designs within `indifference` of each other. A race runs in this process, and has no `length`.
    """
    designs, goal, limits = as_designs(designs), Goal.of(minimize, maximize), _limits(events, seconds)
    method, indifference = one_of("method", method, racing.METHODS), real("indifference", indifference, 0)
    if len(designs) > MOST_DESIGNS:
        raise InputError(f"A race takes up to {MOST_DESIGNS:,} designs, not {len(designs):,}; use select.")
    arguments = {"events": events, "method": method, "indifference": indifference, "crn": crn}
    return _LiveRace(Experiment("race", designs, options, **goal.arguments, **arguments), goal).go(*limits)


def _limits(events: int | None, seconds: float | None) -> tuple[float, float]:
    if events is None and seconds is None:
        raise InputError("Say when the race stops, with events= (such as 500000) or seconds=.")
    most_events = math.inf if events is None else whole("events", events, 1)
    return most_events, math.inf if seconds is None else positive("seconds", seconds)


class _LiveRace:
    def __init__(self, lab: Experiment, goal: Goal) -> None:
        self.lab, self.goal, self.labels = lab, goal, list(lab.designs)
        lab.window = Window(lab.window.warmup)
        lab.in_one_run()
        if lab.settings.window.get("length"):
            lab.runner.warnings["A race compares long-run means, so length had no effect; or use select."] = (
                None
            )
        keys = (Key(lab.seed, purpose) for purpose in purposes(len(self.labels), lab.arguments["crn"]))
        self.runs = list(map(Run, lab.designs.values(), keys))
        lanes = [RunLane(run, *goal, lab.window.warmup) for run in self.runs]
        rng = Key(lab.seed, "search").generator("allocation")
        self.contest = racing.Contest(lanes, lab.arguments["method"], rng, lab.arguments["indifference"])
        self.history: list[Row] = []

    def go(self, events: float, seconds: float) -> Race:
        contest, board, watch = self.contest, Board(self.lab.settings.progress), GlobalGenerators()
        last, deadline, logged = contest.events + events, time.perf_counter() + seconds, contest.events
        try:
            with deferred_interrupt() as pressed:
                while contest.events < last:
                    step = min(max(contest.events // 20_000, 1) * 1000, LONGEST_STEP, last - contest.events)
                    contest.spend(int(step))
                    if pressed.is_set() or time.perf_counter() > deadline:
                        break
                    if 1.02 * logged <= contest.events < last:
                        logged = self._log()
                    board.show(
                        lambda: table_text(Table(f"After {contest.events:,} events", self._rows()), 12)
                    )
        finally:
            board.close()
        self._log()
        self.lab.arguments["events"] = contest.events  # so that the record gives this very race again
        self.lab.runner.warnings |= dict.fromkeys(watch.warnings(self.runs[0].design))
        return self._result(pressed.is_set())

    def _log(self) -> int:
        contest, leader = self.contest, self.contest.leader()
        self.runs[leader].check_output(self.goal.output)
        for i, (label, track) in enumerate(zip(self.labels, contest.tracks, strict=True)):
            row = {"events": contest.events, "design": label, "mean": self._mean(track)}
            self.history.append(row | {"share": track.events / contest.events, "leader": i == leader})
        return contest.events

    def _mean(self, track: racing.Track) -> float:
        return self.goal.sign * track.mean if track.weight else math.nan

    def _gaps(self) -> dict[str, Estimate]:
        """How far each is behind the leader over their common stretch; those that ran furthest come first."""
        tracks, leader = self.contest.tracks, self.contest.leader()
        gaps = [
            t_interval(*racing.gap(t, tracks[leader]), racing.BATCHES - 1, self.lab.confidence, 0)
            for t in tracks
        ]
        halvings = [int(math.log2((tracks[leader].time + 1) / (track.time + 1))) for track in tracks]
        order = sorted(
            range(len(tracks)), key=lambda i: (i != leader, halvings[i], np.nan_to_num(gaps[i].mean))
        )
        return {self.labels[i]: gaps[i] for i in order}

    def _rows(self) -> list[Row]:
        tracks = dict(zip(self.labels, self.contest.tracks, strict=True))
        return [
            {"design": label, "mean": self._mean(tracks[label]), "behind": gap.mean, "±": gap.half_width}
            | {"events": tracks[label].events, "time": float(tracks[label].time)}
            for label, gap in self._gaps().items()
        ]

    def _result(self, interrupted: bool) -> Race:
        lab, goal, tracks, gaps = self.lab, self.goal, self.contest.tracks, self._gaps()
        best, *rivals = gaps
        unit = self.runs[self.labels.index(best)].rate_unit(goal.output)
        judged = [
            steady.judge(Series.between(t.readings()[:, 1:]), "batch-means", lab.confidence, False)
            for t in tracks
        ]
        estimates = {label: e if goal.sign > 0 else -e for label, e in zip(self.labels, judged, strict=True)}
        warnings = []
        if blind := [label for label, track in zip(self.labels, tracks, strict=True) if not track.weight]:
            lead = "That means nothing yet"
            warnings.append(
                f"{blind[0]} has no observation of {goal.output} after the warm-up. Race for longer."
            )
        elif unclear := [label for label in rivals if not gaps[label].low > 0]:
            lead = (
                f"Its lead is not yet clear: {unclear[0]} is behind by "
                f"{wording.amount(gaps[unclear[0]], unit)}"
            )
        else:
            lead = (
                f"Its lead looks clear: the closest, {rivals[0]}, "
                f"is behind by {wording.amount(gaps[rivals[0]], unit)}"
            )
        if not blind and (problem := judged[self.labels.index(best)].problem):
            warnings.append(
                f"The means and margins are rough, because {problem}. Race for longer to be surer."
            )
        ends = {
            label: Samples.of([0], [run.outcome()]) for label, run in zip(self.labels, self.runs, strict=True)
        }
        axis = wording.with_unit(goal.output, unit)
        page = lab.page(
            f"Race of {len(tracks):,} designs",
            f"{best} leads for the {goal} after {self.contest.events:,} events. {lead}. "
            "A race gives no guarantee.",
            [
                Table(
                    f"Mean {axis} over its own time, and lag behind the leader over that same time",
                    self._rows(),
                )
            ],
            [
                self._chart("mean", "Estimates", axis, list(gaps)),
                self._chart("share", "Effort", "share of events", list(gaps)),
            ],
            warnings + caveats.backlog(ends),
            f"One run of each design, with {'common' if lab.arguments['crn'] else 'independent'} random "
            f"numbers. {DESCRIPTIONS[lab.arguments['method']]} Margins come from {racing.BATCHES} paired "
            "batch means.",
        )
        page.interrupted = interrupted
        return Race(page, estimates, best, self.contest.events, self)

    def _chart(self, column: str, title: str, axis: str, ranked: list[str]) -> Curves:
        curves = []
        for place, label in enumerate(ranked[:50]):
            rows = self.history[self.labels.index(label) :: len(self.labels)]
            x, y = [row["events"] / 1000 for row in rows], [row[column] for row in rows]
            curves.append(Curve(label, x, y) if place < MOST_CURVES else Curve("", x, y, style="faint"))
        return Curves(
            f"{title} as the race went on", "thousands of events, all designs together", axis, curves
        )
