"""One live run of each design, which can be taken further at any time."""

import time
from threading import Event
from typing import Any

from simverdict.execution.interrupts import deferred_interrupt
from simverdict.execution.progress import Board
from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import purposes
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.run_signs import Evidence
from simverdict.modeling.run import Run, Window
from simverdict.probes.lanes import RunLane
from simverdict.procedures.choosing.race import leaderboard
from simverdict.procedures.choosing.race.opening import Opening
from simverdict.procedures.choosing.race.question import Limits, Question
from simverdict.procedures.choosing.race.standings import mean, standings
from simverdict.randomness.streams import Key
from simverdict.stats.racing import Contest

SHORTEST_STEP, LONGEST_STEP = 1000, 20_000  # events between looks at the clock and at Ctrl-C
LOG_GROWTH = 1.02  # the history gains a row for each design when the events have grown by this factor


class LiveRace:
    """`interrupted` says whether Ctrl-C ended the latest advance."""

    def __init__(self, lab: Experiment, question: Question) -> None:
        self.lab, self.question = lab, question
        self.runs = _start(lab, question)
        self.lanes = [Opening(RunLane(run, *question.goal, lab.window.warmup)) for run in self.runs.values()]
        rng = Key(lab.seed, "search").generator("allocation")
        self.contest = Contest(self.lanes, question.method, rng, question.indifference)
        self.history: list[dict[str, Any]] = []
        self.interrupted = False

    def advance(self, limits: Limits) -> None:
        board = Board(self.lab.settings.progress)
        try:
            with deferred_interrupt() as pressed:
                self._spend(limits, pressed, board)
        finally:
            board.close()
        self._log()
        self.lab.evidence = self._evidence()
        self.interrupted = pressed.is_set()
        self.lab.settle(events=self.contest.events)  # so that the record gives this very race again

    def _spend(self, limits: Limits, pressed: Event, board: Board) -> None:
        contest = self.contest
        finish = contest.events + limits.events
        deadline = time.perf_counter() + limits.seconds
        logged = contest.events
        while contest.events < finish:
            contest.spend(_step(contest.events, finish))
            if pressed.is_set() or time.perf_counter() > deadline:
                return
            if LOG_GROWTH * logged <= contest.events < finish:
                self._log()
                logged = contest.events
            board.show(self._leaderboard)

    def _log(self) -> None:
        contest, goal = self.contest, self.question.goal
        leader = list(self.runs)[contest.leader()]
        self.runs[leader].check_output(goal.output)
        self.history += [
            {
                "events": contest.events,
                "design": label,
                "mean": mean(track, goal.sign),
                "share": track.events / contest.events,
                "leader": label == leader,
            }
            for label, track in zip(self.runs, contest.tracks, strict=True)
        ]

    def _evidence(self) -> Evidence:
        """Of the runs as they are now, in place of what they showed before."""
        evidence = Evidence()
        for run in self.runs.values():
            evidence.add(run.design, "estimation", Samples.of([0], [run.outcome()]))
        return evidence

    def _leaderboard(self) -> str:
        so_far = standings(list(self.runs), self.contest, self.question.goal.sign, self.lab.confidence)
        return leaderboard.live_text(self.contest.events, so_far)


def run(lab: Experiment, question: Question) -> LiveRace:
    _without_end(lab)
    lab.try_out()
    live = LiveRace(lab, question)
    live.advance(question.limits)
    return live


def _without_end(lab: Experiment) -> None:
    """Keep only the warm-up of the window, and put the options that have no effect on the runner's list."""
    lab.window = Window(lab.window.warmup)
    lab.in_one_run()
    if lab.settings.window.get("length"):
        notice = "A race compares long-run means, so length had no effect; or use select."
        lab.runner.warnings[notice] = None


def _start(lab: Experiment, question: Question) -> dict[str, Run]:
    designs = question.designs
    keys = [Key(lab.seed, purpose) for purpose in purposes(len(designs), question.crn)]
    return {label: Run(designs[label], key) for label, key in zip(designs, keys, strict=True)}


def _step(spent: int, finish: float) -> int:
    """A twentieth of the events so far, in whole shortest steps."""
    step = spent // 20 // SHORTEST_STEP * SHORTEST_STEP
    return int(min(max(step, SHORTEST_STEP), LONGEST_STEP, finish - spent))
