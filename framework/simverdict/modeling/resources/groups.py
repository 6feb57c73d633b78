"""Pools and teams: lines of their own for the units of resources."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from simverdict.errors import InputError, one_of
from simverdict.kernel import core, units
from simverdict.modeling.monitors import Reading
from simverdict.modeling.resources.arbiter import open_desk
from simverdict.modeling.resources.downtime import check_same_run
from simverdict.modeling.resources.line import Line, Part

RULES = {"first": units.FIRST, "longest-idle": units.LONGEST_IDLE, "least-busy": units.LEAST_BUSY}


@core.with_own_methods
class Group(Line):
    """It has `request`, `use` and `queue`, as a resource has. Make it with `Sim.pool` or `Sim.team`."""

    _inner: list["Group"]

    def __init__(self, env: core.Clock, name: str, parts: list[Part], time_unit: str) -> None:
        self._parts = parts
        self._for_others: Reading = 0.0, 0  # its service as a member of other groups
        self._hearers: list[Callable[[float], None]] = []
        members = self._resources
        super().__init__(env, name, 0, time_unit, any(member._preemptive for member in members))
        self._pauses, self._is_pool = any(member._pauses for member in members), len(parts) == 1
        if 0 < self._most_size() < 1:
            raise InputError(f"The members of {name} overlap, and have too few units to serve it at once.")
        for member in members:
            member._ruled()
        self._hand_over(open_desk(self))

    def _ruled(self) -> Any:
        return self._rules

    @property  # type: ignore[misc]
    def users(self) -> list[Any]:
        """Its own requests that are being served."""
        holders = (holder for member in self._resources for holder in member.users)
        return [holder for holder in dict.fromkeys(holders) if holder._station is self]

    @property
    def count(self) -> int:
        """How many of its own requests are being served."""
        return len(self.users)

    def _with_inner(self, members: list[Line]) -> "Group":
        """A member that is itself a group counts what it serves, as a resource does."""
        self._inner = [g for member in members if isinstance(member, Group) for g in (member, *member._inner)]
        for group in dict.fromkeys(self._inner):
            self._listeners.append(partial(group._hear_outer, set(group._resources)))
        return self

    def _hear_outer(self, own: set[Any], what: str, claim: Any) -> None:
        if what == "start" and any(unit.bank.station in own for unit in claim._held):
            wait, (waited, served) = self._env.now - claim._since, self._for_others
            self._for_others = waited + wait, served + 1
            for hear in self._hearers:
                hear(wait)

    def _service(self) -> Reading:
        waited, served = self._for_others
        return self._waited + waited, self._served + served

    def _watch(self, hear: Callable[[float], None]) -> None:
        super()._watch(hear)
        self._hearers.append(hear)


def pool(env: core.Clock, name: str, resources: Any, rule: str, time_unit: str) -> Group:
    members = _members(env, f"The pool {name}", resources)
    for member in members:
        if len(member._parts) > 1:
            raise InputError(f"The pool {name} has the team {member.name}. Make a team of pools instead.")
    each_once = dict.fromkeys(resource for member in members for resource in member._resources)
    part = Part(tuple(each_once), RULES[one_of("rule", rule, RULES)])
    return Group(env, name, [part], time_unit)._with_inner(members)


def team(env: core.Clock, name: str, members: Any, time_unit: str) -> Group:
    members = _members(env, f"The team {name}", members)
    parts = [part for member in members for part in member._parts]
    return Group(env, name, parts, time_unit)._with_inner(members)


def _members(env: core.Clock, whose: str, given: Any) -> list[Line]:
    members = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not members:
        raise InputError(f"{whose} takes a list of one or more resources, not {given!r}.")
    seen = set()
    for member in members:
        if not isinstance(member, Line):
            raise InputError(f"{whose} has {member!r}. Make its members with sim.resource or sim.pool.")
        check_same_run(member, env, whose)
        if member in seen:
            raise InputError(
                f"{whose} has {member.name} twice. List it once; for two of its units, ask with units=2, "
                f"or list sim.pool(another_name, [{member.name}]) beside it."
            )
        seen.add(member)
    return members
