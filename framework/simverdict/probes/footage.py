"""What a filmed run leaves: who was where, and when."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

State = Literal["wait", "get", "put", "work", "paused", "down", "off", "between"]
WAITING = ("wait", "get", "put")
NO_UNIT = -1


@dataclass(eq=False)
class Place:
    """`steps` are (time, value): a resource's capacity, or how much a store, container or level holds."""

    name: str
    kind: Literal["resource", "pool", "team", "store", "container", "level", "process"]
    capacity: float = math.inf
    units: int = 0
    members: list["Place"] = field(default_factory=list)
    needs: list[list["Place"]] = field(default_factory=list)  # one member out of each list
    steps: list[tuple[float, float]] = field(default_factory=list)


class Visit(NamedTuple):
    time: float
    place: Place
    state: State


class Draw(NamedTuple):
    """`is_inherited` if the process that started this one drew it, just before."""

    time: float
    name: str
    value: str
    is_inherited: bool = False


@dataclass(eq=False, slots=True)
class Life:
    """A process, with any that it starts and waits for. Each kind is numbered in order of creation."""

    kind: str
    number: int
    born: float
    ended: float = math.inf
    children: int = 0
    gave_up: bool = False  # at its latest visit
    visits: list[Visit] = field(default_factory=list)
    draws: list[Draw] = field(default_factory=list)

    @property
    def label(self) -> str:
        return f"{self.kind} {self.number}"


@dataclass(eq=False, slots=True)
class Span:
    """A stretch in one state. `ending` is the event that ended it, if any did while the run was filmed."""

    life: Life | None
    place: Place
    state: State
    start: float
    end: float = math.inf
    unit: int = NO_UNIT
    priority: float = 0
    ending: str = ""


@dataclass(frozen=True)
class Footage:
    """From `start` to `end` of a run that ended at `finish`, all on the model's clock."""

    places: list[Place]
    lives: list[Life]
    spans: list[Span]
    origin: float
    start: float
    end: float
    finish: float

    @property
    def is_cut(self) -> bool:
        return self.end < self.finish
