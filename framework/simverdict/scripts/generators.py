"""Stand-ins for the generators of `random` and `numpy.random`, and for scipy's `rvs`.

A draw runs the library's own method on a state that `Chance` has just set, so its distribution is right.
"""

import ctypes
import random
import sys
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from simverdict.kernel.chance import Chance, Draw
from simverdict.randomness.streams import _Digest

NOT_DRAWS = {"seed", "getstate", "setstate", "get_state", "set_state", "spawn", "bit_generator", "VERSION"}
# RandomState keeps a spare normal from one call for the next, which would tie two places together.
WITH_SPARE = {
    *("normal", "standard_normal", "lognormal", "gamma", "standard_gamma", "beta", "chisquare", "f", "wald"),
    *("standard_t", "standard_cauchy", "negative_binomial", "noncentral_chisquare", "noncentral_f"),
    *("dirichlet", "multivariate_normal"),
}
SFC64_WORDS = 5


class _Plain(random.Random):
    """Python's own algorithms, on the draw that is under way."""

    def __init__(self, chance: Chance) -> None:
        self.random, self._word = chance.uniform, chance.word  # type: ignore[method-assign]

    def getrandbits(self, k: int, /) -> int:
        if k < 0:
            raise ValueError("number of bits must be non-negative")
        bits = 0
        for _ in range(words := -(-k // 64)):
            bits = bits << 64 | self._word()
        return bits >> (64 * words - k)

    def gauss(self, mu: float = 0.0, sigma: float = 1.0) -> float:
        self.gauss_next = None  # the spare would tie two places together
        return super().gauss(mu, sigma)


class Engines:
    """One run's real generators, made when they are first needed."""

    def __init__(self, chance: Chance, key: int) -> None:
        self._chance, self._key = chance, key

    @cached_property
    def _plain(self) -> _Plain:
        return _Plain(self._chance)

    @cached_property
    def _bits(self) -> Any:
        return np.random.SFC64(_Digest(bytes(24)))  # type: ignore[arg-type]

    @cached_property
    def _words(self) -> Any:
        """The generator's own memory, since setting its state in the usual way takes longer than a draw."""
        words = (ctypes.c_uint64 * SFC64_WORDS).from_address(self._bits.ctypes.state_address)
        return memoryview(words).cast("B").cast("Q")

    @cached_property
    def _modern(self) -> np.random.Generator:
        return np.random.Generator(self._bits)

    @cached_property
    def _legacy(self) -> np.random.RandomState:
        return np.random.RandomState(self._bits)

    def number(self) -> int:
        """Tells a new generator from the others, by where and in which process it is made."""
        return Draw(self._chance, 1, self._chance.word)()

    def draw(self, kind: type, generator: int, name: str) -> Draw:
        if kind is random.Random:
            return Draw(self._chance, generator, getattr(self._plain, name))
        if name == "randn":
            method = lambda *shape: self._modern.standard_normal(shape or None)  # noqa: E731
        else:
            method = getattr(
                self._modern if kind is np.random.Generator or name in WITH_SPARE else self._legacy, name
            )
        return Draw(self._chance, generator, method, self._words)

    def sampler(self, law: Any) -> Any:
        """What stands for `law.rvs`."""
        if not type(law).__module__.startswith("scipy.") and not isinstance(law, _scipys_kinds()):
            return law.rvs

        def rvs(*arguments: Any, random_state: Any = None, **keywords: Any) -> Any:
            return law.rvs(*arguments, random_state=self._modern, **keywords)

        return Draw(self._chance, 2, rvs, self._words)

    def seed_sequence(self, entropy: Any = None, **keywords: Any) -> np.random.SeedSequence:
        """With the replication in it, for generators that a library makes from it."""
        return np.random.SeedSequence([self._key, self.number()], **keywords)


def _scipys_kinds() -> tuple[type, ...]:
    stats = sys.modules.get("scipy.stats")
    return (stats.rv_continuous, stats.rv_discrete) if stats else ()


class _Method:
    """Makes the `Draw` for an object when that first asks for it."""

    def __init__(self, kind: type, name: str) -> None:
        self._kind, self._name = kind, name

    def __get__(self, generator: Any, _: type) -> Any:
        if generator is None:
            return self
        draw = vars(generator)[self._name] = generator._engines.draw(
            self._kind, generator._number, self._name
        )
        return draw


class _StandIn:
    """Seeding does nothing, and a copy is the same generator."""

    def _join(self, engines: Engines, number: int | None = None) -> Any:
        self._engines, self._number = engines, engines.number() if number is None else number
        return _Digest(self._number.to_bytes(8, "little") * 4)  # for compiled code that takes the bits itself

    def seed(self, *_: Any, **__: Any) -> None:
        pass

    setstate = set_state = seed

    def __deepcopy__(self, memo: Any) -> Any:
        return self

    def __init_subclass__(cls, kind: type | None = None) -> None:
        for name in dir(kind) if kind else ():
            if kind and not name.startswith("_") and name not in NOT_DRAWS:
                setattr(cls, name, _Method(kind, name))


def _current() -> Engines:
    from simverdict.scripts.side_effects import current

    return current().engines


class Random(_StandIn, random.Random, kind=random.Random):
    def __init__(self, x: Any = None) -> None:
        self._join(_current())
        self.gauss_next = None


class RandomState(_StandIn, np.random.RandomState, kind=np.random.RandomState):
    def __init__(self, seed: Any = None) -> None:
        np.random.RandomState.__init__(self, np.random.PCG64(self._join(_current())))


class Generator(_StandIn, np.random.Generator, kind=np.random.Generator):
    def __init__(self, bit_generator: Any = None) -> None:
        np.random.Generator.__init__(self, np.random.PCG64(self._join(_current())))

    def spawn(self, n_children: int) -> list[Any]:
        return [Generator() for _ in range(n_children)]


def default_rng(seed: Any = None) -> Generator:
    return seed if isinstance(seed, Generator) else Generator()


def stand_in(value: Any, engines: Engines) -> Any:
    """For an attribute of `random` or `numpy.random`; the value itself if it needs none."""
    owner, name = getattr(value, "__self__", None), getattr(value, "__name__", "")
    if (
        value is np.random.seed
        or value is random.seed
        or value is np.random.set_state
        or value is random.setstate
    ):
        return _ignored
    if isinstance(owner, (random.Random, np.random.RandomState)) and name not in NOT_DRAWS:
        return engines.draw(
            random.Random if isinstance(owner, random.Random) else np.random.RandomState, 0, name
        )
    makers: list[tuple[Any, Callable[..., Any]]] = [
        *((kind, Random) for kind in (random.Random, random.SystemRandom)),
        (np.random.RandomState, RandomState),
        (np.random.Generator, Generator),
        (np.random.default_rng, default_rng),
        (np.random.SeedSequence, partial(engines.seed_sequence)),
        *((alias, engines.draw(np.random.RandomState, 0, "random_sample")) for alias in _aliases(value)),
    ]
    return next((ours for theirs, ours in makers if value is theirs), value)


def _aliases(value: Any) -> list[Any]:
    return [value] if value is np.random.ranf or value is np.random.sample else []


def _ignored(*_: Any, **__: Any) -> None:
    pass
