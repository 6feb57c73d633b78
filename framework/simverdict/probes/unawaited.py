"""Customers with no process: a source calls `nurse.use(...)`, and goes on without waiting for it."""

from collections.abc import Iterator
from typing import Any

from simverdict.kernel.queueing import Claim, Operation
from simverdict.modeling.resources.plant import plant_of
from simverdict.probes.cast import Cast
from simverdict.probes.footage import Life


class Unawaited:
    """Whether a process waits for its `use` is known only once it has yielded.

    So each that a source might have made gets a life on trial, which is later kept or given to the caller.
    """

    def __init__(self, env: Any, cast: Cast) -> None:
        self._env, self._cast, self._origin = env, cast, env.now
        self.lives: dict[Claim, Life] = {}
        self._on_trial: list[Claim] = []
        self._count = 0

    def consider(self, claim: Claim) -> None:
        caller = self._cast.of(claim.proc)
        may_be_source = caller is None or (caller.born == self._origin and not caller.visits)
        if isinstance(claim, Operation) and may_be_source and claim not in self.lives:
            self.lives[claim] = Life("customer", 0, self._env.now, draws=self._cast.bequest(caller))
            self._on_trial.append(claim)

    def settle(self, ending: Claim | None = None) -> Iterator[tuple[Claim, Life | None]]:
        """Give each that turns out to be no customer of its own, with the life to which it belongs."""
        if not self._on_trial or (self._is_caller_running() and ending not in self._on_trial):
            return
        claims, self._on_trial = self._on_trial, []
        for claim in claims:
            if self._is_awaited(claim):
                life, caller = self.lives.pop(claim), self._cast.of(claim.proc)
                if caller:
                    caller.visits += life.visits
                yield claim, caller
            else:
                self._count += 1
                self.lives[claim].number = self._count

    def _is_caller_running(self) -> bool:
        first = self._on_trial[0]
        return (
            first.proc is not None and first.proc is self._env.active_process and first.time == self._env.now
        )

    def _is_awaited(self, claim: Claim) -> bool:
        if claim.proc is None:
            return claim in plant_of(self._env).repairs
        return _includes(claim.proc.target, claim)


def _includes(event: Any, claim: Claim) -> bool:
    return event is claim or any(_includes(part, claim) for part in getattr(event, "_events", ()))
