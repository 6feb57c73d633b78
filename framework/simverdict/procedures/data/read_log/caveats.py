"""The warnings of `read_log` about what the log cannot show."""

from collections.abc import Iterator

from simverdict.errors import listing
from simverdict.procedures.data.read_log.analysis import Findings
from simverdict.procedures.data.read_log.routing import NOTABLE_SHARE
from simverdict.tables.cells import Places

NO_DURATIONS = (
    "The log has one timestamp for each event, so it gives no durations: the time between two events "
    "includes waiting. If it has starts and ends, name them with start= and end=, or with lifecycle=. "
    "A column of durations can stand as end=."
)
MOST_NAMED = 6  # activities


def caveats(findings: Findings) -> list[str]:
    return [*_of_durations(findings), *_of_days(findings), *_of_the_edges(findings), *_of_order(findings)]


def _of_durations(findings: Findings) -> Iterator[str]:
    untimed = [repr(name) for name in findings.names if name not in findings.durations]
    if not findings.timed:
        yield NO_DURATIONS
    elif untimed:
        yield f"There are no durations for {listing(untimed, MOST_NAMED)}: none has both a start and an end."


def _of_days(findings: Findings) -> Iterator[str]:
    if findings.drift:
        yield f"The {findings.drift}"
    if len(findings.quiet_days) >= NOTABLE_SHARE * findings.days:
        yield (
            f"Far fewer cases than usual arrived on {listing(findings.quiet_days, MOST_NAMED)}. "
            "Such days lower the rates. If they are holidays or the thin end of an export, leave them out."
        )


def _of_the_edges(findings: Findings) -> Iterator[str]:
    routing = findings.routing
    before, after = int(routing.begun_before.sum()), int(routing.unfinished.sum())
    if before + after >= NOTABLE_SHARE * findings.cases:
        cut = [f"{before:,} had begun before its start"] * bool(before)
        cut += [f"{after:,} had not finished at its end"] * bool(after)
        yield (
            f"The log cuts off some of its {findings.cases:,} cases: {' and '.join(cut)}. The routing does "
            "not count them as starting or ending there. Long activities are the likeliest to be cut, so "
            "the durations may be too short. A longer log lessens that."
        )
    if routing.false_starts.any():
        yield (
            f"Cases seem to be cut off by the start of the log: early in it, more than usual begin at "
            f"{_named(findings, routing.false_starts)}. They count as arrivals, and as starting there. "
            "Export whole cases, or leave those out."
        )
    if routing.false_ends.any():
        yield (
            f"Cases seem to be cut off by the end of the log: late in it, more than usual stop after "
            f"{_named(findings, routing.false_ends)}. They count as ending there, so the routing ends too "
            "soon. Export whole cases, or leave those out."
        )


def _named(findings: Findings, surplus: Places) -> str:
    pairs = zip(findings.names, surplus, strict=True)
    return listing((f"{name!r} (about {count:,})" for name, count in pairs if count), MOST_NAMED)


def _of_order(findings: Findings) -> Iterator[str]:
    if tied := findings.routing.tied:
        yield (
            f"{tied:,} activities have the same times as another of their case, and the rows are not in "
            "order of time. The routing takes them in the order of the file; sort it as they happened."
        )
