"""The findings as the plain tables that the player reads. Places and processes go by their numbers."""

import math
from typing import Any

from simverdict.presentation.player.packing import Rows
from simverdict.probes.footage import Place
from simverdict.procedures.estimating.replay.analysis import Findings, Scene
from simverdict.procedures.estimating.replay.flow import ENTRANCE, EXIT

NOBODY = -1


def show(findings: Findings, time_unit: str) -> dict[str, Any]:
    return {
        "timeUnit": time_unit,
        "start": float(findings.start),
        "observedFrom": float(findings.observed_from),
        "end": float(findings.end),
        "reels": [_reel(label, scene, findings) for label, scene in findings.scenes.items()],
    }


def _reel(label: str, scene: Scene, findings: Findings) -> dict[str, Any]:
    places = {place: number for number, place in enumerate(scene.places)} | {ENTRANCE: -1, EXIT: -2}
    lives: dict[Any, int] = {life: number for number, life in enumerate(scene.lives)}
    start, end = findings.start, min(findings.end, scene.footage.end)
    people = [(x.kind, x.number, x.kind in scene.standing, x.born, x.ended) for x in scene.lives]
    spans = [
        (
            lives.get(s.life, NOBODY),
            places[s.place],
            s.state,
            s.unit,
            _finite(s.priority),
            s.ending,
            s.start,
            s.end,
        )
        for s in scene.spans
    ]
    hops = [
        (lives[hop.life], places[hop.source], places[hop.target], hop.left, hop.reached)
        for route in scene.routes
        for hop in route
        if hop.left <= end and hop.reached >= start
    ]
    draws = [(number, *draw) for life, number in lives.items() for draw in life.draws]
    return {
        "label": label,
        "end": float(end),
        "places": [_place(place, places, findings.columns) for place in scene.places],
        "lives": Rows("kind number standing born ended", people, times="born ended"),
        "spans": Rows("life place state unit priority ending start end", spans, times="start end"),
        "hops": Rows("life source target start end", sorted(hops, key=lambda hop: hop[3]), times="start end"),
        "draws": Rows("life time name value inherited", draws, times="time"),
        "longest": scene.spans.index(scene.longest) if scene.longest else None,
    }


def _place(place: Place, numbers: dict[Place, int], columns: dict[str, int]) -> dict[str, Any]:
    return {
        "name": place.name,
        "kind": place.kind,
        "capacity": _finite(place.capacity),
        "units": place.units,
        "column": columns[place.name],
        "members": [numbers[member] for member in place.members if member in numbers],
        "needs": [[member.name for member in choice] for choice in place.needs],
        "steps": Rows("time value", [(time, _finite(value)) for time, value in place.steps], times="time"),
    }


def _finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None
