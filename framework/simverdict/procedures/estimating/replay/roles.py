"""Which processes are customers, and which are part of the plant."""

from collections import Counter, defaultdict
from dataclasses import replace
from heapq import heappop, heappush

from simverdict.probes.footage import Footage, Life, Place, Span, Visit

LOOPS = 3  # visits to one place, from which a process is seen to go round
LIFELONG = 0.9  # of the run


def by_kind(lives: list[Life]) -> dict[str, list[Life]]:
    kinds = defaultdict(list)
    for life in lives:
        kinds[life.kind].append(life)
    return kinds


def standing_kinds(footage: Footage) -> set[str]:
    """Those whose processes do not come and go: a machine, a pallet, a source of arrivals."""
    return {kind for kind, lives in by_kind(footage.lives).items() if _stand(lives, footage)}


def _stand(lives: list[Life], footage: Footage) -> bool:
    nearly_the_end = footage.origin + LIFELONG * (footage.end - footage.origin)
    if any(life.ended < nearly_the_end for life in lives):
        return len(lives) == 1 and _goes_round(lives[0])
    were_always_there = all(life.born == footage.origin for life in lives)
    never_end = all(life.ended > footage.finish for life in lives)
    return any(map(_goes_round, lives)) or (were_always_there and never_end and not any(map(_queues, lives)))


def _queues(life: Life) -> bool:
    return any(visit.state == "wait" for visit in life.visits)


def _goes_round(life: Life) -> bool:
    visits = Counter(visit.place for visit in life.visits)
    return life.children >= LOOPS or max(visits.values(), default=0) >= LOOPS


def with_processes_as_places(footage: Footage) -> Footage:
    """For a run with nothing to queue at: each process function is the place of its processes."""
    places, spans = [], []
    for kind, lives in by_kind(footage.lives).items():
        place = Place(kind, "process")
        places.append(place)
        for life, row in zip(lives, _rows(lives), strict=True):
            ending = "release" if life.ended <= footage.end else ""
            spans.append(Span(life, place, "work", life.born, life.ended, row, ending=ending))
            life.visits = [Visit(life.born, place, "wait")]
            place.units = max(place.units, row + 1)
    return replace(footage, places=[*places, *footage.places], spans=spans)


def _rows(lives: list[Life]) -> list[int]:
    """For each, the lowest row that is free when it starts."""
    rows: list[int] = []
    free: list[int] = []
    taken: list[tuple[float, int]] = []
    for life in lives:
        while taken and taken[0][0] <= life.born:
            heappush(free, heappop(taken)[1])
        rows.append(heappop(free) if free else len(taken))
        heappush(taken, (life.ended, rows[-1]))
    return rows
