"""The best design among those that keep within limits, after Andradóttir and Kim (2010). Smaller is better.

Every design is checked against the limits, and Kim and Nelson's procedure then chooses among those that
passed, from the same observations and more. The risk is shared by Bonferroni's inequality, which holds
under common random numbers.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.stats.feasibility import Check, Limit, Verdict
from simverdict.stats.selection import Choice, Counts, Ledger, choose, kim_nelson

Limited = Mapping[str, Sequence[Array]]
"""For each limited output, the observations of each design. The ledger's `draw` keeps them up to date."""


class Outcome(NamedTuple):
    """`verdicts` has a row for each limit and a column for each design. `choice` is None if none passed."""

    verdicts: Counts
    choice: Choice | None

    def designs(self, verdict: Verdict) -> list[int]:
        return [int(design) for design in np.flatnonzero(self.verdicts.max(axis=0) == verdict)]


def choose_within(
    ledger: Ledger,
    limits: Sequence[Limit],
    limited: Limited,
    first: int,
    most: int,
    indifference: float | None,
    confidence: float,
) -> Outcome:
    """Check the limits, then choose among the designs that passed.

    The ledger has the objective. With no `indifference` that is known exactly, and takes no risk.
    Observations that the ledger has already are read in order, as if they were new.

    Every design gets `first` observations (two or more) whatever the budget, so the caller must leave room
    for those. Beyond them the budget is never overspent, and its end raises nothing:

    - The checks spend first, and keep nothing back for the choice. They stop when what is left cannot give
      each design still being checked one more. A design with no verdict by then is OPEN, and is never chosen.
      One that had a verdict, and only ran on to await a rare event, keeps that verdict.
    - If none has passed, `choice` is None. That means that none is feasible only if none is OPEN.
    - If the budget ends among those that passed, `choice.best` has the lowest mean of the `contenders` over
      the replications last compared, and `complete` is False. If it only keeps the first stage from growing
      for an uneven objective, `is_sound` is False instead. Both are True if one passed, or the objective is
      known.

    `complete` says nothing of the OPEN designs, which may be better. So the confidence holds only if none is
    OPEN, and the choice, if there is one, is both complete and sound.
    """
    risk = (1 - confidence) / (1 if indifference is None else 2)
    outcome = Outcome(check_limits(ledger, limits, limited, first, risk), None)
    passed = outcome.designs(Verdict.PASSED)
    if not passed:
        return outcome
    if indifference is None or len(passed) == 1:
        return outcome._replace(choice=_lowest(ledger, passed, limits, limited))
    choice, _ = choose(kim_nelson, _among(ledger, passed), first, most, indifference, 1 - risk)
    contenders = [passed[design] for design in choice.contenders]
    return outcome._replace(choice=choice._replace(best=passed[choice.best], contenders=contenders))


def check_limits(
    ledger: Ledger, limits: Sequence[Limit], limited: Limited, first: int, risk: float
) -> Counts:
    """Give each design a tenth more until it fails a limit or passes all, or the budget ends.

    The `risk` is that of any wrong verdict.
    """
    size = len(ledger.counts)
    checks = [Check(limit, size, risk / len(limits)) for limit in limits]
    is_open = np.ones((len(limits), size), dtype=bool)
    wanted = np.full(is_open.shape, first)
    while True:
        ledger.fill(np.arange(size), np.where(is_open, wanted, 0).max(axis=0))
        for check, looks, counts in zip(checks, is_open, wanted, strict=True):
            check.look(np.flatnonzero(looks), counts[looks], limited[check.limit.output])
        verdicts = np.array([check.verdicts() for check in checks])
        awaits = np.array([check.awaits_events() for check in checks])
        is_out = ((verdicts == Verdict.FAILED) & ~awaits).any(axis=0)
        is_open = ((verdicts == Verdict.OPEN) | awaits) & ~is_out
        seen = np.array([check.counts for check in checks])
        share = ledger.left // max(int(is_open.any(axis=0).sum()), 1)
        wanted = np.minimum(seen + np.maximum(seen // 10, 1), ledger.counts + share)
        if not (wanted > seen)[is_open].any():
            return verdicts


def _lowest(ledger: Ledger, passed: list[int], limits: Sequence[Limit], limited: Limited) -> Choice:
    """Of equals, the one that has most room at its tightest limit."""

    def tightest(design: int) -> float:
        return max(limit.excess(limited[limit.output][design]).mean() / limit.tolerance for limit in limits)

    least = min(ledger.values[design][0] for design in passed)
    equals = [design for design in passed if ledger.values[design][0] == least]
    return Choice(min(equals, key=tightest), equals, True)


def _among(ledger: Ledger, designs: list[int]) -> Ledger:
    """A ledger of these designs alone, which has their observations and draws through the whole."""

    def draw(requests: list[tuple[int, range]]) -> list[Array]:
        ledger.fill([designs[i] for i, _ in requests], [wanted.stop for _, wanted in requests])
        return [ledger.values[designs[i]][wanted.start :] for i, wanted in requests]

    part = Ledger(draw, len(designs), ledger.left + int(ledger.counts[designs].sum()))
    part.values, part.counts = [ledger.values[design] for design in designs], ledger.counts[designs]
    return part
