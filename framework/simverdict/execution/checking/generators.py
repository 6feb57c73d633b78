"""Noticing the random generators that a model uses besides its streams."""

import random
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from types import FrameType, ModuleType
from typing import Any
from zlib import crc32

import numpy as np

from simverdict.modeling.fresh import GLOBAL_GENERATORS
from simverdict.modeling.ownership import is_installed_file
from simverdict.modeling.reach import ATOMS

GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
GLOBAL = "the global generator `{}`"
MOST_CALLS, MOST_LOOKS, LOOKS_A_FUNCTION = 3000, 40, 3  # so that watching costs about a millisecond
DEPTH, WIDTH = 3, 30  # of the search within a variable
MT_UNUSED = 624  # the position of a Mersenne Twister that has been seeded, and not yet drawn from

Sightings = dict[str, int]
"""By a generator's name: a digest of its state when it was first seen in a replication."""


def state_of(generator: Any) -> Any:
    if isinstance(generator, random.SystemRandom):
        return generator.getrandbits(64)  # it has no state, and never repeats
    if isinstance(generator, random.Random):
        return generator.getstate()
    legacy = isinstance(generator, np.random.RandomState)
    return _plain(generator.get_state(legacy=False) if legacy else generator.bit_generator.state)


def _plain(state: Any) -> Any:
    if isinstance(state, dict):
        return {name: _plain(part) for name, part in state.items()}
    return state.tobytes() if isinstance(state, np.ndarray) else state


class GlobalGenerators:
    """The states of the generators of `random` and `numpy.random` as they were when this was made."""

    def __init__(self) -> None:
        self._before = {name: state_of(generator) for name, generator in GLOBAL_GENERATORS.items()}

    def moved(self) -> dict[str, Any]:
        """The state now of each that has been used since."""
        states = {name: state_of(generator) for name, generator in GLOBAL_GENERATORS.items()}
        return {name: state for name, state in states.items() if state != self._before[name]}

    def put_back_unused(self, of_random: Any, of_numpy: Any) -> None:
        """Give these states to those that have not moved."""
        used = self.moved()
        if "random" not in used:
            random.setstate(of_random)
        if "numpy.random" not in used:
            np.random.set_state(of_numpy)


class _Lookout:
    """Looks among a function's variables when it returns or yields, early in a replication."""

    def __init__(self, model_file: str, lasting: set[int]) -> None:
        self._model_file, self._globals = model_file, GlobalGenerators()
        self._known = lasting | set(map(id, GLOBAL_GENERATORS.values()))
        self._calls, self._looks = 0, Counter[Any]()
        self._own: dict[str, tuple[Any, Any]] = {}
        self._states: dict[str, Any] = {}

    def hear(self, frame: FrameType, event: str, _: Any) -> None:
        code = frame.f_code
        is_users = code.co_filename == self._model_file or _is_users_file(code.co_filename)
        self._calls += bool(self._calls or is_users)  # from when the model's own code begins
        if self._calls > MOST_CALLS or self._looks.total() > MOST_LOOKS:
            sys.setprofile(None)
        if event == "return" and is_users and self._looks[code] < LOOKS_A_FUNCTION:
            self._looks[code] += 1
            self.look_at_globals()
            for name, value in list(frame.f_locals.items()):
                self._search(name, code.co_name, value, DEPTH)

    def look_at_globals(self) -> None:
        for name, state in self._globals.moved().items():
            self._states.setdefault(GLOBAL.format(name), state)

    def _search(self, name: str, function: str, value: Any, depth: int) -> None:
        if isinstance(value, GENERATORS):
            if id(value) not in self._known and not hasattr(value, "_engines"):  # a script's stand-in
                self._known.add(id(value))
                self._own.setdefault(f"the generator `{name}` in {function}", (value, state_of(value)))
        elif depth and type(value) not in ATOMS:
            for suffix, part in _parts(value):
                self._search(name + suffix, function, part, depth - 1)

    def sightings(self) -> Sightings:
        drawn = {name: seen for name, (own, seen) in self._own.items() if _was_drawn_from(own, seen)}
        return {name: crc32(_spelt(state)) for name, state in (self._states | drawn).items()}


def _is_users_file(path: str) -> bool:
    return path != "<string>" and not is_installed_file(path)  # Python writes tuples' methods as strings


def _spelt(state: Any) -> bytes:
    return repr(state).encode()


def _parts(value: Any) -> list[tuple[str, Any]]:
    if isinstance(value, (list, tuple)):
        return [(f"[{i}]", part) for i, part in enumerate(value[:WIDTH])]
    if isinstance(value, dict):
        return [(f"[{key!r}]", part) for key, part in value.items()] if len(value) <= WIDTH else []
    if isinstance(value, (type, ModuleType)) or type(value).__module__.startswith(("simverdict.", "simpy.")):
        return []
    return [(f".{name}", part) for name, part in getattr(value, "__dict__", {}).items()]


def _was_drawn_from(generator: Any, state_when_seen: Any) -> bool:
    state = state_of(generator)
    if isinstance(generator, random.Random):
        is_mersenne = type(generator).getstate is random.Random.getstate  # a subclass may have its own engine
        return state[1][-1] != MT_UNUSED if is_mersenne else state != state_when_seen
    if isinstance(generator, np.random.RandomState):
        return state["state"].get("pos") != MT_UNUSED
    bits = generator.bit_generator
    return bits.seed_seq is None or state != _plain(type(bits)(bits.seed_seq).state)


@contextmanager
def _stirred() -> Iterator[None]:
    """Move the global generators, or a run that seeds one as the last run did would seem not to use it."""
    if threading.current_thread() is not threading.main_thread():  # others may be drawing from them
        yield
        return
    states = random.getstate(), np.random.get_state(legacy=False)
    random.random(), np.random.random()
    stirred = GlobalGenerators()
    try:
        yield
    finally:
        stirred.put_back_unused(*states)


@contextmanager
def looking_out(function: Any, lasting: set[int]) -> Iterator[Sightings]:
    """The sightings are filled in at the end. `lasting` has the ids of generators that outlive a run."""
    sightings: Sightings = {}
    is_left_alone = getattr(function, "streams", None) is False  # a script, which is to do what it did
    with nullcontext() if is_left_alone else _stirred():
        lookout = _Lookout(getattr(getattr(function, "__code__", None), "co_filename", ""), lasting)
        is_free = sys.getprofile() is None  # a profiler keeps its place
        if is_free:
            sys.setprofile(lookout.hear)
        try:
            yield sightings
        finally:
            if is_free:
                sys.setprofile(None)
        lookout.look_at_globals()
    sightings |= lookout.sightings()
