"""What all of one run's resources share: the events that the plant has by itself."""

import math
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import simpy
from simpy.core import StopSimulation
from simpy.events import URGENT

from simverdict.kernel import core
from simverdict.kernel.units import Bell, set_bell
from simverdict.modeling.resources.deadlock import are_stuck

LAST = 2  # as a priority: after all that is due at the instant, so that work which ends then is finished


class Chime(Bell, simpy.Event):
    """A bell, as one of SimPy's events."""


class FirstBell(StopSimulation):
    """Breaks off an advance that was meant to go on until no event is left."""


def _announce() -> None:
    raise FirstBell


class Plant:
    """Shifts and stops go on for ever, but keep no run going that has no length."""

    def __init__(self, env: core.Clock) -> None:
        self.env = env
        self.lines: list[Any] = []
        self.rosters: list[Any] = []
        self.repairs: set[Any] = set()  # the claims on crews
        self.bells = 0  # that have yet to ring
        self.has_bells = self.announces_first_bell = False
        self._on_claim: list[Callable[[], None]] = []

    def add(self, line: Any) -> None:
        self.lines.append(line)
        if self._on_claim:
            line._listeners.append(self._hear)

    def watch_claims(self, hear: Callable[[], None]) -> None:
        """Have it called whenever a claim on any line is made or ends."""
        if not self._on_claim:
            for line in self.lines:
                line._listeners.append(self._hear)
        self._on_claim.append(hear)

    def _hear(self, what: str, _: Any) -> None:
        if what in ("request", "release", "renege"):
            for hear in self._on_claim:
                hear()

    def call_at(self, time: Any, function: Callable[[], None], priority: int = URGENT) -> None:
        if time < math.inf:
            is_whole = type(self.env.now) is int and type(time) is float and time.is_integer()
            time = int(time) if is_whole else time  # a clock of ints stays so
            if self.announces_first_bell and not self.has_bells:
                set_bell(Chime, self.env, self.env.now, _announce)
            self.bells, self.has_bells = self.bells + 1, True
            set_bell(Chime, self.env, time, partial(self._ring, function), priority)

    def _ring(self, function: Callable[[], None]) -> None:
        self.bells -= 1
        function()

    @property
    def is_left_alone(self) -> bool:
        """Whether only its own events are to come, and no work can gain by them."""
        working = sum(repair._working for repair in self.repairs)
        if core.awaited(self.env, self.bells + working + 1) > self.bells + working:
            return False
        waiting = (claim for line in self.lines if line._rules is not None for claim in line._waiters)
        paused = (
            unit.holder for roster in self.rosters for unit in roster.stopped if unit.holder is not None
        )
        work = (claim for claim in chain(waiting, paused) if claim not in self.repairs)
        return are_stuck(work, self.lines, self.env.now)


def plant_of(env: core.Clock) -> Plant:
    if "_plant" not in vars(env):
        vars(env)["_plant"] = Plant(env)
    return vars(env)["_plant"]
