"""What a model builds with."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from simverdict.errors import InputError, positive, real, whole
from simverdict.kernel import core
from simverdict.modeling.monitors import Counter, Level, Monitor, Tally
from simverdict.modeling.resources.preemption import PreemptiveResource
from simverdict.modeling.resources.resource import Resource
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

    `sim.env` is a `simpy.Environment`.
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
        """
        _check_name("stream", name, name in self._streams)
        self._streams[name] = stream = self._source(self._key, name, as_distribution(distribution))
        return core.quickened(stream.draw)

    def arrivals(self, name: str, rates: Schedule) -> Callable[[], float]:
        """A function that gives the time from now to the next arrival of a Poisson process with these rates.

        It inverts the cumulative rate, one draw an arrival, so designs with other rates stay in step.
        When no more will come, the gap is infinite.
        """
        if not isinstance(rates, Schedule):
            raise InputError(f"The arrivals {name!r} need an sv.Schedule of rates, not {rates!r}.")
        rates._announce()
        env, unit_gap = self.env, self.stream(name, Exponential(mean=1))
        return lambda: max(rates._time_of(rates._area(env.now) + unit_gap()) - env.now, 0.0)

    def resource(self, name: str, capacity: int | Schedule = 1, preemptive: bool = False) -> Resource:
        """A `simpy.Resource` with the outputs `name.wait`, `.queue_length`, `.utilization` and more.

        With a `Schedule` it works in shifts, and finishes the work in hand when one ends. If it is
        `preemptive`, a more urgent request takes over a unit.
        """
        if isinstance(capacity, Schedule):
            shifts = PreemptiveShiftResource if preemptive else ShiftResource
            return self._add(shifts(self.env, name, capacity, self._time_unit))
        units = whole(f"The capacity of {name}", capacity, 0)
        return self._add(
            (PreemptiveResource if preemptive else Resource)(self.env, name, units, self._time_unit)
        )

    def tally(
        self, name: str, quantiles: Sequence[float] = (), above: Sequence[float] = (), unit: str = ""
    ) -> Tally:
        """The mean of values given to `.record(x)`; `name.p90` for 0.9 and `name.above_4` for 4."""
        return self._add(Tally(name, quantiles, above, unit))

    def level(self, name: str, initial: float = 0, unit: str = "") -> Level:
        """The time average of a value changed by `.set(x)` and `.add(dx)`."""
        return self._add(Level(self.env, name, initial, unit))

    def counter(self, name: str, unit: str = "") -> Counter:
        """The sum of what is given to `.add(k=1)`."""
        return self._add(Counter(self.env, name, unit))

    def output(self, name: str, f: Formula, unit: str = "") -> None:
        """An output that `f` computes from the others, such as `lambda o: 30 * o["nurse.wait"]`."""
        _check_name("output", name, name in self._monitors or name in self._formulas)
        if not callable(f):
            raise InputError(f"The output {name!r} needs a function of the other outputs, not {f!r}.")
        self._formulas[name] = (f, unit)

    def load(self, *, rho: float, mean_service: float, servers: int = 1, variability: float = 1.0) -> None:
        """State a queue's load for the "abate-whitt" warm-up; with several, the slowest decides.

        `rho` is the load on each server. `variability` is the mean of the squared coefficients of
        variation of the gaps and of the service times: 1 if both are exponential.
        """
        checked = (real("rho", rho, 0), positive("mean_service", mean_service), whole("servers", servers, 1))
        self._loads.append(Load("sim.load", *checked, real("variability", variability, 0)))

    def regenerate(self) -> None:
        """Mark a moment from which the future is independent of the past, such as an arrival to an empty
        system. Call it before drawing anything for the cycle that begins."""
        self._regenerated = True
        if self._on_regeneration:
            self._on_regeneration()

    def _follow_script(self, stage: Any) -> None:
        """A script is about to run, and will make its own resources and draws."""

    def _add(self, monitor: M) -> M:
        name = monitor.name
        _check_name("output", name, name in self._monitors or name in self._formulas)
        self._monitors[name] = monitor
        return monitor


def _check_name(kind: str, name: object, taken: bool) -> None:
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"The name of a {kind} must be text, not {name!r}.")
    if taken:
        raise InputError(
            f"There is already a {kind} named {name!r}. Make each once, outside the processes, "
            "and give each its own name."
        )
