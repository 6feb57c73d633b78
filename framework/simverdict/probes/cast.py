"""Who is who in a run: each process's life, and the draws that were made for it."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from simverdict.probes.footage import Draw, Life


class Cast:
    """Numbers processes as they are created, so that a number means one customer in every design."""

    def __init__(self, env: Any, retire: Callable[[Life], None]) -> None:
        self._env, self._retire, self._start = env, retire, env.process
        self._numbers: Counter[str] = Counter()
        self._lives: dict[Any, Life] = {}
        self._parents: dict[Any, Any] = {}  # of those that have done nothing yet
        self._steps: set[Any] = set()  # the processes that are a step in another's life
        self._outside = Life("", 0, env.now)  # the model's own code, outside any process
        self._handed: dict[Life, int] = {}  # how many draws each had when it last started a process
        self.until = math.inf  # after which newcomers are of no interest
        env.process = self._process

    def _process(self, generator: Any) -> Any:
        process, parent = self._start(generator), self._env.active_process
        if self._env.now > self.until:
            return process
        creator, life = self.of(parent) or self._outside, self._enter(process)
        creator.children += 1
        self._parents[process] = parent
        life.draws = self.bequest(creator)
        return process

    def _enter(self, process: Any) -> Life:
        self._numbers[process.name] += 1
        life = self._lives[process] = Life(process.name, self._numbers[process.name], self._env.now)
        if process.callbacks is not None:
            process.callbacks.append(self._ended)
        return life

    def bequest(self, source: Life | None) -> list[Draw]:
        """What a source has drawn just before it starts a customer, which is usually drawn for that one."""
        source = source or self._outside
        if source.visits:
            return []
        unseen, self._handed[source] = source.draws[self._handed.get(source, 0) :], len(source.draws)
        fresh = (draw for draw in unseen if draw.time == self._env.now and not draw.is_inherited)
        return [Draw(draw.time, draw.name, draw.value, is_inherited=True) for draw in fresh]

    def of(self, process: Any) -> Life | None:
        """After `yield env.process(step())`, what the step does is its parent's doing."""
        if process is None:
            return None
        parent = self._parents.pop(process, None)
        if parent is not None and parent.target is process:
            self._steps.add(process)
            self._lives[process] = self._lives[parent]
            self._lives[parent].children -= 1
        return self._lives.get(process) or self._enter(process)

    def note(self, draw: Draw) -> None:
        (self.of(self._env.active_process) or self._outside).draws.append(draw)

    def _ended(self, process: Any) -> None:
        """This is the first to hear of it, so a parent that waits for it has not yet gone on."""
        life = self.of(process)
        if life and process not in self._steps:
            life.ended = self._env.now
            self._retire(life)

    def living(self) -> list[Life]:
        for process in list(self._parents):
            self.of(process)
        return [
            life
            for process, life in self._lives.items()
            if life.ended == math.inf and process not in self._steps
        ]
