"""Tallies, levels and counters.

A monitor keeps running totals from time 0, in constant memory. The output over any stretch is the
difference of two readings, so warm-up, batches and cycles all use the same means.
"""

import math
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

from simverdict.errors import InputError, real
from simverdict.kernel import core, totals
from simverdict.modeling.occupancy import Occupancy
from simverdict.stats.digest import Digest

Reading = tuple[float, float]


class Kind(Enum):
    """How two readings (total, weight) become an output."""

    AVERAGE = "the growth of the total over the growth of the weight"
    SHARE = "an average that rounding must not push past 0 or 1"
    COUNT = "the growth of the total; the weight is the clock"
    FINAL = "the last total"


class Gauge(NamedTuple):
    """One output of a monitor. For quantiles, `watch(f)` has f called with each observation, or `value()`
    gives the level now."""

    kind: Kind
    read: Callable[[], Reading]
    unit: str = ""
    watch: Callable[[Callable[[float], None]], None] | None = None
    value: Callable[[], float] | None = None


class Monitor:
    """Anything with outputs."""

    name: str

    def _gauges(self) -> dict[str, Gauge]:
        raise NotImplementedError

    def _begin(self) -> None:
        """The warm-up has ended: forget what differences of totals cannot remove."""

    def _signs(self) -> dict[str, float]:
        """What it shows of trouble at the end of a run, by names from `signs`."""
        return {}


def _listed(values: Sequence[float] | float) -> Sequence[float]:
    return (values,) if isinstance(values, (int, float)) else values


def _checked_quantiles(name: str, quantiles: Sequence[float]) -> list[float]:
    found = [real(f"A quantile of {name}", q) for q in _listed(quantiles)]
    for q in found:
        if not 0 < q <= 1:
            raise InputError(
                f"A quantile of {name} must lie between 0 and 1, such as 0.95, or be 1 for the maximum, "
                f"not {q:g}."
            )
    return found


@core.with_own_methods
class Tally(totals.Tally, Monitor):
    """The mean of recorded values, and if asked their quantiles and the share above thresholds."""

    HELD = 4096

    def __init__(self, name: str, quantiles: Sequence[float], above: Sequence[float], unit: str) -> None:
        super().__init__()
        self.name, self._unit = name, unit
        self._quantiles = _checked_quantiles(name, quantiles)
        self._above = {real(f"A threshold of {name}", x): 0 for x in _listed(above)}
        self._digest = Digest()
        self._held: list[float] = []
        self._greatest = -math.inf  # of what has gone into the digest
        if self._quantiles or self._above:
            self._listeners.append(self._hold)

    def _hold(self, x: float) -> None:
        for threshold in self._above:
            if x > threshold:
                self._above[threshold] += 1
        if self._quantiles:
            self._held.append(x)
            if len(self._held) == self.HELD:
                self._digest.add(self._held)
                self._greatest = max(self._greatest, *self._held)
                self._held.clear()

    def _begin(self) -> None:
        self._digest, self._held, self._greatest = Digest(), [], -math.inf

    def _gauges(self) -> dict[str, Gauge]:
        mean = Gauge(Kind.AVERAGE, lambda: (self._total, self._count), self._unit, self._listeners.append)
        gauges = {self.name: mean}
        for q in self._quantiles:
            gauges[f"{self.name}.p{100 * q:g}"] = Gauge(Kind.FINAL, self._quantile(q), self._unit)
        for x in self._above:
            gauges[f"{self.name}.above_{x:g}"] = Gauge(Kind.AVERAGE, self._share(x))
        return gauges

    def _quantile(self, q: float) -> Callable[[], Reading]:
        return self._maximum if q == 1 else lambda: (self._digest.quantile(q, self._held), 1.0)

    def _maximum(self) -> Reading:
        greatest = max([self._greatest, *self._held])
        return math.nan if greatest == -math.inf else float(greatest), 1.0

    def _share(self, threshold: float) -> Callable[[], Reading]:
        return lambda: (self._above[threshold], self._count)


@core.with_own_methods
class Level(totals.Level, Monitor):
    """A value that holds until it is changed. Its output is its average over time.

    If asked, it also gives quantiles and the share above thresholds, both by time. A value that is held for
    no time counts in none of them, not even in the maximum, so the order of tied events cannot matter.

    Attributes:
        value: The value now.
    """

    value: float = core.HELD_VALUE

    def __init__(
        self,
        env: core.Clock,
        name: str,
        initial: float,
        unit: str,
        quantiles: Sequence[float] = (),
        above: Sequence[float] = (),
    ) -> None:
        real(f"The initial value of {name}", initial)
        super().__init__(env, initial)
        self.name, self._unit, self._born = name, unit, env.now
        self._quantiles = _checked_quantiles(name, quantiles)
        self._above = {real(f"A threshold of {name}", x): 0.0 for x in _listed(above)}
        self._occupancy = Occupancy() if self._quantiles or self._above else None
        if self._occupancy:
            self._held, self._held_since = initial, env.now
            self._listeners.append(self._hold)

    def _hold(self, value: float) -> None:
        """Count the time at the value held so far, and go on with this one."""
        now = self._env.now
        if self._occupancy and (time := now - self._held_since):
            self._occupancy.add(self._held, time)
            for threshold in self._above:
                if self._held > threshold:
                    self._above[threshold] += time
        self._held, self._held_since = value, now

    def _begin(self) -> None:
        if self._occupancy:
            self._hold(self._value)
            self._occupancy = Occupancy()

    def _up_to_now(self) -> Occupancy:
        assert self._occupancy
        self._hold(self._value)
        return self._occupancy

    def _signs(self) -> dict[str, float]:
        return self._up_to_now().signs(self.name) if self._occupancy else {}

    def _read(self) -> Reading:
        now = self._env.now
        return self._total + self._value * (now - self._since), now - self._born

    def _gauges(self) -> dict[str, Gauge]:
        gauges = {self.name: Gauge(Kind.AVERAGE, self._read, self._unit, value=lambda: self._value)}
        for q in self._quantiles:
            gauges[f"{self.name}.p{100 * q:g}"] = Gauge(Kind.FINAL, self._quantile(q), self._unit)
        for x in self._above:
            gauges[f"{self.name}.above_{x:g}"] = Gauge(Kind.SHARE, self._share(x))
        return gauges

    def _quantile(self, q: float) -> Callable[[], Reading]:
        return lambda: (self._up_to_now().quantile(q), 1.0)

    def _share(self, threshold: float) -> Callable[[], Reading]:
        def read() -> Reading:
            now = self._env.now
            uncounted = now - self._held_since if self._held > threshold else 0.0
            return self._above[threshold] + uncounted, now - self._born

        return read


@core.with_own_methods
class Counter(totals.Counter, Monitor):
    """A sum. Its output is what was added during the observed window."""

    def __init__(self, env: core.Clock, name: str, unit: str) -> None:
        super().__init__()
        self.name, self._env, self._unit = name, env, unit

    def _gauges(self) -> dict[str, Gauge]:
        return {self.name: Gauge(Kind.COUNT, lambda: (self._total, self._env.now), self._unit)}
