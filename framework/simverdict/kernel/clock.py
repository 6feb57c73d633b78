"""Advancing an environment: `Environment.step` in a loop that also counts and guards."""

import math
from heapq import heappop
from typing import Any, NamedTuple

from simpy import Process
from simpy.core import StopSimulation
from simpy.events import EventPriority

from simverdict.errors import InputError
from simverdict.kernel import core, stores  # noqa: F401  (stores enlists with the core)

MOST_AT_ONE_INSTANT = 1_000_000


class Advance(NamedTuple):
    """`events` counts the instants at which something happened, however many callbacks each took.

    `latest` is the last of them, and `idle` the time of the last event that nothing waited for.
    """

    events: int
    latest: float
    idle: float
    stop: StopSimulation | None


def advance(env: core.Clock, until: float = math.inf, events: float = math.inf) -> Advance:
    """Process what is due before `until`, for at most `events` events, or until the model stops the run.

    An event that nothing waits for, such as the timeout of a patience that was not needed, neither counts
    nor moves the clock.
    """
    pace, last = core.Pace(), -1 if events == math.inf else int(events)
    allowed = MOST_AT_ONE_INSTANT + 10 * core.pending(env)
    try:
        if not core.hurry(env, pace, until, last, allowed):
            _step_through(env, pace, until, last, allowed)
            _refuse_nan(env)
    except StopSimulation as stop:
        return Advance(pace.count, pace.instant, pace.idle, stop)
    if until < math.inf and pace.count != last:
        env._now = until
    return Advance(pace.count, pace.instant, pace.idle, None)


def _step_through(env: core.Clock, pace: core.Pace, until: float, last: int, allowed: int) -> None:
    """The loop over SimPy's own list of events. `hurry` is the same loop over the compiled agenda."""
    count, instant, repeats = pace.count, pace.instant, pace.repeats  # local names are faster
    patches, overridden = vars(env), type(env).step is not core.Environment.step
    try:
        while queue := env._queue:
            time, _, _, event = queue[0]
            callbacks = event.callbacks
            if time == instant:
                repeats += 1
                if repeats > allowed:
                    _refuse_standstill(event, repeats, allowed)
            elif not time < until or count == last:
                return
            elif callbacks or not event._ok:
                count += 1
                instant, repeats = time, 0
            else:
                pace.idle, time = time, env._now
            if overridden or "step" in patches:
                env.step()
                env._now = time
                continue
            # The body of Environment.step, inline because the call would cost a twentieth of a run.
            heappop(queue)
            env._now = time
            event.callbacks = None  # type: ignore[assignment]
            try:
                for callback in callbacks:
                    callback(event)
            except StopSimulation:
                event.callbacks = callbacks[callbacks.index(callback) + 1 :]
                env.schedule(event, EventPriority(-1))
                raise
            if not event._ok and not event.defused:
                raise event._value
    finally:
        pace.count, pace.instant = count, instant


def _refuse_standstill(event: Any, repeats: int, allowed: int) -> None:
    """It waits for an event that shows whose loop it is, but not for ever."""
    culprit = _owner(event)
    if culprit or repeats > 2 * allowed:
        raise InputError(
            f"The clock stands still: {repeats:,} things happened at one instant, the last in "
            f"{_describe(culprit)}. Make every loop wait for a time above 0."
        )


def _refuse_nan(env: core.Clock) -> None:
    """SimPy lets a NaN in, and it would stop the run without a word."""
    for time, _, _, event in env._queue:
        if time != time:
            raise InputError(f"A duration is NaN in {_describe(_owner(event))}. Check how it is computed.")


def _owner(event: Any) -> Process | None:
    owners = (getattr(callback, "__self__", None) for callback in event.callbacks or ())
    return next((owner for owner in owners if isinstance(owner, Process)), None)


def _describe(process: Any) -> str:
    frame = getattr(getattr(process, "_generator", None), "gi_frame", None)
    if frame is None:
        return "a callback"
    return f"the process {process.name!r} ({frame.f_code.co_filename}, line {frame.f_lineno})"
