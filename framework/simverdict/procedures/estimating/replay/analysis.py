"""From footage to scenes: customers, their moves, the map's columns and the longest wait."""

from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from simverdict.execution.samples import Samples
from simverdict.probes.footage import WAITING, Footage, Life, Place, Span
from simverdict.procedures.estimating.replay import flow, roles
from simverdict.procedures.estimating.replay.flow import Hop

MOST_PLACES = 200


class Take(NamedTuple):
    sample: Samples
    footage: Footage


@dataclass(frozen=True)
class Scene:
    """One design. `lives` are of the kinds that go somewhere. `standing` kinds are no customers."""

    outputs: dict[str, float]
    units: dict[str, str]
    footage: Footage
    places: list[Place]
    spans: list[Span]
    lives: list[Life]
    standing: set[str]
    routes: list[list[Hop]]
    longest: Span | None
    has_stations: bool

    @property
    def customers(self) -> list[Life]:
        return [life for life in self.lives if life.kind not in self.standing]


@dataclass(frozen=True)
class Findings:
    """The page runs from `start` to `end`; the warm-up ends at `observed_from`, and the runs at `finish`."""

    scenes: dict[str, Scene]
    columns: dict[str, int]
    start: float
    observed_from: float
    end: float
    finish: float
    have_same_arrivals: bool

    @property
    def is_whole(self) -> bool:
        return self.end == self.finish and all(
            s.footage.start == s.footage.origin for s in self.scenes.values()
        )


def analyse(takes: dict[str, Take], warmup: float) -> Findings:
    films = [take.footage for take in takes.values()]
    finish = max(footage.finish for footage in films)
    end = min((footage.end for footage in films if footage.is_cut), default=finish)
    observed_from = films[0].origin + warmup
    scenes = {label: _scene(take, observed_from, end) for label, take in takes.items()}
    places = [place for scene in scenes.values() for place in scene.places]
    columns = flow.columns(places, [route for scene in scenes.values() for route in scene.routes])
    start = min(footage.start for footage in films)
    return Findings(scenes, columns, start, observed_from, end, finish, _same_arrivals(scenes, start, end))


def _scene(take: Take, observed_from: float, end: float) -> Scene:
    sample, footage = take
    standing = roles.standing_kinds(footage)
    has_stations = any(place.kind != "level" for place in footage.places)
    if not has_stations:
        footage = roles.with_processes_as_places(footage)
    places = footage.places[:MOST_PLACES]
    shown = {*places, flow.ENTRANCE, flow.EXIT}
    spans = sorted((s for s in footage.spans if s.place in shown and s.start <= end), key=attrgetter("start"))
    own = defaultdict(list)
    for span in spans:
        own[span.life].append(span)
    visiting = {life.kind for life in footage.lives if life.visits or life in own}
    lives = [life for life in footage.lives if life.kind in visiting and life.born <= end]
    routes = [
        [
            hop
            for hop in flow.hops(life, own[life], life.kind in standing)
            if {hop.source, hop.target} <= shown
        ]
        for life in lives
    ]
    outputs = {name: float(sample[name][0]) for name in sample.outputs}
    longest = _longest_wait(spans, standing, observed_from, min(end, footage.end))
    return Scene(
        outputs, sample.units, footage, places, spans, lives, standing, routes, longest, has_stations
    )


def _longest_wait(spans: list[Span], standing: set[str], observed_from: float, end: float) -> Span | None:
    """Of a customer if there is one; among the waits that had not ended when the warm-up did."""
    waits = [
        s for s in spans if s.state in WAITING and s.life and min(s.end, end) > max(s.start, observed_from)
    ]
    of_customers = [span for span in waits if span.life and span.life.kind not in standing]
    return max(of_customers or waits, key=lambda span: min(span.end, end) - span.start, default=None)


def _same_arrivals(scenes: dict[str, Scene], start: float, end: float) -> bool:
    """For as long as all designs run."""
    until = min(end, *(scene.footage.end for scene in scenes.values()))
    arrivals = {tuple(x.born for x in s.customers if start <= x.born < until) for s in scenes.values()}
    return len(arrivals) == 1
