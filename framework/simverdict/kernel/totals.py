"""What tallies, levels and counters do at each observation. This file is compiled with totals.pxd."""

from collections.abc import Callable
from typing import Any

from simverdict.kernel import core


class Total(core.Holder):
    """The total is a Python number, so that it keeps the derivative of any value that carries one."""

    def __init__(self) -> None:
        self._total: Any = 0.0
        self._count = 0
        self._listeners: list[Callable[[Any], None]] = []  # called with each value; most totals have none

    def _tell(self, value: Any) -> None:
        for listener in self._listeners:
            listener(value)


class Tally(Total):
    def record(self, x: float) -> None:
        """Add one observation.

        Args:
            x: The value. True and False count as 1 and 0.
        """
        self._total += x
        self._count += 1
        if self._listeners:
            self._tell(x)


class Counter(Total):
    def add(self, k: float = 1) -> None:
        """Add `k`.

        Args:
            k: The amount to add.
        """
        self._total += k
        if self._listeners:
            self._tell(k)


class Level(Total):
    """Its total is the area under the level, up to the last change."""

    def __init__(self, env: core.Clock, initial: float) -> None:
        Total.__init__(self)
        self._env, self._value, self._since = env, initial, env._now

    def set(self, x: float) -> None:
        """Change the level to `x`.

        Args:
            x: The new value.
        """
        self._change(x)

    def add(self, dx: float) -> None:
        """Change the level by `dx`.

        Args:
            dx: The change, which may be negative.
        """
        self._change(self._value + dx)

    def _change(self, value: float) -> None:
        now = self._env._now
        self._total = core.plus_area(self._total, self._value, self._since, now)
        self._value, self._since = value, now
        if self._listeners:
            self._tell(value)
