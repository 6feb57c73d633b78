"""Choosing the best long-run design, with all of them alive at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result, frame
from simverdict.modeling.model import Designs
from simverdict.procedures.choosing.race.analysis import analyse
from simverdict.procedures.choosing.race.description import describe
from simverdict.procedures.choosing.race.question import check, check_limits
from simverdict.procedures.choosing.race.runs import LiveRace, run

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False, eq=False)
class Race(Result):
    """`r[label]` is a design's mean over its own stretch.

    Attributes:
        best: The label of the design that leads.
        events: How many events have been spent.
    """

    best: str
    events: int
    _live: LiveRace
    _KEYS = "design"
    _IN_DICT = ("best", "events")

    @property
    def history(self) -> DataFrame:
        """By events spent: each design's mean, its share of the events, and whether it led."""
        return frame(self._live.history)

    def extend(self, *, events: int | None = None, seconds: float | None = None) -> Race:
        """Race on. This result is updated, and returned.

        Args:
            events: Stop after this many more events. None sets no limit, and needs `seconds`.
            seconds: Stop after this much longer. None sets no limit, and needs `events`.
        """
        live = self._live
        live.lab.conduct.resume()
        live.advance(check_limits(events, seconds))
        findings = analyse(live.question, live, live.lab.confidence)
        self._page = describe(live.lab, live.question, findings)
        self._estimates, self.best, self.events = findings.estimates, findings.best, findings.events
        return self


@recorded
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

    It stops after `events`, after `seconds`, or at Ctrl-C, with the leader so far and no guarantee. A race
    runs in this process, and has no `length`.

    Args:
        designs: Two or more designs: a list, or a dict by label such as `model.grid` gives.
        minimize: The output to make small. Give this or `maximize`, and leave the other None.
        maximize: The output to make large, or None with `minimize`.
        events: Stop after this many events, of all designs together. None sets no limit, and needs `seconds`.
        seconds: Stop after this long. None sets no limit, and needs `events`.
        method: How the events are shared out: "paired" drops the worst design after each common stretch of
            time, "time-dilation" favours those that are noisy and close to the best, and "equal" favours
            none.
        indifference: Little effort is spent on telling apart designs within this much of each other.
        crn: Whether every design has the same random numbers.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = check(designs, minimize, maximize, events, seconds, method, indifference, crn)
    # Not entered with `with`: a race answers Ctrl-C itself, and its runs outlive this call.
    lab = Experiment("race", question.designs, options, **question.arguments)
    runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    return Race(describe(lab, question, findings), findings.estimates, findings.best, findings.events, runs)
