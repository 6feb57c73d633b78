"""What the reference lists, and in which order."""

import inspect
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, get_args

import simverdict as sv
from simverdict.kernel.queueing import Request
from simverdict.modeling.monitors import Counter, Level, Tally
from simverdict.modeling.resources.buffers import Container, Store
from simverdict.modeling.resources.groups import Group
from simverdict.modeling.resources.resource import Resource
from simverdict.randomness.distribution import Distribution

MODELS, PARTS, DISTRIBUTIONS = "Making a model", "Resources and measurements", "Distributions"
RESULTS, STATISTICS = "Results and errors", "Statistics on arrays"

# Each purpose has the names that these modules and packages define.
PURPOSES = {
    MODELS: ("modeling.model", "scripts", "modeling.sim", "randomness.schedule"),
    PARTS: ("modeling.resources",),
    DISTRIBUTIONS: ("randomness",),
    "Using data": ("procedures.data",),
    "Estimating": ("procedures.estimating",),
    "Choosing among designs": ("procedures.choosing",),
    "Searching a space": ("procedures.optimizing", "experiments.space"),
    "Exploring a response": ("procedures.exploring",),
    RESULTS: ("experiments", "stats.estimate", "errors"),
    STATISTICS: ("stats",),
}

# Classes whose objects users are handed, so that their constructors are left out.
HANDED = (sv.Model, sv.Design, sv.Sim, sv.Search, sv.Result, sv.Estimate, sv.stats.SteadyEstimate)
ERRORS = (sv.Error, sv.InputError, sv.ModelError)


@dataclass(frozen=True)
class Topic:
    """A name with a heading of its own. `call` is how users write it, if they call it."""

    name: str
    thing: Any
    heading: str
    call: str = ""
    variable: str = ""  # what an object of the class is called in a signature
    only: tuple[str, ...] = ()  # the members to list, where those are not the class's own
    prose: str = ""  # in place of the docstring's

    @property
    def members(self) -> dict[str, Any]:
        if not inspect.isclass(self.thing) or Distribution in self.thing.__mro__[1:]:
            return {}  # those of the families are listed once, under Distribution
        own = (
            name
            for name, member in vars(self.thing).items()
            if inspect.isfunction(member) or isinstance(member, property)
            if member.__doc__ and (name == "__call__" or not name.startswith("_"))
        )
        return {name: getattr(self.thing, name) for name in self.only or own}

    @property
    def methods(self) -> list["Topic"]:
        return [
            Topic(
                name, member, f"`{name}` ({self.name})", f"{self.variable}.{name}".removesuffix(".__call__")
            )
            for name, member in self.members.items()
            if callable(member)
        ]

    @property
    def results(self) -> list["Topic"]:
        """The kinds of result that only this function gives."""
        if not (inspect.isfunction(self.thing) and self.call.startswith("sv.")):
            return []
        given = self.thing.__annotations__.get("return")
        if isinstance(given, str):
            given = vars(sys.modules[self.thing.__module__]).get(given)
        return [
            Topic(kind.__name__, kind, f"{kind.__name__} (result)", variable="r")
            for kind in get_args(given) or [given]
            if inspect.isclass(kind) and issubclass(kind, (sv.Result, sv.Estimate)) and kind not in HANDED
        ]

    def and_below(self) -> Iterator["Topic"]:
        yield self
        for topic in (*self.results, *self.methods):
            yield from topic.and_below()


def _unexported(name: str, kind: type, members: str, prose: str = "") -> Topic:
    return Topic(name, kind, f"{name} (class)", "", name.lower(), tuple(members.split()), prose)


UNEXPORTED = {
    PARTS: [
        _unexported(
            "Resource",
            Resource,
            "capacity count users queue request use release set_capacity",
            "Identical units with one line. `sim.resource` makes it, and it is a `simpy.Resource`.",
        ),
        _unexported(
            "Group",
            Group,
            "count users queue",
            "A pool or a team, which `sim.pool` or `sim.team` makes. It has [`request`](#request-resource), "
            "[`use`](#use-resource) and [`release`](#release-resource), as a resource has.",
        ),
        _unexported(
            "Turn",
            Request,
            "resource resources unit move_to cancel",
            "What `request` and `use` give: an event to yield. Set `turn.priority` for a new place in line.",
        ),
        _unexported("Store", Store, "put get"),
        _unexported("Container", Container, "put get"),
        _unexported("Tally", Tally, "record"),
        _unexported("Level", Level, "set add"),
        _unexported("Counter", Counter, "add"),
    ],
    DISTRIBUTIONS: [_unexported("Distribution", Distribution, "quantile ppf logpdf")],
}


def _exported(prefix: str, name: str, thing: Any) -> Topic:
    variable = "r" if thing is sv.Result else name.lower()
    if thing in (*HANDED, *ERRORS):
        return Topic(name, thing, f"{name} (class)", variable=variable)
    return Topic(name, thing, name, f"{prefix}.{name}", variable)


def _place(topic: Topic) -> tuple[str, int]:
    """Its purpose, and the rank within that of the module that defines it."""
    module = topic.thing.__module__.removeprefix("simverdict.")
    for purpose, homes in PURPOSES.items():
        for rank, home in enumerate(homes):
            if module.startswith(home):
                return purpose, rank
    raise LookupError(f"{topic.name} is defined in {module}; add that to PURPOSES.")


def by_purpose() -> dict[str, list[Topic]]:
    topics = [_exported("sv", n, getattr(sv, n)) for n in sv.__all__ if n not in ("stats", "Options")]
    topics += [
        _exported("sv.stats", n, getattr(sv.stats, n)) for n in sv.stats.__all__ if n not in sv.__all__
    ]
    topics.sort(key=lambda topic: (_place(topic)[1], inspect.isclass(topic.thing), topic.name))
    return {
        purpose: [*UNEXPORTED.get(purpose, []), *(topic for topic in topics if _place(topic)[0] == purpose)]
        for purpose in PURPOSES
    }


class Advice(NamedTuple):
    """A row of choosing.md."""

    question: str
    procedure: str
    page: str
    command: str


def advice() -> list[Advice]:
    text = (Path(__file__).parents[1] / "choosing.md").read_text("utf-8")
    rows = re.findall(r"^\| (.+?) \| \[`(\w+)`\]\((.+?)\) \|(.*?)\|", text, re.M)
    return [Advice(question, name, page, command.strip(" `")) for question, name, page, command in rows]
