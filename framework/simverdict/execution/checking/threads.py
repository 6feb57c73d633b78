"""The global generators in a process with several threads, any of which may draw from them."""

import random
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from simverdict.execution.checking.generators import GlobalGenerators
from simverdict.modeling.fresh import GLOBAL_GENERATORS
from simverdict.modeling.model import Design
from simverdict.modeling.reach import Reach


def used_by(designs: Iterable[Design], generators: GlobalGenerators) -> list[str]:
    """The generators that have moved, unless that was another thread's doing."""
    return [name for name in generators.moved() if name != "random" or not is_anothers_draw(designs)]


def is_anothers_draw(designs: Iterable[Design]) -> bool:
    """Whether to lay a move of `random` to another thread. A Dask client's draws from it all the time."""
    return threading.active_count() > 1 and not any(map(_reaches_random, designs))


def _reaches_random(design: Design) -> bool:
    reaches = map(Reach, (design.model.function, *design.parameters.values()))
    return any(
        value is random or getattr(value, "__self__", value) is GLOBAL_GENERATORS["random"]
        for reach in reaches
        for _, value in reach.objects()
    )


class _Watch:
    """One watch lasts from when the first thread comes in until the last leaves.

    It begins by seeding the generators from entropy. From any state that a model can reach, another thread
    could draw and come back to it, as a repeated replication does, and nothing would seem to have moved.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads = 0
        self._theirs: tuple[Any, Any]
        self._ours: GlobalGenerators

    def enter(self) -> GlobalGenerators:
        with self._lock:
            if not self._threads:
                self._theirs = random.getstate(), np.random.get_state(legacy=False)
                random.seed()
                np.random.seed()
                self._ours = GlobalGenerators()
            self._threads += 1
            return self._ours

    def leave(self) -> None:
        with self._lock:
            self._threads -= 1
            if not self._threads:
                self._ours.put_back_unused(*self._theirs)


_watch = _Watch()


@contextmanager
def watching_generators() -> Iterator[GlobalGenerators]:
    """The generators that have `moved()` within the block were used by this thread or another."""
    generators = _watch.enter()
    try:
        yield generators
    finally:
        _watch.leave()
