"""Where a race stands."""

from dataclasses import dataclass
from typing import Any

from simverdict.execution.samples import Samples
from simverdict.procedures.choosing.race.question import Question
from simverdict.procedures.choosing.race.runs import LiveRace
from simverdict.procedures.choosing.race.standings import Standing, standings
from simverdict.stats import steady
from simverdict.stats.estimate import Estimate
from simverdict.stats.racing import Track
from simverdict.stats.series import Series


@dataclass(frozen=True)
class Findings:
    """`unobserved` designs have no value of the output yet, and `unclear` rivals may not be behind.

    `problem` is what batch means found wrong with the leader's run, and `ends` has every output of each run.
    """

    best: str
    events: int
    unit: str
    standings: list[Standing]
    estimates: dict[str, Estimate]
    unobserved: list[str]
    unclear: list[Standing]
    problem: str | None
    ends: dict[str, Samples]
    history: list[dict[str, Any]]
    interrupted: bool


def analyse(question: Question, live: LiveRace, confidence: float) -> Findings:
    goal, labels = question.goal, list(question.designs)
    tracks = dict(zip(labels, live.contest.tracks, strict=True))
    leader, *rivals = standings(labels, live.contest, goal.sign, confidence)
    signed = {label: _batch_means(track, confidence) for label, track in tracks.items()}
    return Findings(
        best=leader.label,
        events=live.contest.events,
        unit=live.runs[leader.label].rate_unit(goal.output),
        standings=[leader, *rivals],
        estimates={label: estimate if goal.sign > 0 else -estimate for label, estimate in signed.items()},
        unobserved=[label for label, track in tracks.items() if not track.weight],
        unclear=[rival for rival in rivals if not rival.behind.low > 0],
        problem=signed[leader.label].problem,
        ends={label: Samples.of([0], [run.outcome()]) for label, run in live.runs.items()},
        history=live.history,
        interrupted=live.interrupted,
    )


def _batch_means(track: Track, confidence: float) -> steady.SteadyEstimate:
    totals_and_weights = track.readings()[:, 1:]
    return steady.judge(Series.between(totals_and_weights), "batch-means", confidence, delete=False)
