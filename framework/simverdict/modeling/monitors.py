"""Tallies, levels and counters.

A monitor keeps running totals from time 0, in constant memory. The output over any stretch is the
difference of two readings, so warm-up, batches and cycles all use the same means.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

from simpy import Environment

from simverdict.errors import fraction, real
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


def _listed(values: Sequence[float] | float) -> Sequence[float]:
    return (values,) if isinstance(values, (int, float)) else values


class Tally(Monitor):
    """The mean of recorded values, and if asked their quantiles and the share above thresholds."""

    HELD = 4096

    def __init__(self, name: str, quantiles: Sequence[float], above: Sequence[float], unit: str) -> None:
        self.name, self._unit = name, unit
        self._quantiles = [fraction(f"A quantile of {name}", q) for q in _listed(quantiles)]
        self._above = {real(f"A threshold of {name}", x): 0 for x in _listed(above)}
        self._total, self._count = 0.0, 0
        self._digest = Digest()
        self._held: list[float] = []
        # Called with each value; a plain tally has none, and pays for none.
        self._listeners: list[Callable[[float], None]] = []
        if self._quantiles or self._above:
            self._listeners.append(self._hold)

    def record(self, x: float) -> None:
        """Add one observation."""
        self._total += x
        self._count += 1
        if self._listeners:
            for listener in self._listeners:
                listener(x)

    def _hold(self, x: float) -> None:
        for threshold in self._above:
            if x > threshold:
                self._above[threshold] += 1
        if self._quantiles:
            self._held.append(x)
            if len(self._held) == self.HELD:
                self._digest.add(self._held)
                self._held.clear()

    def _begin(self) -> None:
        self._digest, self._held = Digest(), []

    def _gauges(self) -> dict[str, Gauge]:
        mean = Gauge(Kind.AVERAGE, lambda: (self._total, self._count), self._unit, self._listeners.append)
        gauges = {self.name: mean}
        for q in self._quantiles:
            gauges[f"{self.name}.p{100 * q:g}"] = Gauge(Kind.FINAL, self._quantile(q), self._unit)
        for x in self._above:
            gauges[f"{self.name}.above_{x:g}"] = Gauge(Kind.AVERAGE, self._share(x))
        return gauges

    def _quantile(self, q: float) -> Callable[[], Reading]:
        return lambda: (self._digest.quantile(q, self._held), 1.0)

    def _share(self, threshold: float) -> Callable[[], Reading]:
        return lambda: (self._above[threshold], self._count)


class Level(Monitor):
    """A value that holds until it is changed. Its output is its average over time."""

    def __init__(self, env: Environment, name: str, initial: float, unit: str) -> None:
        real(f"The initial value of {name}", initial)
        self.name, self._env, self._unit = name, env, unit
        self._value, self._since, self._area = initial, env.now, 0.0

    @property
    def value(self) -> float:
        """The level now."""
        return self._value

    def set(self, x: float) -> None:
        """Change the level to `x`."""
        now = self._env._now
        self._area += self._value * (now - self._since)
        self._value, self._since = x, now

    def add(self, dx: float) -> None:
        """Change the level by `dx`."""
        self.set(self._value + dx)

    def _gauges(self) -> dict[str, Gauge]:
        def read() -> Reading:
            now = self._env.now
            return self._area + self._value * (now - self._since), now

        return {self.name: Gauge(Kind.AVERAGE, read, self._unit, value=lambda: self._value)}


class Counter(Monitor):
    """A sum. Its output is what was added during the observed window."""

    def __init__(self, env: Environment, name: str, unit: str) -> None:
        self.name, self._env, self._unit = name, env, unit
        self._total: float = 0

    def add(self, k: float = 1) -> None:
        """Add `k`."""
        self._total += k

    def _gauges(self) -> dict[str, Gauge]:
        return {self.name: Gauge(Kind.COUNT, lambda: (self._total, self._env.now), self._unit)}
