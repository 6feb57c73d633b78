"""The words around the player."""

import math
from collections.abc import Iterator

from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Page, Table
from simverdict.procedures.estimating.replay.analysis import Findings, Scene
from simverdict.procedures.estimating.replay.question import Question


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    are_several = len(findings.scenes) > 1
    models = " and ".join(dict.fromkeys(design.model.name for design in question.designs.values()))
    subject = f"{len(findings.scenes)} designs of {models}" if are_several else next(iter(findings.scenes))
    return lab.page(
        f"Replication {question.replication} of {subject}",
        " ".join(_conclusion(findings, lab.time_unit)),
        [_outputs(findings)],
        [],
        _caveats(question, findings, lab.time_unit),
        "One replication was watched through its resources, stores and processes.",
    )


def _time(time: float, unit: str) -> str:
    return f"{f'{time:,.0f}' if time >= 1000 else f'{time:.3g}'} {unit}".strip()


def _conclusion(findings: Findings, unit: str) -> Iterator[str]:
    scenes = findings.scenes
    if len(scenes) > 1:
        if findings.have_same_arrivals and any(scene.customers for scene in scenes.values()):
            yield "The same customers arrive at the same times in every design."
        waits = [f"{_wait(s, findings.end, unit)} with {label}" for label, s in scenes.items() if s.longest]
        if waits:
            yield f"The longest wait is {'; '.join(waits)}."
        yield "This is one random run: it shows how the designs differ, and compare tells which is better."
        return
    (scene,) = scenes.values()
    if not scene.has_stations:
        yield "The model has no resource or store, so its processes and levels are shown."
    if scene.longest and scene.longest.life:
        who, where = scene.longest.life.label, scene.longest.place.name
        yield f"The longest wait is {_wait(scene, findings.end, unit)}, of {who} at {where}."
    yield "This is one random run: it shows what the model does, and supports no decision."


def _wait(scene: Scene, end: float, unit: str) -> str:
    assert scene.longest
    until = min(scene.longest.end, scene.footage.end, end)
    return ("at least " if until < scene.longest.end else "") + _time(until - scene.longest.start, unit)


def _outputs(findings: Findings) -> Table:
    scenes = findings.scenes
    units = {name: scene.units.get(name, "") for scene in scenes.values() for name in scene.outputs}
    heads = [f"with {label}" for label in scenes] if len(scenes) > 1 else ["value"]
    columns = dict(zip(heads, scenes.values(), strict=True))
    rows = [
        {"output": name, **{head: s.outputs.get(name, math.nan) for head, s in columns.items()}, "unit": unit}
        for name, unit in units.items()
    ]
    return Table("", rows)


def _caveats(question: Question, findings: Findings, unit: str) -> Iterator[str]:
    if not findings.is_whole:
        yield (
            f"A page holds {question.records:,} records, so this one shows only the time from "
            f"{_time(findings.start, '')} to {_time(findings.end, unit)} of a run that ends at "
            f"{_time(findings.finish, unit)}; the outputs are those of the whole run. To watch a later "
            "stretch, give its start as the warm-up."
        )
    if not findings.have_same_arrivals:
        yield (
            "The designs' processes do not all start at the same times, so one number may not mean the same "
            "one in each. That is natural if the design decides when they start, as with orders for stock. "
            "If they are arrivals from outside, give those a stream of their own."
        )
    fullest = max(findings.scenes.values(), key=lambda scene: len(scene.footage.places))
    if len(fullest.places) < len(fullest.footage.places):
        yield (
            f"Only the first {len(fullest.places)} of {len(fullest.footage.places):,} resources, stores and "
            "levels are shown. Watch a smaller design to see them all."
        )
