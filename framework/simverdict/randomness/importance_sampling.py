"""Drawing from another distribution than the model asked for, and the likelihood ratio of doing so."""

from typing import Any

import numpy as np

from simverdict.errors import InputError
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.mixture import Mixture
from simverdict.randomness.streams import Key, Stream
from simverdict.stats.estimate import Array


def log_ratio(x: Array, wanted: Distribution, used: Distribution) -> Array:
    with np.errstate(all="ignore"):
        logs = wanted.logpdf(x) - used.logpdf(x)
    inside = True if wanted.discrete else (wanted.support[0] <= x) & (x <= wanted.support[1])
    return np.where(inside & ~np.isnan(logs), logs, -np.inf)


def check_covers(name: str, used: Distribution, wanted: Distribution) -> None:
    """Values that are never sampled would be left out of the mean without a sign."""
    if not _covers(used, wanted):
        raise InputError(
            f"Sampling {name!r} from {used!r} cannot stand for the model's {repr(wanted)[:80]}. "
            "Choose a distribution of the same kind that can give every value which the model's can."
        )


def _covers(used: Distribution, wanted: Distribution) -> bool:
    probes = wanted.ppf(np.concatenate([[2.0**-53], np.linspace(0.001, 0.999, 101), [1 - 2.0**-53]]))
    if used.discrete != wanted.discrete or _labels(used) != _labels(wanted) or hasattr(wanted, "data"):
        return False
    if not wanted.discrete and any(getattr(d, "_has_atoms", False) for d in (used, wanted)):
        return False  # a mixture's mass at a point has no ratio to a density
    if np.isneginf(log_ratio(probes[1:-1], used, wanted)).any():
        return False
    return wanted.discrete or used.support[0] <= probes[0] <= probes[-1] <= used.support[1]


def _labels(distribution: Any) -> list[Any] | None:
    """The values of a choice among things other than numbers, whose quantiles are only positions."""
    if getattr(distribution, "_numeric", True):
        return None
    return distribution._drawn if isinstance(distribution, Mixture) else distribution.values


class Switch:
    """Says whether the sampling distributions are on, and holds the log likelihood ratio since they were."""

    def __init__(self, depth: float) -> None:
        self.on = False
        self.log_ratio = 0.0
        self.depth = depth


class _WeighedStream(Stream):
    wanted: Distribution

    def values(self, u: Array) -> list[Any]:
        logs = log_ratio(self.distribution.ppf(u), self.wanted, self.distribution)
        return list(zip(super().values(u), logs.tolist(), strict=True))


def switching(key: Key, name: str, wanted: Distribution, used: Distribution, switch: Switch) -> Stream:
    """Follows `used` while the switch is on, which goes off when the ratio has fallen to its depth."""
    check_covers(name, used, wanted)
    stream = Stream(key, name, wanted)
    other = _WeighedStream(key, f"{name}\0sampling", used)
    other.wanted = wanted
    plain, tilted = stream.draw, other.draw

    def draw() -> Any:
        if not switch.on:
            return plain()
        value, log = tilted()
        switch.log_ratio += log
        switch.on = switch.log_ratio > -switch.depth
        return value

    stream.draw = draw
    return stream
