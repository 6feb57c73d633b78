"""The doubts about a result's estimates, in one paragraph for each kind."""

from collections.abc import Iterable

from simverdict.errors import listing
from simverdict.experiments.wording import roughly
from simverdict.stats.estimate import Doubt, Trouble


def caveats(doubts: Iterable[Doubt]) -> list[str]:
    serious = [doubt for doubt in dict.fromkeys(doubts) if not doubt.is_mild]
    groups = ([doubt for doubt in serious if doubt.trouble is trouble] for trouble in Trouble)
    return [_PARAGRAPHS[group[0].trouble](group) for group in groups if group]


def _names(doubts: list[Doubt]) -> str:
    return listing(dict.fromkeys(doubt.name for doubt in doubts), 4)


def _advice(doubts: list[Doubt]) -> str:
    return f"About {roughly(max(doubt.number for doubt in doubts)):,.0f} replications or more should do."


def _missing(doubts: list[Doubt]) -> str:
    counts = listing((f"{doubt.name} in {doubt.number:,.0f} of {doubt.n:,}" for doubt in doubts), 5)
    mend = "A longer run makes this rarer."
    if doubts[0].number == doubts[0].n:
        mend = "Check that it is recorded, and that processes are started by sim.env.process(...)."
    return f"Some replications had no observation, and are left out of that mean: {counts}. {mend}"


def _rare(doubts: list[Doubt]) -> str:
    counts = listing((f"{doubt.name} in {doubt.number:,.0f} of {doubt.n:,}" for doubt in doubts), 4)
    return (
        f"Only a few replications differed from the usual value: {counts}. So few cannot show how large "
        "such a value may be, and the interval may miss. Run about ten times as many."
    )


def _skewed(doubts: list[Doubt]) -> str:
    return (
        f"A few extreme replications dominate {_names(doubts)}, so the interval may miss more often than it "
        f"says. {_advice(doubts)}"
    )


def _few(doubts: list[Doubt]) -> str:
    few = f"{doubts[0].n} replications are too few for values as uneven as those of {_names(doubts)}."
    return f"{few} {_advice(doubts)}"


def _constant(doubts: list[Doubt]) -> str:
    verb = "were" if len({doubt.name for doubt in doubts}) > 1 else "was"
    return (
        f"{_names(doubts)} {verb} the same in every replication. Unless that is meant, a rare event has "
        "gone unseen, whose size no interval here allows for; or no randomness reaches it, as when a black "
        "box ignores its seed."
    )


_PARAGRAPHS = {
    Trouble.MISSING: _missing,
    Trouble.RARE: _rare,
    Trouble.SKEWED: _skewed,
    Trouble.FEW: _few,
    Trouble.CONSTANT: _constant,
}
