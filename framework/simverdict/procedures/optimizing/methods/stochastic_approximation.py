"""Stochastic approximation: steps against a noisy gradient, with falling gains."""

from collections.abc import Callable, Iterator
from itertools import count

from simverdict.procedures.optimizing.methods.descent import Slopes, from_several_starts, moved
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

GAIN_DECAY, PERTURBATION_DECAY = 0.602, 0.101  # Spall's exponents
FIRST_PERTURBATION = 0.1
STEEPEST_GAIN, SPSA_GAIN = 0.12, 0.15


def steepest(search: Search) -> None:
    """Kiefer and Wolfowitz's stochastic approximation: a difference for each parameter."""
    from_several_starts(search, _kiefer_wolfowitz)


def spsa(search: Search) -> None:
    """Spall's simultaneous perturbation: one difference, along a random diagonal, for all parameters."""
    from_several_starts(search, _spall)


def _kiefer_wolfowitz(search: Search, slopes: Slopes, start: Array) -> Iterator[Array]:
    return _walk(search, start, slopes.gradient, STEEPEST_GAIN * search.dimension**0.5)


def _spall(search: Search, slopes: Slopes, start: Array) -> Iterator[Array]:
    def gradient(point: Array, perturbation: float) -> Array:
        signs = search.rng.choice([-1, 1], search.dimension)
        diagonal = slopes.reach(perturbation) * signs
        return slopes.along(point, diagonal[None])

    return _walk(search, start, gradient, SPSA_GAIN)


def _walk(
    search: Search, point: Array, gradient_at: Callable[[Array, float], Array], first_gain: float
) -> Iterator[Array]:
    """Steps are scaled by the gradient's recent size, so that the gain needs no tuning to the output."""
    mean_square = 0.0
    for k in count(1):
        gain = first_gain / (1 + k / 4) ** GAIN_DECAY
        perturbation = FIRST_PERTURBATION / k**PERTURBATION_DECAY
        gradient = gradient_at(point, perturbation)
        mean_square = _smoothed(mean_square, float(gradient @ gradient))
        recent_size = mean_square**0.5 or 1
        point = moved(search, point, -gain * gradient / recent_size)
        yield point


def _smoothed(average: float, latest: float) -> float:
    """An exponentially weighted average, which starts at the first value that is not zero."""
    return 0.8 * average + 0.2 * latest if average else latest
