"""The signs of trouble in a result's runs, in one paragraph for each kind."""

from collections.abc import Callable, Sequence
from functools import partial

from simverdict.errors import listing
from simverdict.experiments.caveats import Grave, Minor
from simverdict.experiments.run_signs import Sign, Symptom
from simverdict.stats.estimate import figure


def caveats(signs: Sequence[Sign], labelled: bool, time_unit: str = "") -> list[str]:
    """If `labelled`, each sign says of which design it is."""
    groups = ([sign for sign in signs if sign.symptom is symptom] for symptom in Symptom)
    paragraphs = _PARAGRAPHS | {Symptom.LEFT_WAITING: partial(_left_waiting, time_unit=time_unit)}
    return [paragraphs[group[0].symptom](group, labelled) for group in groups if group]


def _where(sign: Sign, labelled: bool) -> str:
    return f" with {sign.labels[0]}" if labelled else ""


def _how_often(signs: list[Sign], labelled: bool) -> str:
    shown = (
        f"{sign.numbers[0]:,} of {sign.numbers[1]:,} runs{_where(sign, labelled)}, typically at time "
        f"{sign.numbers[2]:.4g}"
        for sign in signs
    )
    return listing(shown, 3)


def _deadlock(signs: list[Sign], labelled: bool) -> str:
    return Grave(
        f"A deadlock stopped the work in {_how_often(signs, labelled)}: {signs[0].subject}. Ask for "
        "resources in one order everywhere, and release each that is taken."
    )


def _frozen(signs: list[Sign], labelled: bool) -> str:
    return (
        f"Nothing more could happen, long before the end, in {_how_often(signs, labelled)}. Averages over "
        "time include that idle stretch. Look for processes that wait for each other; or leave the length "
        "out, to end at the last event."
    )


def _growing(signs: list[Sign], labelled: bool) -> str:
    shown = (
        f"at {sign.subject}{_where(sign, labelled)} from {sign.numbers[0]:,.1f} to {sign.numbers[1]:,.1f}"
        for sign in signs
    )
    return (
        f"A queue kept growing after the warm-up: on average {listing(shown, 4)} still waiting. The system "
        "is overloaded or the warm-up too short, so its waits depend on the length. Add capacity, or warm "
        "up longer."
    )


def _left_waiting(signs: list[Sign], labelled: bool, time_unit: str) -> str:
    def shown(sign: Sign) -> str:
        heads, omitted = sign.numbers
        time = f"{figure(omitted, omitted)} {time_unit}".rstrip()
        against = f" more than with {sign.labels[1]}" if sign.labels[1:] else ""
        return (
            f"{figure(heads, heads)} at {sign.subject}{_where(sign, labelled)} (whose time in line would add "
            f"{time}{against} to the mean wait)"
        )

    return (
        f"Some were still waiting when a run ended: on average {listing(map(shown, signs), 3)}. That time "
        "is in no mean, so waits and stays are understated. See queue_length; add capacity, or let the "
        "queue empty."
    )


def _stopped(signs: list[Sign], labelled: bool) -> str:
    return Minor(
        f"The script makes a second environment at {signs[0].subject}, and was stopped there: its first is "
        "the replication, and what it would have computed afterwards is no output. To use a function that "
        "makes one run, give file.py:function."
    )


def _gathered(signs: list[Sign], labelled: bool) -> str:
    return (
        f"What the warm-up added is still in {listing(dict.fromkeys(sign.subject for sign in signs), 5)}. "
        "A script's number starts afresh after a warm-up only if the run does nothing but add to it; any "
        "other is taken as it stands at the end. Use the counts that it is made from."
    )


def _fell(signs: list[Sign], labelled: bool) -> str:
    return (
        f"{listing(dict.fromkeys(sign.subject for sign in signs), 5)} was taken for a total, and gives its "
        "change since the warm-up; but it fell in some runs. If it is a level, such as a stock, lower it "
        "with -= in the script."
    )


_PARAGRAPHS: dict[Symptom, Callable[[list[Sign], bool], str]] = {
    Symptom.GATHERED: _gathered,
    Symptom.FELL: _fell,
    Symptom.STOPPED: _stopped,
    Symptom.DEADLOCK: _deadlock,
    Symptom.GROWING: _growing,
    Symptom.FROZEN: _frozen,
}
