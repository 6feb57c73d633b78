"""Random numbers keyed by generator, place in the code and process. This file is compiled with chance.pxd.

Each draw starts a short stream of its own, from a hash of those three and of how often the process has drawn
at that place. So no draw depends on any other, and the k-th patient gets the same ones in every design.
"""

from collections.abc import Callable
from hashlib import blake2b
from typing import Any

from simverdict.kernel import core

# SplitMix64 (Steele, Lea and Flood, 2014). The masks cost nothing when compiled.
MASK, GAMMA = 0xFFFFFFFFFFFFFFFF, 0x9E3779B97F4A7C15
FIRST_FACTOR, SECOND_FACTOR = 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
MOST_FRAMES = 40


def _mixed(x: int) -> int:
    x = ((x ^ (x >> 30)) * FIRST_FACTOR) & MASK
    x = ((x ^ (x >> 27)) * SECOND_FACTOR) & MASK
    return x ^ (x >> 31)


def _joined(key: int, part: int) -> int:
    return _mixed((_mixed(key) + part * GAMMA) & MASK)


def hashed(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest(), "little")


class Site:
    """One call in the code. A helper's site `goes_on` to its caller's, up to a process or the top level.

    `key` is 0 for a library's. `text` is for traces.
    """

    def __init__(self, key: int, goes_on: bool, text: str, code: Any) -> None:
        self.key, self.goes_on, self.text = key, goes_on, text
        self.code = code  # kept, so that its id stays its own


class Kind:
    """A process function, and the time that its finished processes took."""

    def __init__(self, name: str) -> None:
        self.name, self.key = name, hashed(name)
        self.took: Any = 0.0
        self.finished = 0
        self.listeners: list[Callable[[float], None]] = []


class Life(core.Listener):
    """One process: how often it has drawn at each place, and started each kind of child."""

    chance: Any
    kind: Any
    began: Any
    key: int
    counts: dict[int, int]

    def _next(self, place: int) -> int:
        boxed = place >> 34  # small enough for Python to keep in one digit; a clash only shares a count
        count = self.counts.get(boxed, 0)
        self.counts[boxed] = count + 1
        return _joined(self.key ^ place, count)

    def _hear(self, process: Any) -> None:
        del self.chance.lives[process]
        took = self.chance.env._now - self.began
        self.kind.took += took
        self.kind.finished += 1
        for listener in self.kind.listeners:
            listener(took)


def _life(chance: Any, key: int, kind: Any) -> Any:
    life = Life()
    life.chance, life.key, life.kind, life.counts = chance, key, kind, {}
    return life


class Chance:
    """One run's. `locate(code, offset)` gives a `Site`, and `classify(generator)` a `Kind`."""

    def __init__(self, key: int, sites: dict[int, Any], locate: Any, classify: Any) -> None:
        self.env: Any = None
        self.lives: dict[Any, Any] = {}
        self.listeners: list[Callable[[str, Any], None]] = []
        self._top = _life(self, key, None)
        self._sites, self._locate, self._classify = sites, locate, classify
        self._kinds: dict[Any, Any] = {}
        self._state = 0
        self._site: Any = None

    def follow(self, process: Any, generator: Any) -> None:
        """A process is known by its parent, its function, and its number among its parent's of that kind."""
        name = getattr(generator, "__qualname__", None)
        kind = self._kinds.get(name)
        if kind is None:
            kind = self._kinds[name] = self._classify(generator)
        life = _life(self, self._current()._next(kind.key), kind)
        life.began = self.env._now
        self.lives[process] = life
        core.listen(process, life)

    def start(self, generator: Any) -> Any:
        """Start a process."""
        process = core.start(self.env, generator)
        self.follow(process, generator)
        return process

    def _current(self) -> Any:
        process = None if self.env is None else self.env._active_proc
        if process is None:
            return self._top
        if process not in self.lives:  # made from SimPy's class, and so known only from its first draw
            self.lives[process] = _life(self, self._top._next(hashed(process.name)), None)
        return self.lives[process]

    def _begin(self, generator: int, frame: Any) -> None:
        place, depth, self._site = 0, 0, None
        while frame is not None and depth < MOST_FRAMES:
            address = core.address(frame)
            site = self._sites.get(address)
            if site is None:
                site = self._sites[address] = self._locate(frame.f_code, frame.f_lasti)
            if site.key:
                place = _joined(place, site.key)
                self._site = self._site or site
            if not site.goes_on:
                break
            frame, depth = frame.f_back, depth + 1
        self._state = _joined(self._current()._next(place), generator)

    def _word(self) -> int:
        self._state = (self._state + GAMMA) & MASK
        return _mixed(self._state)

    def word(self) -> int:
        """The next 64 bits of the draw that is under way."""
        return self._word()

    def uniform(self) -> float:
        """The next of its uniforms, which is never 0 or 1."""
        return ((self._word() >> 11) | 1) / 9007199254740992.0


class Draw:
    """Stands for a generator's method. `words` is the state of the numpy generator behind it, if any."""

    def __init__(self, chance: Any, generator: int, method: Any, words: Any = None) -> None:
        self._chance, self._generator, self._method = chance, generator, method
        self._is_numpys = words is not None
        if words is not None:
            self._words = words

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        chance = self._chance
        chance._begin(self._generator, core.caller())
        if self._is_numpys:  # SFC64's three words, its counter, and its spare half word
            self._words[0], self._words[1], self._words[2] = chance._word(), chance._word(), chance._word()
            self._words[3] = self._words[4] = 0
        value = self._method(*arguments, **keywords) if keywords else self._method(*arguments)
        if chance.listeners:
            for listener in chance.listeners:
                listener("a library" if chance._site is None else chance._site.text, value)
        return value

    def __deepcopy__(self, memo: Any) -> Any:
        return self
