"""The arrivals, the durations and the routing of a log's activities."""

from dataclasses import dataclass

import numpy as np

from simverdict.procedures.data.read_log.routing import Routing, routing
from simverdict.procedures.data.reading.rates import rate_schedule
from simverdict.randomness.schedule import Schedule
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Places
from simverdict.tables.readers.activities import Activities
from simverdict.tables.readers.arrivals import profile, quiet_days, weekdays_differ
from simverdict.tables.readers.drift import Drift, drift
from simverdict.tables.readers.sorting import order_by


@dataclass(frozen=True)
class Findings:
    """`names` are in the order in which cases tend to reach them, as are `visits`, `shares` and `routing`.

    `by_hour` and `by_weekday` are cases an hour; the latter has a row for each weekday, NaN where unwatched.
    """

    names: list[str]
    visits: Places
    cases: int
    days: int
    timed: bool
    arrivals: Schedule
    weekly: bool
    quiet_days: list[str]
    drift: Drift | None
    by_hour: Array
    by_weekday: Array
    durations: dict[str, Array]
    routing: Routing
    shares: Array
    sources: list[str]
    targets: list[str]


def analyse(log: Activities, seconds: float) -> Findings:
    found = routing(log)
    order = np.lexsort((np.array(log.names), found.position))
    names = [log.names[place] for place in order]
    routes = found.reordered(order)
    durations = _durations(log)

    is_case = np.isfinite(log.arrived)
    is_arrival = is_case & ~routes.begun_before
    moments = log.arrived[is_arrival if is_arrival.any() else is_case]
    day, week, weekly = profile(moments), profile(moments, weekly=True), weekdays_differ(moments)
    return Findings(
        names,
        np.bincount(log.visits.activity)[order],
        cases=int(is_case.sum()),
        days=len(day.counts),
        timed=log.timed,
        arrivals=rate_schedule(week if weekly else day, seconds),
        weekly=weekly,
        quiet_days=list(map(str, quiet_days(moments))),
        drift=drift(moments),
        by_hour=day.per_hour,
        by_weekday=np.where(week.watched.any(axis=0), week.per_hour, np.nan).reshape(7, 24),
        durations={name: durations[name] / seconds for name in names if len(durations[name])},
        routing=routes,
        shares=_shares(routes.counts),
        sources=[_apart("start", names), *names],
        targets=[*names, _apart("end", names)],
    )


def _durations(log: Activities) -> dict[str, Array]:
    """In the order in which they began, so that a fit can see a trend. Microseconds are all that is exact."""
    visits = log.visits
    known = np.flatnonzero(np.isfinite(visits.duration))
    activity = visits.activity[known]
    known = known[order_by(activity, visits.start[known])]
    edges = np.bincount(activity, minlength=len(log.names)).cumsum()[:-1]
    return dict(zip(log.names, np.split(visits.duration[known].round(6), edges), strict=True))


def _shares(counts: Places) -> Array:
    """Where no case was seen to go on, cases end."""
    counts = counts.copy()
    counts[counts.sum(axis=1) == 0, -1] = 1
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))


def _apart(word: str, names: list[str]) -> str:
    """The word in as many brackets as it takes to be no activity's name."""
    label = f"({word})"
    return _apart(label, names) if label in names else label
