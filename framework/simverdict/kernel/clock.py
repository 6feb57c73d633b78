"""Advancing a stock SimPy environment: `Environment.step` in a loop that also counts and guards."""

import math
from heapq import heappop, heappush
from typing import Any

from simpy import Environment, Process

from simverdict.errors import InputError

MOST_AT_ONE_INSTANT = 1_000_000


class _Cancelled(tuple[()]):
    def append(self, callback: object) -> None:
        raise InputError(
            "A process waits again for a use() that was called off when it stopped waiting the first time. "
            "Call use() anew, or wrap it in a process of its own and wait for that."
        )


CANCELLED: Any = _Cancelled()  # the callbacks of an event that was called off; it does not move the clock


def advance(env: Environment, until: float = math.inf, events: float = math.inf) -> int:
    """Process what is due before `until`, for at most `events` events; return how many there were.

    An event is one instant at which something happens, however many callbacks it takes.
    """
    queue, now, count, repeats = env._queue, -1.0, 0, 0
    until, last = until + 0.0, -1 if events == math.inf else int(events)  # like types compare faster
    allowed = MOST_AT_ONE_INSTANT + 10 * len(queue)
    while queue:
        time, priority, ticket, event = heappop(queue)
        callbacks = event.callbacks
        if time != now:
            if callbacks is CANCELLED:
                continue
            if not time < until or count == last:
                heappush(queue, (time, priority, ticket, event))
                break
            env._now = now = time
            repeats = 0
            count += 1
        else:
            repeats += 1
            if repeats > allowed and (culprit := _owner(event) or repeats > 2 * allowed):
                raise InputError(
                    f"The clock stands still: {repeats:,} things happened at one instant, the last in "
                    f"{_describe(culprit)}. Make every loop wait for a time above 0."
                )
        # The body of Environment.step, inline because the call would cost a twentieth of a run.
        event.callbacks = None  # type: ignore[assignment]
        for callback in callbacks:
            callback(event)
        if not event._ok and not event.defused:
            raise event._value
    for time, _, _, event in queue:  # SimPy lets a NaN in, and it would stop the run without a word
        if time != time:
            raise InputError(f"A duration is NaN in {_describe(_owner(event))}. Check how it is computed.")
    if until < math.inf and (not queue or queue[0][0] >= until) and count != last:
        env._now = until
    return count


def _owner(event: Any) -> Process | None:
    owners = (getattr(callback, "__self__", None) for callback in event.callbacks or ())
    return next((owner for owner in owners if isinstance(owner, Process)), None)


def _describe(process: Any) -> str:
    frame = getattr(getattr(process, "_generator", None), "gi_frame", None)
    if frame is None:
        return "a callback"
    return f"the process {process.name!r} ({frame.f_code.co_filename}, line {frame.f_lineno})"
