"""Breakdowns and breaks: when each unit stops, and for how long."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from simverdict.errors import InputError, one_of, positive, real
from simverdict.kernel.units import Unit
from simverdict.modeling.resources.eviction import WORK_RULES
from simverdict.modeling.resources.line import Line
from simverdict.modeling.resources.plant import LAST
from simverdict.randomness.distribution import as_distribution

CLOCKS = ("calendar", "busy", "jobs")
MOST_UNITS = 10_000
Draw = Callable[[], Any]


@dataclass(frozen=True, kw_only=True)
class Downtime:
    """A breakdown or a break: each unit of a resource stops `after` so long, and the stop `lasts` so long.

    Args:
        after: A number or a distribution. It counts from the end of the last such stop.
        lasts: The length of a stop: a number or a distribution.
        clock: What `after` counts: "calendar" time, "busy" time or finished "jobs".
        work: Whether work in hand is to "pause", "finish" first, or "restart".
        needs: A resource, pool or team that the stop waits for and holds, such as a fitter. With None it
            needs nobody.
    """

    after: Any
    lasts: Any
    clock: str = "calendar"
    work: str = "pause"
    needs: Any = None

    def __post_init__(self) -> None:
        if not _is_distribution("after", self.after) and self.after != math.inf:
            positive("A Downtime's after", self.after)
        if not _is_distribution("lasts", self.lasts):
            real("A Downtime's lasts", self.lasts, 0)
        one_of("clock", self.clock, CLOCKS)
        one_of("rule for work", self.work, WORK_RULES)
        if self.needs is not None and not isinstance(self.needs, Line):
            raise InputError(f"A Downtime needs a resource, pool or team of the model, not {self.needs!r}.")


def _is_distribution(field: str, value: Any) -> bool:
    if isinstance(value, Real):
        return False
    try:
        as_distribution(value)
    except InputError as error:
        raise InputError(f"A Downtime's {field} must be a number or a distribution. {error}") from None
    return True


def give_downtime(resource: Any, downtime: Any, stream: Callable[[str, Any], Draw]) -> None:
    downtimes = list(downtime) if isinstance(downtime, (list, tuple)) else [downtime]
    for each in downtimes:
        if not isinstance(each, Downtime):
            raise InputError(f"The downtime of {resource.name} must be an sv.Downtime, not {each!r}.")
        if each.needs is not None:
            check_same_run(each.needs, resource._env, f"The downtime of {resource.name}")
            each.needs._ruled()

    def wear(unit: Unit) -> None:
        unit.wear = Wear(unit, downtimes, stream)
        unit.wear.start()

    if downtimes:
        check_few_enough(resource.name, resource._most)
        resource._ruled()
        resource._pauses = True
        resource._roster.wear_out(wear)


def check_few_enough(name: str, capacity: float) -> None:
    if capacity > MOST_UNITS:
        raise InputError(f"With downtime, {name} can have at most {MOST_UNITS:,} units, not {capacity:,}.")


def check_same_run(line: Any, env: Any, whose: str) -> None:
    if line._env is not env:
        raise InputError(f"{whose} has {line.name}, which belongs to another run. Make it inside the model.")


class Wear:
    """All that stops one unit. Each kind of stop runs its own course, also during another and off shift."""

    def __init__(self, unit: Unit, downtimes: Sequence[Downtime], stream: Callable[[str, Any], Draw]) -> None:
        def draw(what: str, value: Any, kind: int) -> Draw:
            name = f"{unit.bank.station.name}[{unit.number}] downtime {kind} {what}"
            return (lambda: value) if isinstance(value, Real) else _checked(name, stream(name, value))

        self._unit = unit
        self._cycles = [
            Cycle(unit, each, draw("after", each.after, kind), draw("lasts", each.lasts, kind))
            for kind, each in enumerate(downtimes, 1)
        ]

    def start(self) -> None:
        for cycle in self._cycles:
            cycle.wind_up()

    @property
    def repairs(self) -> list[Any]:
        return [cycle.repair for cycle in self._cycles if cycle.repair is not None]

    def work_started(self) -> None:
        for cycle in self._cycles:
            if cycle.awaits_work:
                cycle.follow_work()

    def job_ended(self) -> None:
        for cycle in self._cycles:
            if cycle.is_due or self._unit.jobs >= cycle.jobs_due:
                cycle.begin()

    def summarise(self) -> None:
        """For the unit, which looks at these on every job."""
        work_due, is_due, jobs_due = math.inf, False, math.inf
        for cycle in self._cycles:
            work_due = min(work_due, cycle.work_due) if cycle.awaits_work else work_due
            is_due, jobs_due = is_due or cycle.is_due, min(jobs_due, cycle.jobs_due)
        self._unit.work_due, self._unit.is_due, self._unit.jobs_due = work_due, is_due, jobs_due


def _checked(name: str, draw: Draw) -> Draw:
    def checked() -> Any:
        if not (value := draw()) >= 0:
            raise InputError(f"{name} drew {value!r}. Choose a distribution that is never negative.")
        return value

    return checked


class Cycle:
    """One kind of stop of one unit: wound up, due, under way, and wound up again."""

    def __init__(self, unit: Unit, downtime: Downtime, after: Draw, lasts: Draw) -> None:
        self._unit, self._downtime, self._after, self._lasts = unit, downtime, after, lasts
        self._roster, self._plant, self._env = unit.bank, unit.bank.plant, unit.bank.plant.env
        self.is_due = self.awaits_work = False
        self.jobs_due = self.work_due = math.inf
        self.repair: Any = None

    @property
    def _is_working(self) -> bool:
        return self._unit.holder is not None and not self._unit.stops

    def wind_up(self) -> None:
        unit, after = self._unit, self._after()
        if self._downtime.clock == "calendar":
            self._plant.call_at(self._env.now + after, self._fall_due)
        elif self._downtime.clock == "jobs":
            self.jobs_due = unit.jobs + after
            unit.wear.summarise()
        else:
            self.work_due = unit.worked + (self._env.now - unit.since if self._is_working else 0) + after
            self.follow_work()

    def follow_work(self) -> None:
        """Look again when enough work will have been done, if that may be within the job in hand."""
        self.awaits_work = not (self._is_working and self._unit.may_reach(self.work_due))
        self._unit.wear.summarise()
        if not self.awaits_work:
            self._plant.call_at(max(self._worn_out_at(), self._env.now), self._look_at_work)

    def _worn_out_at(self) -> Any:
        return self._unit.since + (self.work_due - self._unit.worked)

    def _look_at_work(self) -> None:
        if self._is_working and self._worn_out_at() <= self._env.now:
            self._fall_due()
        else:
            self.follow_work()

    def _fall_due(self) -> None:
        if self._unit.holder is None:
            self.begin()
            return
        self.is_due = self._unit.is_due = True
        if self._downtime.work != "finish":
            self._plant.call_at(self._env.now, self._cut_in, LAST)

    def _cut_in(self) -> None:
        if self.is_due:
            self.begin()

    def begin(self) -> None:
        self.is_due, self.jobs_due = False, math.inf
        self._unit.wear.summarise()
        self._roster.stop(self._unit, restart=self._downtime.work == "restart")
        if self._downtime.needs is None:
            self._plant.call_at(self._env.now + self._lasts(), self._end)
        else:  # by an event of its own, since units may be half way through changing hands
            self._plant.call_at(self._env.now, self._call_crew)

    def _call_crew(self) -> None:
        self.repair = self._downtime.needs.use(self._lasts())
        self.repair.callbacks.append(self._end)
        self._plant.repairs.add(self.repair)

    def _end(self, _: Any = None) -> None:
        self._plant.repairs.discard(self.repair)
        self.repair = None
        self._roster.restore(self._unit)
        self.wind_up()
