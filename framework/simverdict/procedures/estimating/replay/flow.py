"""The flow that was seen: who went from where to where, and the columns of a map that follow from it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from simverdict.probes.footage import Life, Place, Span

ENTRANCE, EXIT = Place("", "process"), Place("", "process")


class Hop(NamedTuple):
    """It left `source` at one time, and reached `target` at the same or a later one."""

    life: Life
    source: Place
    target: Place
    left: float
    reached: float


def hops(life: Life, spans: list[Span], is_standing: bool) -> Iterator[Hop]:
    """Those of a standing process are the moves of its work, so its way back for more is none."""
    if not life.visits:
        if not is_standing:  # it balked, or its way leads past every station
            yield Hop(life, ENTRANCE, EXIT, life.born, life.ended)
        return
    free = _free_before(spans, [*(visit.time for visit in life.visits[1:]), life.ended], life.visits[0].time)
    first, last = life.visits[0], life.visits[-1]
    if not is_standing:
        yield Hop(life, ENTRANCE, first.place, life.born, first.time)
    for (before, after), left in zip(pairwise(life.visits), free, strict=False):
        fetches = is_standing and (before.state == "put" or after.state == "get")
        stays = before.place is after.place and (is_standing or after.state != "wait")
        if not (fetches or stays):
            yield Hop(life, before.place, after.place, left, after.time)
    if not (is_standing or life.gave_up):
        yield Hop(life, last.place, EXIT, free[-1], life.ended)


def _free_before(spans: list[Span], times: list[float], latest: float) -> list[float]:
    """For each time, since when it has been in no line and on no unit. The spans are in order of start."""
    found, index = [], 0
    for time in times:
        while index < len(spans) and spans[index].start < time:
            latest, index = max(latest, spans[index].end), index + 1
        found.append(min(latest, time))
    return found


def columns(places: list[Place], routes: list[list[Hop]]) -> dict[str, int]:
    """By name, from the hops of each process in all designs, so that designs get the same map.

    Places go in the order in which they are reached. A hop against that order is a loop.
    """
    names = list(dict.fromkeys(place.name for place in places))
    following: dict[str, dict[str, None]] = {name: {} for name in names}
    depths = defaultdict(list)
    for route in routes:
        inner = [(h.source.name, h.target.name) for h in route if h.source.name and h.target.name]
        for source, target in inner:
            following[source][target] = None
        if route and route[0].source is ENTRANCE:
            for depth, name in enumerate(dict.fromkeys(h.target.name for h in route if h.target.name)):
                depths[name].append(depth)
    by_depth = sorted(names, key=lambda name: fmean(depths[name]) if name in depths else 0)
    column: dict[str, int] = {}
    for name in _upstream_first(by_depth, following):
        column[name] = max((at + 1 for other, at in column.items() if name in following[other]), default=0)
    linked = {*depths, *(name for name in names if following[name])}.union(*following.values())
    for group in reversed(places):
        column |= {m.name: column[group.name] for m in group.members if m.name not in linked}
    return column


def _upstream_first(names: list[str], following: dict[str, dict[str, None]]) -> Iterator[str]:
    """A topological order. Where all that are left are on or behind a loop, the first listed breaks it."""
    left = dict.fromkeys(names)
    while left:
        fed = {target for name in left for target in following[name] if target != name}
        name = next((name for name in left if name not in fed), next(iter(left)))
        del left[name]
        yield name
