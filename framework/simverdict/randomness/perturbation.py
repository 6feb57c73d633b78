"""Streams that know how a parameter would change their draws."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from simverdict.randomness.distribution import Distribution
from simverdict.randomness.dual import dual
from simverdict.randomness.streams import Key, Source, Stream
from simverdict.stats.estimate import Array

Distributions = Mapping[str, Distribution]
"""By the name of their stream."""

Nudge = tuple[Distributions, Distributions, float]
"""The distributions that change with a parameter a little lower and higher, and the distance between."""


def replaced(distributions: Distributions) -> Source:
    """Streams that follow these distributions, whatever the model asks for."""
    return lambda key, name, own: Stream(key, name, distributions.get(name, own))


class SlopedStream(Stream):
    """Each draw is a `Dual`, with its derivative in each parameter at a fixed uniform."""

    def __init__(self, key: Key, name: str, distribution: Distribution, nudges: Sequence[Nudge]) -> None:
        super().__init__(key, name, distribution)
        self._nudges = nudges

    def values(self, u: Array) -> Sequence[Any]:
        draws = super().values(u)
        if self.distribution.discrete or not any(self.name in lower for lower, _, _ in self._nudges):
            return draws
        by_parameter = [self._slopes(nudge, u) for nudge in self._nudges]
        by_draw = by_parameter[0].tolist() if len(by_parameter) == 1 else np.column_stack(by_parameter)
        return list(map(dual, draws, by_draw))

    def _slopes(self, nudge: Nudge, u: Array) -> Array:
        lower, higher, distance = nudge
        if self.name not in lower:
            return 0 * u
        return (higher[self.name].ppf(u) - lower[self.name].ppf(u)) / distance


class SwingingStream(SlopedStream):
    """Each draw is as if the parameters were off by `offsets()` at that moment."""

    def swing(self, offsets: Callable[[], Array]) -> None:
        sloped = self.draw

        def draw() -> Any:
            x = sloped()
            return x.real + float(np.sum(x.slope * offsets())) if hasattr(x, "slope") else x

        self.draw = draw


def log_ratios(stream: Stream, others: Sequence[Distribution | None], positions: Any) -> Array:
    """For each other distribution, the log likelihood ratio of the stream's first so many draws."""
    found = np.zeros((len(positions), len(others)))
    columns = [column for column, other in enumerate(others) if other is not None]
    done = 0
    for x in stream.replay():
        running = np.zeros((len(others), len(x) + 1))
        own = stream.distribution.logpdf(x)
        for column in columns:
            running[column, 1:] = others[column].logpdf(x) - own  # type: ignore[union-attr]
        found += running.cumsum(axis=1).take(positions - done, axis=1, mode="clip").T
        done += len(x)
    return found
