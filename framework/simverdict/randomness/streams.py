"""Streams whose numbers depend on a key and their own name, and on nothing else."""

from collections.abc import Callable, Iterator, Sequence
from hashlib import blake2b
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from simverdict.randomness.distribution import Distribution
from simverdict.stats.estimate import Array

FIRST_BLOCK, SECOND_BLOCK, LARGEST_BLOCK, REPLAY_BLOCK = 16, 256, 1024, 8192
# As arrays, because numpy converts a plain number anew at each use, which costs as much as a short block.
_SPARE_BITS, _ONE, _UNIT = np.array(11, np.uint64), np.array(1, np.uint64), np.array(2.0**-53)


class Key(NamedTuple):
    """Which random numbers a run gets. Runs with one key have common random numbers."""

    seed: int = 0
    purpose: str = "estimation"
    replication: int = 0

    def digest(self, name: str) -> bytes:
        text = f"{self.seed}\0{self.purpose}\0{self.replication}\0{name}"
        return blake2b(text.encode(errors="surrogatepass"), digest_size=32).digest()

    def integer(self) -> int:
        """A seed for a black box: 31 bits, which every generator takes with room for seed + 1."""
        return int.from_bytes(self.digest("")[:4], "little") >> 1

    def bits(self, name: str) -> np.random.PCG64:
        return np.random.PCG64(_Digest(self.digest(name)))  # type: ignore[arg-type]

    def generator(self, name: str) -> np.random.Generator:
        """For a procedure's own random choices."""
        return np.random.Generator(self.bits(name))


class _Digest(ISeedSequence):
    """Seeds PCG64 straight from a hash, several times faster than through numpy's SeedSequence."""

    def __init__(self, digest: bytes) -> None:
        self._digest = digest

    def generate_state(self, n_words: int, dtype: Any = np.uint64) -> Any:
        return np.frombuffer(self._digest, "<u8").astype(np.uint64, copy=False)


class Stream:
    """The draws of one name. `draw()` gives the next."""

    def __init__(self, key: Key, name: str, distribution: Distribution) -> None:
        self.key, self.name, self.distribution = key, name, distribution
        self._made = 0
        self._block: Iterator[Any] = iter(())
        # An iterator's own __next__ hands out a value without running any Python.
        self.draw: Callable[[], Any] = chain.from_iterable(self._blocks()).__next__

    @property
    def drawn(self) -> int:
        """How many values the model has taken."""
        return self._made - self._unused

    @property
    def _unused(self) -> int:
        """What is left of the block. An array's iterator tells its place only to pickle."""
        _, (block,), *place = self._block.__reduce__()  # type: ignore[str-unpack]
        return len(block) - sum(place)  # type: ignore[arg-type]

    def uniforms(self, bits: np.random.PCG64, size: int) -> Array:
        """Odd multiples of 2⁻⁵³: never 0 or 1, and 1 − u is exact."""
        return ((bits.random_raw(size) >> _SPARE_BITS) | _ONE).astype(float) * _UNIT

    def values(self, u: Array) -> Sequence[Any]:
        return self.distribution._draws(u, self._made)

    def replay(self) -> Iterator[Array]:
        """The quantiles that were drawn, made again in blocks, so that drawing need not keep them."""
        left = self.drawn
        if left and self._made <= FIRST_BLOCK:  # a short run need not seed its generator again
            yield self.distribution.ppf(self._uniforms[:left])
            return
        bits = self.key.bits(self.name)
        while left:
            size = min(left, REPLAY_BLOCK)
            yield self.distribution.ppf(self.uniforms(bits, size))
            left -= size

    def _blocks(self) -> Iterator[Iterator[Any]]:
        bits, size = self.key.bits(self.name), FIRST_BLOCK
        while True:
            self._uniforms: Array = self.uniforms(bits, size)
            values = self.values(self._uniforms)
            self._made += len(values)
            self._block = iter(values)
            yield self._block
            size = min(max(self._made, SECOND_BLOCK), LARGEST_BLOCK)


Source = Callable[[Key, str, Distribution], Stream]
"""Makes a run's streams: `Stream` itself, or something that alters the draws."""
