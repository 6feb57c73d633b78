"""What a model builds with."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from simpy.core import StopSimulation
from simpy.events import URGENT

from simverdict.errors import InputError, one_of, positive, real, whole
from simverdict.kernel import core
from simverdict.modeling.logbook import OPEN_LOGBOOK
from simverdict.modeling.monitors import Counter, Level, Monitor, Tally
from simverdict.modeling.resources import groups
from simverdict.modeling.resources.buffers import Container, Store
from simverdict.modeling.resources.downtime import Downtime, give_downtime
from simverdict.modeling.resources.eviction import WORK_RULES
from simverdict.modeling.resources.groups import Group
from simverdict.modeling.resources.line import Line
from simverdict.modeling.resources.plant import plant_of
from simverdict.modeling.resources.preemption import PreemptiveResource
from simverdict.modeling.resources.resource import Resource, checked_capacity
from simverdict.modeling.resources.shifts import PreemptiveShiftResource, ShiftResource
from simverdict.randomness.continuous import Exponential
from simverdict.randomness.distribution import as_distribution
from simverdict.randomness.schedule import Schedule
from simverdict.randomness.streams import Key, Source, Stream

M = TypeVar("M", bound=Monitor)
Formula = Callable[[Mapping[str, float]], float]


class Load(NamedTuple):
    """How busy one queue is, in the terms of `stats.abate_whitt`."""

    name: str
    rho: float
    mean_service: float
    servers: int
    variability: float


class Sim:
    """One run's clock, random numbers and measurements. A model gets it as its first argument.

    Attributes:
        env: The run's `simpy.Environment`.
    """

    def __init__(self, key: Key, time_unit: str = "", source: Source = Stream) -> None:
        self.env = core.Environment()
        self._key, self._time_unit, self._source = key, time_unit, source
        self._streams: dict[str, Stream] = {}
        self._monitors: dict[str, Monitor] = {}
        self._formulas: dict[str, tuple[Formula, str]] = {}
        self._loads: list[Load] = []
        self._regenerated = False
        self._on_regeneration: Callable[[], None] | None = None

    def stream(self, name: str, distribution: Any) -> Callable[[], Any]:
        """A function that gives the next value from `distribution`.

        The values depend on the seed, the replication and `name`, so designs that use the same
        names see the same randomness. Give each source of randomness a stream of its own.

        Args:
            name: A name that no other stream has.
            distribution: Such as `sv.Exponential(mean=5)`, or one of `scipy.stats` with its parameters given.
        """
        _check_name("stream", name, name in self._streams)
        self._streams[name] = stream = self._source(self._key, name, as_distribution(distribution))
        return core.quickened(stream.draw)

    def arrivals(self, name: str, rates: Schedule) -> Callable[[], float]:
        """A function that gives the time from now to the next arrival of a Poisson process with these rates.

        It inverts the cumulative rate, one draw an arrival, so designs with other rates stay in step.
        When no more will come, the gap is infinite.

        Args:
            name: A name that no other stream has.
            rates: A `Schedule` of the mean number of arrivals in a unit of time.
        """
        if not isinstance(rates, Schedule):
            raise InputError(f"The arrivals {name!r} need an sv.Schedule of rates, not {rates!r}.")
        rates._announce()
        env, unit_gap = self.env, self.stream(name, Exponential(mean=1))
        return lambda: max(rates._time_of(rates._area(env.now) + unit_gap()) - env.now, 0.0)

    def resource(
        self,
        name: str,
        capacity: float | Schedule = 1,
        preemptive: bool = False,
        *,
        downtime: Downtime | Sequence[Downtime] | None = None,
        at_shift_end: str = "finish",
        quantiles: Sequence[float] = (),
        above: Sequence[float] = (),
    ) -> Resource:
        """A `simpy.Resource` with the outputs `name.wait`, `.queue_length`, `.utilization` and more.

        Args:
            name: The name with which its outputs begin.
            capacity: How many units it has: a whole number, `math.inf`, or a `Schedule` of shifts.
            preemptive: Whether a more urgent request takes over a unit.
            downtime: A `Downtime`, or a list of them, by which its units stop. With None they never do.
            at_shift_end: Whether work in hand at the end of a shift is to "finish", "pause" or "restart".
            quantiles: Quantiles of the waits to report: `[0.9]` gives `name.wait_p90`.
            above: Thresholds, for the share of waits above each: `[4]` gives `name.wait_above_4`.
        """
        made: Resource
        if isinstance(capacity, Schedule):
            shifts = PreemptiveShiftResource if preemptive else ShiftResource
            made = shifts(self.env, name, capacity, self._time_unit)
        else:
            kind = PreemptiveResource if preemptive else Resource
            made = kind(self.env, name, checked_capacity(name, capacity), self._time_unit)
        if one_of("rule for the end of a shift", at_shift_end, WORK_RULES) != "finish":
            made._stop_at_shift_end(at_shift_end)
        if not (isinstance(quantiles, tuple) and quantiles == above == ()):
            made._describe_waits(quantiles, above)
        _check_name("output", name, name in self._monitors or name in self._formulas)
        if downtime is not None:
            give_downtime(made, downtime, self.stream)
        return self._add(made)

    def pool(self, name: str, resources: Iterable[Resource | Group], rule: str = "first") -> Group:
        """A line for any one of the resources; `turn.resource` says which.

        Args:
            name: The name with which its outputs begin.
            resources: A list of resources or pools.
            rule: Which of the free units it takes: the "first" listed, the "longest-idle", or the
                "least-busy" so far.
        """
        return self._add(groups.pool(self.env, name, resources, rule, self._time_unit))

    def team(self, name: str, members: Iterable[Resource | Group]) -> Group:
        """A line for a unit of each of these resources or pools at once. It holds none while it waits.

        Args:
            name: The name with which its outputs begin.
            members: A list of resources, pools or teams.
        """
        return self._add(groups.team(self.env, name, members, self._time_unit))

    def store(self, name: str, capacity: float = math.inf) -> Store:
        """A `simpy.Store` with the outputs `name.level`, `.wait`, `.blocked` and `.stay`.

        Its `get` may be given a filter.

        Args:
            name: The name with which its outputs begin.
            capacity: The most items that it holds.
        """
        places = capacity if capacity == math.inf else whole(f"The capacity of {name}", capacity, 1)
        return self._add(Store(self.env, name, places, self._time_unit))

    def container(self, name: str, capacity: float = math.inf, initial: float = 0) -> Container:
        """A `simpy.Container` with the outputs `name.level`, `.wait` and `.blocked`.

        Args:
            name: The name with which its outputs begin.
            capacity: The largest amount that it holds.
            initial: The amount at the start.
        """
        if capacity != math.inf:
            positive(f"The capacity of {name}", capacity)
        real(f"The initial amount in {name}", initial, 0, capacity)
        return self._add(Container(self.env, name, capacity, initial, self._time_unit))

    def stop(self) -> None:
        """End the run now, as soon as the calling process next yields or ends."""
        end = self.env.event()
        end._ok, end._value = True, None
        end.callbacks.append(StopSimulation.callback)
        self.env.schedule(end, URGENT)

    def tally(
        self, name: str, quantiles: Sequence[float] = (), above: Sequence[float] = (), unit: str = ""
    ) -> Tally:
        """The mean of values given to `.record(x)`.

        Args:
            name: The name of its output.
            quantiles: Quantiles to report: `[0.9]` gives `name.p90`, the value below which 90% lie. 1 is the
                maximum.
            above: Thresholds, for the share of values above each: `[4]` gives `name.above_4`.
            unit: The unit of the output, for axes and sentences.
        """
        return self._add(Tally(name, quantiles, above, unit))

    def level(
        self,
        name: str,
        initial: float = 0,
        unit: str = "",
        *,
        quantiles: Sequence[float] = (),
        above: Sequence[float] = (),
    ) -> Level:
        """The time average of a value changed by `.set(x)` and `.add(dx)`.

        Args:
            name: The name of its output.
            initial: The value at the start.
            unit: The unit of the output, for axes and sentences.
            quantiles: Quantiles by time: `[0.9]` gives `name.p90`, which is not exceeded for 90% of the time.
            above: Thresholds, for the share of time above each: `[4]` gives `name.above_4`.
        """
        return self._add(Level(self.env, name, initial, unit, quantiles, above))

    def counter(self, name: str, unit: str = "") -> Counter:
        """The sum of what is given to `.add(k=1)`.

        Args:
            name: The name of its output.
            unit: The unit of the output, for axes and sentences.
        """
        return self._add(Counter(self.env, name, unit))

    def output(self, name: str, f: Formula, unit: str = "") -> None:
        """An output that is computed from the others.

        Args:
            name: The name of the output.
            f: A function of the outputs by name, such as `lambda o: 30 * o["nurse.wait"]`.
            unit: The unit of the output, for axes and sentences.
        """
        _check_name("output", name, name in self._monitors or name in self._formulas)
        if not callable(f):
            raise InputError(f"The output {name!r} needs a function of the other outputs, not {f!r}.")
        self._formulas[name] = (f, unit)

    def log(self, name: str, /, **fields: Any) -> None:
        """Add a row to the table `.logs[name]` of `simulate`, or of `replicate` with `logs=True`.

        Args:
            name: The name of the table.
            **fields: The row's values, by column. It gets `time` and `replication` by itself.
        """
        if "time" in fields or "replication" in fields:
            raise InputError(
                f"Every row of the log {name!r} gets its time and replication, so give your field "
                "a name other than those."
            )
        logbook = OPEN_LOGBOOK.get()
        if logbook is not None and logbook.key is self._key:
            logbook.write(name, self.env.now, fields)

    def load(self, *, rho: float, mean_service: float, servers: int = 1, variability: float = 1.0) -> None:
        """State a queue's load for the "abate-whitt" warm-up; with several, the slowest decides.

        Args:
            rho: The load on each server: the share of time that it would be busy.
            mean_service: The mean time of a service.
            servers: How many servers there are.
            variability: The mean of the squared coefficients of variation (sd over mean) of the gaps and of
                the service times: 1 if both are exponential.
        """
        checked = (real("rho", rho, 0), positive("mean_service", mean_service), whole("servers", servers, 1))
        self._loads.append(Load("sim.load", *checked, real("variability", variability, 0)))

    def regenerate(self) -> None:
        """Mark a moment from which the future is independent of the past.

        An arrival to an empty system is one. Call it before drawing anything for the cycle that begins.
        """
        self._regenerated = True
        if self._on_regeneration:
            self._on_regeneration()

    def _follow_script(self, stage: Any) -> None:
        """A script is about to run, and will make its own resources and draws."""

    def _add(self, monitor: M) -> M:
        name = monitor.name
        _check_name("output", name, name in self._monitors or name in self._formulas)
        self._monitors[name] = monitor
        if isinstance(monitor, Line):
            plant_of(self.env).add(monitor)
        return monitor


def _check_name(kind: str, name: object, taken: bool) -> None:
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"The name of a {kind} must be text, not {name!r}.")
    if taken:
        raise InputError(
            f"There is already a {kind} named {name!r}. Make each once, outside the processes, "
            "and give each its own name."
        )
