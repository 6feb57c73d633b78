"""Where a race stands."""

from dataclasses import dataclass, replace
from typing import Any

from simverdict.procedures.choosing.race.question import Question
from simverdict.procedures.choosing.race.runs import LiveRace
from simverdict.procedures.choosing.race.standings import Standing, standings
from simverdict.stats import steady
from simverdict.stats.estimate import Array, Doubt, Estimate, Trouble
from simverdict.stats.series import Series

TROUBLES = {steady.RARE: Trouble.RARE, steady.CONSTANT: Trouble.CONSTANT}  # any other is a run too short


@dataclass(frozen=True)
class Findings:
    """`unobserved` designs have no value of the output yet, and `unclear` rivals may not be behind.

    `closest` is the rival that the conclusion names. `problem` is what batch means found wrong with its run
    or the leader's; the other rivals are meant to run briefly, so theirs only mark their estimates.
    """

    best: str
    events: int
    unit: str
    standings: list[Standing]
    estimates: dict[str, Estimate]
    unobserved: list[str]
    unclear: list[Standing]
    closest: Standing
    problem: str | None
    history: list[dict[str, Any]]
    interrupted: bool


def analyse(question: Question, live: LiveRace, confidence: float) -> Findings:
    goal, labels = question.goal, list(question.designs)
    tracks = dict(zip(labels, live.contest.tracks, strict=True))
    leader, *rivals = standings(labels, live.contest, goal.sign, confidence)
    means = {
        label: _mean(label, lane.readings(tracks[label]), goal.sign, confidence)
        for label, lane in zip(labels, live.lanes, strict=True)
    }
    unclear = [rival for rival in rivals if not rival.behind.low > 0]
    closest = (unclear or rivals)[0]
    return Findings(
        best=leader.label,
        events=live.contest.events,
        unit=live.runs[leader.label].rate_unit(goal.output),
        standings=[leader, *rivals],
        estimates=dict(means),
        unobserved=[label for label, track in tracks.items() if not track.weight],
        unclear=unclear,
        closest=closest,
        problem=means[leader.label].problem or means[closest.label].problem,
        history=live.history,
        interrupted=live.interrupted,
    )


def _mean(label: str, readings: Array, sign: int, confidence: float) -> steady.SteadyEstimate:
    totals_and_weights = readings[:, 1:] * (sign, 1)
    estimate = steady.judge(Series.between(totals_and_weights), "batch-means", confidence, delete=False)
    if not estimate.problem:
        return estimate
    doubt = Doubt(TROUBLES.get(estimate.problem, Trouble.FEW), label, 0, estimate.n, is_mild=True)
    return replace(estimate, _doubts=(doubt,))
